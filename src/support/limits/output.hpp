#pragma once

#include <cstddef>

// Of reports and generated code. Past one of these, the output says what it leaves out, or the command fails.
namespace pavane::limits::output {

// GitHub refuses a SARIF file with more. The gravest results are kept.
constexpr std::size_t kSarifResults = 25'000;
constexpr std::size_t kSarifRelatedLocations = 100;

// Graphviz's layout takes minutes, or for ever, on much more. A report has many drawings, and a command has one.
struct Layout {
  std::size_t arrows;
  int seconds;
};
constexpr Layout kLayoutOnItsOwn{5000, 60};
constexpr Layout kLayoutInReport{400, 10};

// The parts of one test in generated code, which evaluates it for each message.
constexpr std::size_t kGeneratedTerm = 100'000;
// The payload fields that a state shows, which keeps generated code linear in the length of the protocol.
constexpr std::size_t kReadableFields = 100;

}  // namespace pavane::limits::output
