#pragma once

#include <vector>

#include "automaton/automaton.hpp"

// What the shape of the automaton leaves for one role to do, whatever the values. Both are by state.
namespace pavane {

// Where some maximal path, finite or infinite, goes without the role. A local state is final if it has such a state.
std::vector<bool> may_stop_without(const Automaton& automaton, RoleId role);
// Where some path leads to a message of the role's.
std::vector<bool> may_still_act(const Automaton& automaton, RoleId role);

}  // namespace pavane
