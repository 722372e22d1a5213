#include "checks/network/hidden_loops.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "solver/protocol_engine.hpp"
#include "support/components.hpp"
#include "support/limits/checks.hpp"

namespace pavane {

HiddenLoops::HiddenLoops(const Automaton& automaton, RoleId role, Solver& solver)
    : automaton_(automaton), role_(role), solver_(solver) {
  std::vector<Arc> hidden;
  for (const Transition& transition : automaton.transitions()) {
    if (!transition.involves(role)) hidden.emplace_back(transition.source, transition.target);
  }
  components_ = strong_components(automaton.states().size(), hidden);

  can_always_leave_.resize(components_.size());
  const auto is_open = [&](TransitionId id) {
    return automaton.outgoing(automaton.transition(id).source).size() == 1 || before(id, Term()).is_true();
  };
  std::vector<StateId> pending;
  for (StateId state = 0; state < components_.size(); ++state) {
    const std::vector<TransitionId>& outgoing = automaton.outgoing(state);
    if (std::ranges::none_of(outgoing, [&](TransitionId id) { return stays(id); }) ||
        std::ranges::any_of(outgoing, [&](TransitionId id) { return !stays(id) && is_open(id); }))
      pending.push_back(state);
  }
  while (!pending.empty()) {
    const StateId state = pending.back();
    pending.pop_back();
    if (can_always_leave_[state]) continue;
    can_always_leave_[state] = true;
    for (const TransitionId id : automaton.incoming(state)) {
      if (stays(id) && is_open(id)) pending.push_back(automaton.transition(id).source);
    }
  }
}

bool HiddenLoops::may_trap(StateId state) const {
  return !can_always_leave_[state] && (state == automaton_.initial() || automaton_.incoming(state).size() > 1);
}

bool HiddenLoops::stays(TransitionId id) const {
  const Transition& transition = automaton_.transition(id);
  return !transition.involves(role_) && components_[transition.source] == components_[transition.target];
}

// The values at its source from which the transition can lead to those of `after`.
Term HiddenLoops::before(TransitionId id, const Term& after) {
  const Edge edge = edge_for(automaton_, id);
  Substitution updates;
  for (const auto& [variable, value] : edge.updates) updates[variable.name] = value;
  return solver_.eliminate_quantifiers(exists(edge.inputs, conjoin({edge.guard, substitute(after, updates)})));
}

void HiddenLoops::release_if(StateId state, const std::function<bool(const std::vector<TransitionId>&)>& ends) {
  if (can_always_leave_[state] || !asked_to_end_.insert(components_[state]).second) return;
  std::vector<TransitionId> transitions;
  for (TransitionId id = 0; id < automaton_.transitions().size(); ++id) {
    if (components_[automaton_.transition(id).source] == components_[state] && stays(id)) transitions.push_back(id);
  }
  if (!ends(transitions)) return;
  for (const TransitionId id : transitions) can_always_leave_[automaton_.transition(id).source] = true;
}

// A least fixed point, approached from below. Later states come first, so that one sweep covers about one round.
Term HiddenLoops::way_out(StateId state, int rounds) {
  const auto known = [&](StateId at) {
    return ways_out_.try_emplace(at, Term::boolean(can_always_leave_[at])).first->second;
  };
  for (int& done = rounds_[components_[state]]; done < rounds; ++done) {
    for (auto at = static_cast<StateId>(components_.size()); at-- > 0;) {
      if (components_[at] != components_[state] || can_always_leave_[at]) continue;
      std::vector<Term> ways;
      for (const TransitionId id : automaton_.outgoing(at))
        ways.push_back(before(id, stays(id) ? known(automaton_.transition(id).target) : Term()));
      const Term way = simplify(disjoin(ways));
      if (way.size() <= limits::checks::kLargestWayOut && !way.has_quantifier()) ways_out_[at] = way;
    }
  }
  return known(state);
}

}  // namespace pavane
