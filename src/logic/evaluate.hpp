#pragma once

#include <functional>
#include <optional>

#include "logic/term.hpp"

namespace pavane {

// Decides a closed quantified formula that the evaluator cannot; Solver::oracle() is one.
using Oracle = std::function<std::optional<bool>(const Term&)>;

// Nothing if a variable has no value, a quantifier stays undecided, or a number outgrows a million bits.
std::optional<Value> evaluate(const Term& term, const Valuation& values, const Oracle& oracle = {});
std::optional<bool> holds(const Term& formula, const Valuation& values, const Oracle& oracle = {});

}  // namespace pavane
