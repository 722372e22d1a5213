#pragma once

#include <span>
#include <vector>

#include "automaton/automaton.hpp"

namespace pavane {

// The messages that one place in the text offers at a state.
struct Offering {
  StateId state = 0;
  std::vector<TransitionId> messages;
  Span span;
};
// One for each state with messages, but where arms are interleaved, one for each arm there.
std::vector<Offering> offerings_of(const Automaton& automaton);
// The role that sends every message that leaves a state, if there is one.
std::optional<RoleId> sender_at(const Automaton& automaton, StateId state);
// The labels of the interactions that leave a state, each once, in order.
std::vector<LabelId> labels_at(const Automaton& automaton, StateId state);
// The interactions with this label that leave a state.
std::span<const TransitionId> offered_at(const Automaton& automaton, StateId state, LabelId label);
// One interaction with this label, to stand for the roles, tag and sorts that they all share.
inline TransitionId example_of(const Automaton& automaton, LabelId label) { return automaton.with_label(label)[0]; }

// Whether the transition is an interaction with an assertion, or one that opens a loop with an invariant.
bool is_guarded_message(const Automaton& automaton, TransitionId transition);
// An interaction's assertion, in terms of the values at its source and its positional payload.
Term assertion_at_source(const Automaton& automaton, TransitionId transition);
// Which positional payloads the assertions with this label accept at a state.
Term offer(const Automaton& automaton, StateId state, LabelId label);
// The same, with the invariants of the loops that those interactions open.
Term guarded_offer(const Automaton& automaton, StateId state, LabelId label);
// That the fields have these values.
Term has_payload(const std::vector<Variable>& fields, const std::vector<Value>& payload);
// The free variables of a term, but for positional payloads.
std::vector<Variable> state_variables(const Term& term);

}  // namespace pavane
