#pragma once

#include "automaton/automaton.hpp"
#include "syntax/fragments.hpp"

namespace pavane {

// A property that a user has typed: what would follow `property NAME:`. It has no name.
Fragment<Property> read_property(const Automaton& automaton, const std::string& text);

}  // namespace pavane
