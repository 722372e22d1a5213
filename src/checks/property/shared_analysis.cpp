#include "checks/property/shared_analysis.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "checks/property/monitor.hpp"

namespace pavane::property {
namespace {

// The engine starts afresh when a goal mentions a variable that it has dropped, so it is told of them all at once.
TransitionSystem observing_claims(const Automaton& automaton, TransitionSystem system) {
  const auto observe = [&](const Targets& targets) {
    for (const Goal& goal : targets.goals) {
      std::ranges::copy_if(free_variables(goal.condition), std::back_inserter(system.places[goal.location].observed),
                           [&](const Variable& variable) { return std::ranges::count(goal.inputs, variable) == 0; });
    }
  };
  for (const Assert& claim : automaton.asserts()) observe(breaking(automaton, claim));
  for (const Property& property : automaton.properties()) {
    observe(sending(automaton, property, property.first));
    observe(sending(automaton, property, property.second));
  }
  return system;
}

}  // namespace

Targets breaking(const Automaton& automaton, const Assert& claim) {
  Targets targets;
  for (const auto& [id, parts, condition] : claim.sites) {
    if (!id) {
      targets.add({static_cast<Location>(automaton.states().size()), {}, negate(condition)});
      continue;
    }
    const Term broken = negate(substitute(condition, values_after(automaton, *id, parts)));
    targets.add(
        {automaton.transition(*id).source, automaton.positional_payload(*id), conjoin({automaton.guard(*id), broken})},
        id);
  }
  return targets;
}

SharedAnalysis::SharedAnalysis(const Automaton& automaton, Solver& solver, bool record_queries)
    : automaton_(automaton),
      solver_(solver),
      record_queries_(record_queries),
      alone_(Monitored::alone(automaton)),
      engine_(observing_claims(automaton, alone_.system), solver, record_queries),
      effort_(solver.effort()) {}

const FlowGraph& SharedAnalysis::graph() {
  return graph_ ? *graph_ : graph_.emplace(engine_.system(), solver_.deadline());
}

void SharedAnalysis::forget_what_more_effort_may_improve() {
  if (std::exchange(effort_, solver_.effort()) == solver_.effort()) return;
  invariants_.clear();
  std::erase_if(rankings_, [](const auto& entry) { return !entry.second; });
}

bool SharedAnalysis::lending_is_dear() {
  if (solver_.effort() != Effort::Quick || !invariants_.empty()) return false;
  return std::ranges::any_of(alone_.states, [&](StateId state) { return graph().loops_with_collection(state); });
}

// A monitor only watches, so each run of a product is one of the automaton.
std::vector<SolverQuery> SharedAnalysis::lend_invariants(Monitored& product) {
  forget_what_more_effort_may_improve();
  std::vector<SolverQuery> queries;
  std::set<StateId> lent;
  for (Location at = 0; at < product.states.size(); ++at) {
    const StateId state = product.states[at];
    if (at == product.system.initial || !graph().is_head(state) || graph().live(state).empty()) continue;
    if (!invariants_.contains(state)) {
      Invariant found{engine_.invariant(state, {})};
      if (record_queries_ && !found.formula.is_true())
        found.queries = engine_.reach({{state, {}, negate(found.formula)}}).queries;
      invariants_.emplace(state, std::move(found));
    }
    const Invariant& invariant = invariants_.at(state);
    Term& known = product.system.places[at].known;
    known = conjoin({known, invariant.formula});
    if (lent.insert(state).second) queries.insert(queries.end(), invariant.queries.begin(), invariant.queries.end());
  }
  return queries;
}

std::vector<termination::LoopNest> SharedAnalysis::loops_among(const Monitored& product,
                                                               const std::vector<EdgeId>& edges) {
  std::vector<std::uint32_t> order;
  order.reserve(product.states.size());
  for (const StateId state : product.states) order.push_back(graph().rank(state));
  return termination::loops_among(product.system, edges, order);
}

const termination::LoopNest& SharedAnalysis::loop_around(std::vector<TransitionId> transitions) {
  if (!loops_) {
    std::vector<EdgeId> all(automaton_.transitions().size());
    std::iota(all.begin(), all.end(), 0);
    loops_ = loops_among(alone_, all);
  }
  std::ranges::sort(transitions);
  transitions.erase(std::unique(transitions.begin(), transitions.end()), transitions.end());
  const auto has_them = [&](const termination::LoopNest& loop) {
    return std::ranges::includes(loop.edges, transitions);
  };
  const termination::LoopNest* around = &*std::ranges::find_if(*loops_, has_them);
  while (std::ranges::any_of(around->inner, has_them)) around = &*std::ranges::find_if(around->inner, has_them);
  return *around;
}

// A branch that opens with `continue` does not pass the loop's head, so its rounds start at the choice.
const Loop* SharedAnalysis::loop_at(StateId state) const {
  for (const TransitionId id : automaton_.incoming(state)) {
    for (const Iteration& iteration : automaton_.transition(id).iterations) {
      if (automaton_.loops()[iteration.loop].head == state) return &automaton_.loops()[iteration.loop];
    }
  }
  for (const TransitionId id : automaton_.outgoing(state)) {
    const Transition& way = automaton_.transition(id);
    if (way.interaction && !way.iterations.empty() && way.iterations[0].again)
      return &automaton_.loops()[way.iterations[0].loop];
  }
  return nullptr;
}

std::optional<termination::Ranking> SharedAnalysis::rank(const Monitored& product, const termination::LoopNest& loop) {
  forget_what_more_effort_may_improve();
  const bool shared = &product == &alone_;
  if (const auto known = rankings_.find(loop.edges); shared && known != rankings_.end()) return known->second;
  const Loop* written = loop_at(product.states[loop.head]);
  auto ranking =
      termination::rank_rounds(product.system, loop, written != nullptr ? written->measure.terms : std::vector<Term>(),
                               solver_, record_queries_);
  if (shared) rankings_.emplace(loop.edges, ranking);
  return ranking;
}

}  // namespace pavane::property
