#pragma once

#include "logic/term.hpp"

namespace pavane {

// An equivalent term, without a solver: constants folded, negations pushed inwards, linear arithmetic
// collected, bounds on one variable merged, and quantifiers removed where a simple rule applies.
// Formulas that differ only in such respects often come out equal.
Term simplify(const Term& term);

}  // namespace pavane
