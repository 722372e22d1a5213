#pragma once

#include <optional>

#include "codegen/tables/runtime_tests.hpp"

namespace pavane::codegen {

// A projection with like transitions grouped, and with the names that the API gives to states, sends and values.
// If the automaton has its arms announced, there is none where they cannot be folded.
std::optional<RoleTable> role_table(const Automaton& automaton, const LocalMachine& machine, RuntimeTests& tests);

}  // namespace pavane::codegen
