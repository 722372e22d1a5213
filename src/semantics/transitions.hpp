#pragma once

#include "automaton/offers.hpp"

// What the walks of an automaton all ask about its transitions.
namespace pavane {

// The roles, tag and payload sorts that the interactions with this label share.
inline const Interaction& message_in(const Automaton& automaton, LabelId label) {
  return automaton.interaction(example_of(automaton, label));
}

// Whether the way out of the state is an iteration. It is then the only one.
bool only_iterates(const Automaton& automaton, StateId state);
// The first state from here on that has messages, or is an end.
StateId after_iterations(const Automaton& automaton, StateId state);

// What each variable is after the first parts of a transition, in terms of its source and its positional payload. Its
// parts are its iterations, and then its message.
Substitution values_after(const Automaton& automaton, TransitionId id, std::size_t parts = SIZE_MAX);

}  // namespace pavane
