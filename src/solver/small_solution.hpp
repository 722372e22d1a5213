#pragma once

#include "solver/solver.hpp"

namespace pavane {

// A solution of a non-linear formula, found by giving its factors small values until what is left is linear. Z3's own
// solutions of such formulas are slow to come, often large, and differ with the layout of the heap.
std::optional<Valuation> small_solution(const Term& formula, Solver& solver);

}  // namespace pavane
