#pragma once

#include "checks/property/monitored.hpp"
#include "checks/property/precedence.hpp"
#include "solver/engine/flow_graph.hpp"

namespace pavane::property {

// The part of the automaton's product with a property's monitor that can lead to a fault, going by labels alone.
struct Watch {
  Monitored monitored;
  Targets faults;  // of finite runs
  // Of `leads to`: the edges on which an endless run is a fault. None if they have no cycle.
  std::vector<EdgeId> waiting;

  bool is_empty() const { return faults.goals.empty() && waiting.empty(); }
};

// When a run can take no more steps from a state.
using StopCondition = std::function<Term(StateId)>;

// For `needs`, `never … after` and `leads to`. Throws GaveUp if the product is too large.
Watch watch_for(const Automaton& automaton, const Property& property, Precedence precedence, const StopCondition& stops,
                const FlowGraph& graph, const Deadline& deadline);

// The goals, on the automaton alone, of sending one of the messages.
Targets sending(const Automaton& automaton, const Property& property, const EventSet& events);
// The `where` of the event at a transition: false if it does not match.
Term where_of(const EventSet& events, TransitionId id);

}  // namespace pavane::property
