#pragma once

#include <cstddef>

// What the readers refuse. docs/language.md states each of these.
namespace pavane::limits {

constexpr std::size_t kFileMegabytes = 8;
constexpr std::size_t kFileBytes = kFileMegabytes << 20;
// Of brackets and blocks, and of the operators in one expression.
constexpr std::size_t kNesting = 1000;
// Of blocks and calls together, once `do` is inlined.
constexpr std::size_t kInlinedNesting = 10'000;
// Of the text that `do` writes out, over all of a file's protocols.
constexpr std::size_t kInlinedBytes = kFileBytes;
// Of a file's automata together. An iteration on the way to a message counts as one more.
constexpr std::size_t kTransitions = 1'000'000;
// Of the work of putting nodes and edges into nested subgraphs, which is quadratic in the file at worst.
constexpr std::size_t kDotSteps = 4 * kTransitions;
// Of the interleavings of `par`, in transitions. Ten arms of one message fit, and checking them takes about a second.
constexpr std::size_t kInterleavingSize = 12'000;
// Nodes in a type, or in an expression with its functions written out. Each declaration may double the last.
constexpr std::size_t kExpandedNodes = 100'000;
// The same over all of a file's expressions.
constexpr std::size_t kAllExpandedNodes = 20'000'000;
// Indices that one such expression evaluates, each of which is a question for the solver.
constexpr std::size_t kIndexings = 10'000;
// Parts of a sort with its records written out, and how deep they lie. Every value of it has that many.
constexpr std::size_t kSortParts = 10'000;
constexpr std::size_t kSortDepth = 50;
// In a number that is written with an exponent, or as a power of constants.
constexpr std::size_t kConstantBits = 65'536;
// Tokens read, over the times that a faulty file is parsed again after a repair.
constexpr std::size_t kRepairedTokens = 1'000'000;
// Of a family of roles, and of a range that is written out. Checking is quadratic in it, and this takes minutes.
constexpr std::size_t kFamilySize = 10'000;
// Errors shown for one file, and likewise warnings.
constexpr std::size_t kDiagnostics = 50;

}  // namespace pavane::limits
