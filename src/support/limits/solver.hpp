#pragma once

#include <chrono>
#include <cstddef>

// Of one question to the solver. Past one of these its answer is `unknown`.
namespace pavane::limits::solver {

// What one call of Z3 may take at each effort. Work is Z3's own repeatable measure, and four million is a second or
// two. The clock is a backstop for the procedures that do not count their work.
struct Allowance {
  int work;
  std::chrono::milliseconds patience;
};
constexpr Allowance kQuick{100'000, std::chrono::milliseconds(1000)};
constexpr Allowance kFair{700'000, std::chrono::milliseconds(2000)};
constexpr Allowance kFull{4'000'000, std::chrono::milliseconds(4000)};
// How long Z3 may ignore an interrupt before it is left behind. A protocol's own worker is given longer.
constexpr std::chrono::milliseconds kDeafness(200);

// Characters of a string, or items of a collection, in a solution that is written down.
constexpr std::size_t kModelString = 10'000'000;
constexpr std::size_t kModelItems = 4096;

// Solutions that are tried and found wanting, for one question about data or quantifiers. Most need one or two.
constexpr int kQuickRefinements = 12;
constexpr int kRefinements = 40;
// Instances of facts about collections and calls in one question. They grow with the square of an unrolled run.
constexpr std::size_t kQuickInstances = 1500;
constexpr std::size_t kInstances = 12'000;
// Nodes in a formula once the collections that it defines are written in place.
constexpr std::size_t kInlinedDefinitions = 5000;
// Items of each collection that get a name of their own, when a solution cannot be filled in otherwise.
constexpr std::size_t kNamedItems = 32;
// Questions that wait on one another, as for quantifiers inside quantifiers.
constexpr int kNesting = 8;

// Witnesses that replace one quantifier. A formula that needs more is left to Z3's own elimination.
constexpr std::size_t kWitnesses = 4;
// Z3 eliminates a quantifier over a remainder case by case, which with a larger divisor never ends in time.
constexpr long kEliminatedDivisor = 4096;

// Values that are tried for one factor of a product, and the sizes of all the formulas that this makes.
constexpr std::size_t kValuesForAFactor = 6;
constexpr std::size_t kSmallSolutionWork = 20'000;
// Parts of a conflict that are each tested for being needed.
constexpr std::size_t kMinimisedConflict = 200;

}  // namespace pavane::limits::solver
