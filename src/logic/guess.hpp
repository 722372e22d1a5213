#pragma once

#include <optional>
#include <vector>

#include "logic/evaluate.hpp"
#include "logic/term.hpp"

namespace pavane {

struct Guess {
  bool impossible = false;         // proved unsatisfiable
  std::optional<Valuation> model;  // of every free variable; neither is set if the guess failed
};

// Settles small, simplified formulas without a solver, by giving one variable after another its simplest possible
// value.
Guess guess_solution(const Term& formula);

struct ValueChoices {
  std::vector<Value> values;  // simplest first
  bool complete = false;      // no other value satisfies the formula
};

// Values worth trying for a variable of a simplified formula: all of them if there are at most `limit`,
// and otherwise a few, at the edges of what the formula allows and near the `landmarks`.
ValueChoices likely_values(const Variable& variable, const Term& formula, std::size_t limit,
                           const std::vector<Value>& landmarks = {});

// Chooses a plain result that keeps the function's promises and fits the table. Both arguments must outlive it.
CallChooser any_result(const CallTable& table, const Oracle& oracle);

}  // namespace pavane
