#pragma once

#include "solver/solver.hpp"

namespace pavane {

// An equivalent of `exists variables . body` with no quantifier, for a linear body that has none. Nothing unless Z3
// finds one and other procedures of Z3's confirm it.
std::optional<Term> checked_elimination(const std::vector<Variable>& variables, const Term& body, Solver& solver);

}  // namespace pavane
