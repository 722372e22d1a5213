#pragma once

#include "solver/solver.hpp"

namespace pavane {

// An equivalent of `exists variables . body` with no quantifier, for a simplified body that has none: the body at a
// few witnesses. Each case implies the quantifier, whatever its terms are, and a plain query shows that they cover it.
std::optional<Term> eliminate_by_witnesses(const std::vector<Variable>& variables, const Term& body, Solver& solver);

}  // namespace pavane
