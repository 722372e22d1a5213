#pragma once

#include <cstddef>

// Of views, overtaking, and the walks that build on them. Past one of these the answer is `unknown`, never wrong.
namespace pavane::limits::semantics {

// Global states listed in all the states of one role's view automaton, which take about 100 MB.
constexpr std::size_t kViewEntries = 20'000'000;
// Steps of value numbering on a view automaton, about a second. The product with the runs can still answer.
constexpr std::size_t kValueNumberingSteps = 8'000'000;
// Nodes in a term that a role is recorded to know. Each round of a loop may double one.
constexpr std::size_t kKnownTermSize = 200;
// Like transitions to one place that a role tells apart by their assertions, at a query for each pair.
constexpr std::size_t kBranchesToldApart = 8;
// Edges in the product of the protocol with the runs that roles believe in. Each carries the terms of several.
constexpr std::size_t kViewProductEdges = 400'000;

// Steps of the walk beside the views of two roles, which take about 200 MB.
constexpr std::size_t kPairWalkSteps = 4'000'000;
// Different values with which an overtaking message is tried at one state. A loop on the way can make any number.
constexpr std::size_t kOvertakenValues = 16;
// Messages ahead of their turn at one node of the interleaving: each has a bit in one word.
constexpr std::size_t kMessagesAhead = 63;

// Readings of one trace that `replay` follows at once. Only like branches that accept one payload make several.
constexpr std::size_t kReplayReadings = 2'000;
// Nodes in a value that waits for calls which a trace does not give. A chain of hashes grows with each round.
constexpr std::size_t kOpenValueSize = 200;
// Branchings and joins that `replay` visits for one overtaking message, beyond a few for each state. An overtaken loop
// that changes what the message asserts can make any number.
constexpr std::size_t kReplayJunctions = 20'000;

// The paper's conditions are only warnings unless they are demanded, so their work is small and linear in the
// protocol's size. In steps of about 50 ns, for each of: the pairs as written, the interleaving, and the spans.
constexpr std::size_t kWellFormedSteps = 30'000;
constexpr std::size_t kWellFormedStepsPerTransition = 48;
// The same under --strict, where the verdict depends on them: about a second.
constexpr std::size_t kStrictWellFormedSteps = 20'000'000;
constexpr std::size_t kStrictWellFormedStepsPerTransition = 480;

}  // namespace pavane::limits::semantics
