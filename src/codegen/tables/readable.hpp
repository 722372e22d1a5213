#pragma once

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// Lists for each state the values that an application may read: the loop parameters and named payload fields that
// the role holds on every path to it.
void find_readable(const Automaton& automaton, RoleTable& table);

}  // namespace pavane::codegen
