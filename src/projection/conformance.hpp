#pragma once

#include <optional>
#include <string>

#include "projection/local_machine.hpp"
#include "semantics/view_automaton.hpp"

namespace pavane {

// Walks a finished machine beside the view automaton that the checks walk, and says how it fails to refine it, if it
// does. Values may close a move and rule out an end, but they can add neither; where the protocol asserts nothing,
// the two must agree. Throws GaveUp if the view automaton does.
std::optional<std::string> departure_from_view(const LocalMachine& machine, const Automaton& automaton,
                                               ViewAutomaton& view);

}  // namespace pavane
