#pragma once

#include <functional>
#include <optional>

#include "logic/term.hpp"

namespace pavane {

// Decides a closed formula that the evaluator cannot; Solver::oracle() is one. Where the formula calls functions that
// have no body, it says whether some such functions make it true.
using Oracle = std::function<std::optional<bool>(const Term&)>;

// Nothing if a variable has no value, `values.calls` lacks a call, a quantifier stays undecided, or a value outgrows
// its limit.
std::optional<Value> evaluate(const Term& term, const Valuation& values, const Oracle& oracle = {});
std::optional<bool> holds(const Term& formula, const Valuation& values, const Oracle& oracle = {});

// For values that are not in one place. `find` gives null for a variable that has none.
using Lookup = std::function<const Value*(const std::string&)>;
std::optional<Value> evaluate_with(const Term& term, const Lookup& find);

// The part of `values.calls` that evaluating the term looks at.
CallTable calls_used(const Term& term, const Valuation& values, const Oracle& oracle = {});

// What is to be taken for a call that the table lacks, if anything.
using CallChooser = std::function<std::optional<Value>(const Term& call_on_constants)>;
// The same as `evaluate`, but the calls that are chosen on the way are added to `values.calls`.
std::optional<Value> evaluate_choosing(const Term& term, Valuation& values, const CallChooser& choose,
                                       const Oracle& oracle = {});

}  // namespace pavane
