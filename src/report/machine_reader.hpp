#pragma once

#include <optional>
#include <string>
#include <vector>

#include "projection/local_machine.hpp"

namespace pavane {

struct ReadMachine {
  std::optional<LocalMachine> machine;  // none after an error
  Span span;
  std::vector<Diagnostic> diagnostics;
};

// Whether the file is JSON or DOT, and so not Scribble.
bool holds_a_machine(const SourceFile& file);
// The protocol that a machine in JSON says it is of; empty if it does not say.
std::string protocol_named_in(const SourceFile& file);
// Reads a machine as `project` writes it, in JSON or DOT. It may use the protocol's types, constants and functions.
// Without `role`, the machine must show whose it is.
ReadMachine read_machine(const SourcePointer& file, const Automaton& protocol, const std::optional<std::string>& role);

}  // namespace pavane
