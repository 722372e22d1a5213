#include "solver/protocol_engine.hpp"

#include <algorithm>

#include "automaton/repeats.hpp"

namespace pavane {
namespace {

RunSearch as_run_search(const Automaton& automaton, Finding finding) {
  RunSearch search{finding.status,
                   {},
                   std::move(finding.method),
                   std::move(finding.excluded_by),
                   std::move(finding.invariants),
                   std::move(finding.queries),
                   std::move(finding.inputs),
                   finding.calls};
  auto fold = finding.folds.begin();
  for (Move& move : finding.moves) {
    search.run.push_back({move.edge, std::move(move.inputs), finding.calls});
    if (fold == finding.folds.end() || fold->end != search.run.size()) continue;
    mark_repeat(automaton, search.run, fold->period, fold->times);
    ++fold;
  }
  std::ranges::sort(search.excluded_by);
  search.excluded_by.erase(std::unique(search.excluded_by.begin(), search.excluded_by.end()), search.excluded_by.end());
  return search;
}

}  // namespace

Edge edge_for(const Automaton& automaton, TransitionId transition) {
  const Transition& t = automaton.transition(transition);
  Edge edge{t.source, t.target, automaton.positional_payload(transition), automaton.guard(transition), {}};
  Substitution values = automaton.assignments(transition);
  for (std::size_t i = 0; i < edge.inputs.size(); ++i)
    values[t.interaction->payload[i].name] = Term::variable(edge.inputs[i]);
  for (const auto& [name, value] : values) edge.updates.push_back({{name, value.sort()}, value});
  return edge;
}

Term declared_invariant(const Automaton& automaton, StateId state) {
  std::optional<LoopId> loop;
  for (const TransitionId id : automaton.incoming(state)) {
    const Transition& t = automaton.transition(id);
    if (t.interaction || (loop && loop != t.iterations.back().loop)) return {};
    loop = t.iterations.back().loop;
  }
  return loop && state != automaton.initial() ? automaton.loops()[*loop].invariant : Term();
}

ProtocolEngine::ProtocolEngine(const Automaton& automaton, Solver& solver, bool record_queries)
    : automaton_(automaton), solver_(solver), record_queries_(record_queries) {}

// Locations are states and edges are transitions, number for number.
Engine& ProtocolEngine::engine() {
  if (engine_) return *engine_;
  TransitionSystem system{std::vector<TransitionSystem::Place>(automaton_.states().size()), {}, automaton_.initial()};
  for (StateId state = 0; state < system.places.size(); ++state)
    system.places[state].known = declared_invariant(automaton_, state);
  system.edges.reserve(automaton_.transitions().size());
  for (TransitionId id = 0; id < automaton_.transitions().size(); ++id) {
    const Edge& edge = system.edges.emplace_back(edge_for(automaton_, id));
    std::ranges::copy_if(
        free_variables(edge.guard), std::back_inserter(system.places[edge.source].observed),
        [&](const Variable& variable) { return std::ranges::find(edge.inputs, variable) == edge.inputs.end(); });
  }
  engine_ = std::make_unique<Engine>(std::move(system), solver_, record_queries_);
  return *engine_;
}

// The engine evaluates simplified guards, so the run is followed once more on the assertions as they were written.
RunSearch ProtocolEngine::confirmed(Finding finding, std::optional<TransitionId> last, const Term& condition,
                                    const std::vector<Variable>& inputs) {
  if (finding.status == Reachability::Reachable && last) finding.moves.push_back({*last, finding.inputs});
  RunSearch search = as_run_search(automaton_, std::move(finding));
  if (search.status != Reachability::Reachable) return search;
  auto execution = execute(automaton_, search.run, solver_.oracle());
  if (execution && execution->learn(search.calls)) {
    Valuation values = execution->values();
    for (std::size_t i = 0; i < inputs.size(); ++i) values[inputs[i].name] = search.inputs[i];
    if (holds(condition, values, solver_.oracle()) == true) return search;
  }
  return {Reachability::Unknown, {}, kUnconfirmedRun};
}

// A folded run cannot be confirmed if a value that nothing reads does more than count, but it may be short enough to
// write out.
RunSearch ProtocolEngine::search(const Goal& goal, std::optional<TransitionId> last, const Term& condition,
                                 const std::vector<Variable>& inputs) {
  Finding finding = engine().reach({goal}, Engine::Runs::MayBeFolded);
  const bool folded = !finding.folds.empty();
  RunSearch found = confirmed(std::move(finding), last, condition, inputs);
  return folded && found.status == Reachability::Unknown ? confirmed(engine().reach({goal}), last, condition, inputs)
                                                         : found;
}

RunSearch ProtocolEngine::reach(StateId state, const Term& condition, const std::vector<Variable>& inputs) {
  if (condition.is_false()) return {Reachability::Unreachable, {}, "without a solver"};
  return search({state, inputs, condition}, std::nullopt, condition, inputs);
}

RunSearch ProtocolEngine::take(TransitionId transition, const Term& condition) {
  const Edge edge = edge_for(automaton_, transition);
  Substitution after;
  for (const auto& [variable, value] : edge.updates) after[variable.name] = value;
  return search({edge.source, edge.inputs, conjoin({edge.guard, substitute(condition, after)})}, transition, condition,
                {});
}

RunSearch ProtocolEngine::can_take(TransitionId transition) {
  return as_run_search(automaton_, engine().can_take(transition));
}

Term ProtocolEngine::inferred_invariant(StateId state) {
  std::vector<Variable> parameters;
  for (const Loop& loop : automaton_.loops()) {
    if (loop.head != state) continue;
    for (const LoopParameter& parameter : loop.parameters) parameters.push_back(parameter.variable);
  }
  return engine().invariant(state, parameters);
}

}  // namespace pavane
