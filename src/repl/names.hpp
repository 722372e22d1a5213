#pragma once

#include <string>
#include <vector>

#include "automaton/automaton.hpp"

// The names in a protocol, and where its variables are bound.
namespace pavane::repl {

// Each name once, in the order written.
std::vector<std::string> tags_of(const Automaton& automaton, const std::vector<TransitionId>& transitions);
std::vector<std::string> loop_names(const Automaton& automaton);
std::vector<Variable> all_variables(const Automaton& automaton);

// The transitions with a message, in the order written.
std::vector<TransitionId> all_messages(const Automaton& automaton);
std::vector<TransitionId> messages_from(const Automaton& automaton, StateId state);

// Loop parameters, then the payload.
std::vector<Variable> bound_by(const Automaton& automaton, TransitionId transition);
// The variables that some path to the state binds, each with the sort of its nearest binding; the nearest first.
std::vector<Variable> bound_before(const Automaton& automaton, StateId state);
bool bound_on_every_path(const Automaton& automaton, StateId state, const Variable& variable);

}  // namespace pavane::repl
