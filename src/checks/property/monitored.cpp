#include "checks/property/monitored.hpp"

#include "automaton/repeats.hpp"
#include "semantics/transitions.hpp"
#include "solver/protocol_engine.hpp"

namespace pavane::property {
namespace {

// The inputs are the payload, and then any choices for the `forall`.
void append_step(Witness& witness, const Automaton& automaton, std::optional<TransitionId> id,
                 const std::vector<Variable>& inputs, const std::vector<Value>& values, const CallTable& calls) {
  const std::size_t fields = id ? automaton.positional_payload(*id).size() : 0;
  if (id) witness.run.push_back({*id, {values.begin(), values.begin() + static_cast<std::ptrdiff_t>(fields)}, calls});
  for (std::size_t i = fields; i < inputs.size(); ++i) witness.bound[inputs[i].name.substr(1)] = values[i];
}

}  // namespace

Monitored Monitored::alone(const Automaton& automaton) {
  Monitored result;
  for (StateId state = 0; state < automaton.states().size(); ++state) {
    result.system.places.push_back({declared_invariant(automaton, state)});
    result.states.push_back(state);
  }
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    result.system.edges.push_back(edge_for(automaton, id));
    result.transitions.emplace_back(id);
  }
  result.system.initial = static_cast<Location>(automaton.states().size());
  result.system.places.emplace_back();
  result.states.push_back(automaton.initial());
  result.system.edges.push_back({result.system.initial, automaton.initial()});
  result.transitions.emplace_back();
  return result;
}

void Targets::add(Goal goal, std::optional<TransitionId> last_step) {
  goals.push_back(std::move(goal));
  last_steps.push_back(last_step);
}

Variable choice_of(const Variable& bound) { return {"?" + bound.name, bound.sort}; }

Edge edge_where(const Automaton& automaton, TransitionId id, const Term& condition, const Property* picking) {
  Edge edge = edge_for(automaton, id);
  Substitution values = values_after(automaton, id);
  for (std::size_t i = 0; picking != nullptr && i < picking->bound.size(); ++i) {
    const Variable& bound = picking->bound[i];
    values[bound.name] = Term::variable(edge.inputs.emplace_back(choice_of(bound)));
    edge.updates.push_back({bound, values[bound.name]});
  }
  edge.guard =
      conjoin({edge.guard, substitute(conjoin({picking != nullptr ? picking->domain : Term(), condition}), values)});
  return edge;
}

void append_moves(Witness& witness, const Automaton& automaton, const Monitored& monitored,
                  const std::vector<Move>& moves, const CallTable& calls) {
  for (const Move& move : moves)
    append_step(witness, automaton, monitored.transitions[move.edge], monitored.system.edges[move.edge].inputs,
                move.inputs, calls);
}

Witness witness_of(const Automaton& automaton, const Monitored& monitored, const Targets& targets,
                   const Finding& finding) {
  Witness witness;
  auto next = finding.moves.begin();
  for (const Fold& fold : finding.folds) {
    const auto end = finding.moves.begin() + static_cast<std::ptrdiff_t>(fold.end);
    append_moves(witness, automaton, monitored, {std::exchange(next, end), end}, finding.calls);
    mark_repeat(automaton, witness.run, fold.period, fold.times);
  }
  append_moves(witness, automaton, monitored, {next, finding.moves.end()}, finding.calls);
  append_step(witness, automaton, targets.last_steps[finding.goal], targets.goals[finding.goal].inputs, finding.inputs,
              finding.calls);
  return witness;
}

}  // namespace pavane::property
