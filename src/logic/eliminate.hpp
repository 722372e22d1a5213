#pragma once

#include <optional>

#include "logic/term.hpp"

namespace pavane {

// `exists variable . body`, simplified, for a simplified body. The quantifier always goes for bools, strings and
// opaque sorts; for numbers it stays unless an equation, plain bounds or a short range remove it.
Term eliminate_exists(const Variable& variable, const Term& body);

// The term that `equation` makes `variable` equal to, if it is equivalent to such a definition.
std::optional<Term> solve_for(const Variable& variable, const Term& equation);

}  // namespace pavane
