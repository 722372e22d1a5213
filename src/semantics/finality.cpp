#include "semantics/finality.hpp"

#include <algorithm>

#include "semantics/numbering.hpp"

namespace pavane {

// A greatest fixed point: a state drops out when it has ways on, and no silent one leads to a state that is still in.
std::vector<bool> may_stop_without(const Automaton& automaton, RoleId role) {
  const auto silent = [&](TransitionId id) { return !automaton.transition(id).involves(role); };
  std::vector<bool> may_stop(automaton.states().size(), true);
  std::vector<std::ptrdiff_t> ways(may_stop.size());
  std::vector<StateId> dropped;
  for (StateId state = 0; state < ways.size(); ++state) {
    ways[state] = std::ranges::count_if(automaton.outgoing(state), silent);
    if (ways[state] == 0 && !automaton.outgoing(state).empty()) dropped.push_back(state);
  }
  while (!dropped.empty()) {
    const StateId state = dropped.back();
    dropped.pop_back();
    may_stop[state] = false;
    for (const TransitionId id : automaton.incoming(state)) {
      const StateId source = automaton.transition(id).source;
      if (silent(id) && --ways[source] == 0) dropped.push_back(source);
    }
  }
  return may_stop;
}

std::vector<bool> may_still_act(const Automaton& automaton, RoleId role) {
  std::vector<StateId> turns;
  for (const Transition& transition : automaton.transitions()) {
    if (transition.involves(role)) turns.push_back(transition.source);
  }
  return nodes_leading_to(automaton.states().size(), automaton.transitions(), std::move(turns));
}

}  // namespace pavane
