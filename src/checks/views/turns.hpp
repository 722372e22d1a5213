#pragma once

#include "semantics/view_automaton.hpp"

namespace pavane {

// Whether the role, whatever labels it has seen, either listens to one sender alone, or is sure that it is its turn:
// wherever the protocol may be, it offers all that the role may send. Every state must have one sender.
//
// This reads the view automaton once, where a walk beside the protocol would cover all of that for each role.
bool always_knows_whose_turn_it_is(const Automaton& automaton, ViewAutomaton& views);

}  // namespace pavane
