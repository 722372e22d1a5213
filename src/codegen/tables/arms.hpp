// `par`, without its interleavings. The start and end of each arm are made into messages of a phantom role, so that the
// arms can be projected and tabled one after another like anything else. Those messages are then folded into forks.
#pragma once

#include <optional>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

inline constexpr std::string_view kPhantom = "$par";

// The automaton with such messages to `role` for each `par` in two of whose arms it takes part, and nothing if there
// is none. Without a role, they are for every arm.
std::optional<Automaton> with_arms_announced(const Automaton& written, std::optional<RoleId> role);

// False if the table's owner could not run the arms apart: it cannot tell when one begins or ends, or what it learns
// in one bears on another. `role` is empty for the whole protocol.
bool fold_arms(Table& table, const std::string& role);

}  // namespace pavane::codegen
