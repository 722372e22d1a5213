#pragma once

#include "codegen/tables/runtime_tests.hpp"

namespace pavane::codegen {

// The whole protocol in the order written, for the server's monitor. Iterations become part of the message before.
Table protocol_table(const Automaton& automaton, RuntimeTests& tests);

}  // namespace pavane::codegen
