#pragma once

#include <optional>
#include <vector>

#include "automaton/run.hpp"
#include "semantics/transitions.hpp"
#include "solver/engine/engine.hpp"

namespace pavane::property {

// A run of the protocol, with values for the variables of the property's `forall`.
struct Witness {
  Run run;
  Valuation bound;
};

// The automaton beside a monitor, as the engine takes it. No edge leads to the initial location.
struct Monitored {
  TransitionSystem system;
  std::vector<StateId> states;                           // by location
  std::vector<std::optional<TransitionId>> transitions;  // by edge; the first step of a run has none

  // The automaton alone. Locations are states and edges are transitions, number for number, and then comes the start.
  static Monitored alone(const Automaton& automaton);
};

// Goals, each of which may be to take one more transition.
struct Targets {
  std::vector<Goal> goals;
  std::vector<std::optional<TransitionId>> last_steps;

  void add(Goal goal, std::optional<TransitionId> last_step = std::nullopt);
};

// The input that picks a value for a variable of a `forall`.
Variable choice_of(const Variable& bound);
// A transition that is taken only where `condition` is then true. With a property, it also picks values for its
// `forall`.
Edge edge_where(const Automaton& automaton, TransitionId id, const Term& condition, const Property* picking = nullptr);

// The steps of the protocol that the moves stand for.
void append_moves(Witness& witness, const Automaton& automaton, const Monitored& monitored,
                  const std::vector<Move>& moves, const CallTable& calls);
Witness witness_of(const Automaton& automaton, const Monitored& monitored, const Targets& targets,
                   const Finding& finding);

}  // namespace pavane::property
