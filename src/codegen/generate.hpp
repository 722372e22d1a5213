#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "automaton/automaton.hpp"
#include "solver/solver.hpp"

namespace pavane {

enum class Platform : std::uint8_t { Node, Browser };

struct GenerateOptions {
  RoleId server = 0;
  std::optional<RoleId> role;        // only this one
  std::optional<Platform> platform;  // of the clients; both if absent. The server always runs on Node.js.
  bool verified = true;              // the protocol is verified and async-safe; otherwise the output is marked
};

struct GeneratedFile {
  std::string path;                   // "folder/name.ts"
  std::function<std::string()> text;  // made when it is asked for, since all at once can be very large
  bool wanted = true;                 // it was asked for; the runtime's files are written only where they are imported
};

struct GeneratedCode {
  std::string protocol;
  bool verified = true;
  std::vector<GeneratedFile> files;  // for all roles and platforms
  std::vector<Diagnostic> warnings;  // what the code cannot check
};

// No code could follow this protocol.
struct CannotGenerate : std::runtime_error {
  CannotGenerate(Span where, const std::string& message) : std::runtime_error(message), span(std::move(where)) {}
  Span span;
};

// TypeScript endpoints. Throws CannotGenerate, or GaveUp if a projection outgrows its budget.
GeneratedCode generate_typescript(const Automaton& automaton, const GenerateOptions& options, Solver& solver);

}  // namespace pavane
