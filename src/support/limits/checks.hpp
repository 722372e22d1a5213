#pragma once

#include <array>
#include <cstddef>

namespace pavane::limits::checks {

// Writing a protocol out without values. A protocol with more is seldom finite at all, so this gives up in
// milliseconds.
inline constexpr std::size_t kUnfoldingSteps = 40'000;
inline constexpr std::size_t kUnfoldingStepsInAQuery = 20;
// Long values count for more, so that a loop that squares one stops early.
inline constexpr std::size_t kUnfoldedBytesInAStep = 16;
// For one message after one run: enough for flags and enums, and quick to pass for a number.
inline constexpr std::size_t kMostUnfoldedPayloads = 32;

// The product of all roles grows exponentially. This is about half a second.
inline constexpr std::size_t kRoleProductSteps = 4'000'000;
// Runs of that product that leave the written order, and are tried against rule [Pass]. A fault shows among the first.
inline constexpr std::size_t kMostStraysReplayed = 300;
// Playing the roles on to a deadlock only adds detail to a protocol that is already violated, so it gets little.
inline constexpr std::size_t kMostPlayoutCost = 30'000;
inline constexpr std::size_t kMostQuestionsInAPlayout = 40;
inline constexpr std::size_t kMostPlayouts = 4;
// Enough for a short counted loop to end.
inline constexpr int kMostVisitsInAPlayout = 8;

// One role's walk for hazards is linear in most protocols. This is about a second and 300 MB.
inline constexpr std::size_t kHazardWalkSteps = 4'000'000;
// How many rounds a loop of other roles is given to find its way out, in successive attempts.
inline constexpr std::array<int, 3> kRoundsToLeaveALoop{1, 4, 12};
// A larger condition for leaving a loop is of no use to the solver.
inline constexpr std::size_t kLargestWayOut = 600;
// Running all the roles over a network never ends if a queue can grow, and shows a fault early if there is one.
inline constexpr std::size_t kNetworkSearchSteps = 3'000'000;
// With no network stated, the answer is only a warning.
inline constexpr std::size_t kUnaskedNetworkSearchSteps = 100'000;
// Matching views against runs is linear unless many orders of the messages fit.
inline constexpr std::size_t kFittingSteps = 20'000'000;
// Playing on from a blocked queue until the roles stop. If they have not by then, they seldom ever do.
inline constexpr std::size_t kMostActionsPlayed = 60;
inline constexpr std::size_t kMostNetworkPlayCost = 2'000'000;

// Showing that the arms of a `par` do not affect each other is quadratic in their number. This allows about 1,500.
inline constexpr std::size_t kArmAnalysisSteps = 60'000'000;

// From this size on, a second solver and context pay for themselves by using a second core.
inline constexpr std::size_t kTransitionsForTwoLanes = 200;
// Its independent tasks are shared out once they have taken this many queries to Z3, as long as a context takes to
// start.
inline constexpr std::size_t kQueriesForTwoLanes = 60;

}  // namespace pavane::limits::checks
