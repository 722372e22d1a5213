#pragma once

#include <optional>

#include "logic/term.hpp"

namespace pavane {

// `exists variable . body`, simplified, for a simplified body. From a basic body the quantifier always goes
// unless it is over numbers, where it takes an equation, plain bounds or a short range.
Term eliminate_exists(const Variable& variable, const Term& body);

// The term that `equation` makes `variable` equal to, if it is equivalent to such a definition.
std::optional<Term> solve_for(const Variable& variable, const Term& equation);

}  // namespace pavane
