#pragma once

#include <vector>

#include "automaton/automaton.hpp"

namespace pavane::building {

// Keeps the first of each set of identical transitions; what was a copy of any of them becomes a copy of that one.
// Then numbers the origins from 0, leaving one only where there are several copies.
// Returns the new number of each transition.
std::vector<TransitionId> merge_identical(std::vector<Transition>& transitions);

}  // namespace pavane::building
