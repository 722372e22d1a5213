#pragma once

#include <optional>
#include <vector>

#include "logic/range.hpp"

// Any number of rounds of a cycle that only counts, as one formula (Boigelot and Wolper, 1994).
namespace pavane {

struct Counter {
  Term start;     // the variable that the cycle's guard reads
  Interval step;  // each round adds some member of this
  Term end;       // its value after the last round

  Term after_rounds(const Term& rounds, const Rational& each) const;
};

// What to say of a guard that may be false between two rounds in which it is true.
enum class Gaps : std::uint8_t {
  Avoid,     // only that it stays on one side of them, which needs no quantifier
  Quantify,  // exactly that no round falls into one
};

// It implies that the cycle can be taken `rounds` times, at least once, and leave each counter at its `end`. The guard
// is simplified, and what else it mentions stays the same from round to round. Nothing if no such formula is found.
std::optional<Term> in_rounds(const Term& rounds, const std::vector<Counter>& counters, const Term& guard, Gaps gaps);

}  // namespace pavane
