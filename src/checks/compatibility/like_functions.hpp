#pragma once

#include <vector>

#include "automaton/automaton.hpp"

namespace pavane::compatibility {

// The solver takes functions of one name for one function, and assumes of it what both versions do.
// So this throws GaveUp if one that has no body is declared differently.
void require_like_functions(const std::vector<const Automaton*>& automata);

}  // namespace pavane::compatibility
