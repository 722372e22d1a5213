#pragma once

#include <array>
#include <cstddef>

// Of properties, and of deciding whether loops end. Past one of these the answer is `unknown`, never wrong.
namespace pavane::limits::properties {

// Edges in the product of the automaton with a monitor, which may have a state for each set of roles.
constexpr std::size_t kMonitorEdges = 1'000'000;
// Runs that are found to cover all values of `forall … possible`. Each costs a search and a quantifier elimination.
constexpr std::size_t kCoveringRuns = 64;

// Components of an inferred ranking function. Written protocols need two or three.
constexpr std::size_t kRankComponents = 8;
// Convex pieces of a loop's round that the inference looks at. Each adds to every later linear program.
constexpr std::size_t kRoundPieces = 96;
// Quantities that a ranking function may be a sum of, and the facts from before and within the loop that it may use.
constexpr std::size_t kQuantities = 40;
constexpr std::size_t kRoundFacts = 256;
// Numbers of rounds after which a loop with no ranking function is shown to have ended, or else searched for a cycle.
// The second covers a byte that wraps round.
constexpr std::array<int, 2> kRoundBounds{16, 300};

// Ways round a loop that are tried as endless cycles, and the steps spent on listing them.
constexpr std::size_t kCycles = 32;
constexpr std::size_t kCycleListingSteps = 100'000;
// Rounds in a cycle that is read off a long run, unless its values repeat.
constexpr std::size_t kRoundsInACycle = 6;
// How often a cycle's condition is strengthened, the cases that are tried each time, and the quantifier eliminations
// that all this may cost for one cycle.
constexpr int kStrengthenings = 3;
constexpr std::size_t kCasesOfACondition = 3;
constexpr std::size_t kEliminationsForACycle = 32;
// Steps for which `replay` unrolls a cycle that it cannot prove endless, to show that it stops.
constexpr std::size_t kUnrolledCycleSteps = 1024;

}  // namespace pavane::limits::properties
