#pragma once

#include <cstddef>

// Of evaluation and simplification. Past one of these a question goes to the solver, or its answer is `unknown`.
namespace pavane::limits::logic {

// In a number that is evaluated. A loop that squares one would otherwise fill the memory in forty rounds.
constexpr std::size_t kBits = 1'000'000;
// Bytes of a string, or plain values in a record or collection, that is evaluated. A loop may double them too.
constexpr std::size_t kValueSize = 10'000'000;
// Rounds of all the quantifiers and counts in one evaluation, which nesting multiplies.
constexpr std::size_t kEvaluatedRounds = 5'000'000;
// Ints in a range that is gone through one by one. A quantifier over a wider one is a question for the solver.
constexpr std::size_t kListedRange = 100'000;

// States of a pattern with its counts written out, each of which a character of the text may cost.
constexpr std::size_t kPatternStates = 20'000;
// Groups inside one another in a pattern, since it is read by recursion.
constexpr std::size_t kPatternDepth = 100;

// States in the product of the patterns that one string must meet, and entries in its table of lengths.
constexpr std::size_t kLanguageStates = 20'000;
constexpr std::size_t kLanguageLengths = 20'000'000;
// Characters of a literal that is made a pattern. The pattern of its parts grows with the square of this.
constexpr std::size_t kLiteralInPattern = 2000;
constexpr std::size_t kLiteralWithParts = 100;

// Terms that are tried as the witness of one quantifier.
constexpr std::size_t kCandidates = 200;
// Values that a quantifier is replaced by, one case for each. More would swamp the formula.
constexpr std::size_t kCases = 32;
// The same where the alternative is no better: for an enum, a count or a collection that is written out.
constexpr std::size_t kWrittenOutCases = 4096;
// Nodes in what one quantifier over numbers is replaced by.
constexpr std::size_t kExpansion = 20'000;
// Times that a quantifier's body is split into its alternatives, each of which multiplies the cases.
constexpr int kSplits = 2;
// A higher power of an unknown is not written as a product, which no solver would get through.
constexpr unsigned long kWrittenOutPower = 64;

// Variables in a formula whose solution is guessed. Each step simplifies all of it, so a solver is better at more.
constexpr std::size_t kGuessedVariables = 12;
// Characters in a string that is guessed.
constexpr std::size_t kGuessedString = 100'000;

}  // namespace pavane::limits::logic
