#pragma once

#include <optional>
#include <span>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// Lists for each state the values that an application may read: the loop parameters and named payload fields that
// the role holds on every path to it.
void find_readable(const Automaton& automaton, RoleTable& table, const Deadline& deadline);

// A state's list as that of the state before it, less some at its start and with some more at its end.
struct ReadableShift {
  std::span<const ValueId> dropped;
  std::span<const ValueId> added;
};
// Only for a protocol so long that its lists in full would be most of its code.
std::optional<ReadableShift> readable_shift(const Table& table, std::size_t state);

}  // namespace pavane::codegen
