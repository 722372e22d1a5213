#pragma once

#include "solver/solver.hpp"

namespace pavane {

// Decides a simplified formula that has quantifiers or is not basic. `unsat` comes from a ground formula that follows
// from it, and `sat` only with a solution that the evaluator has confirmed. Each solution that it rejects gives lemmas.
Answer check_by_refinement(const Term& formula, Solver& solver);

// The first of `candidates` that makes `body` true as the value of `variable`, given `values`.
std::optional<Term> first_witness(const std::vector<Term>& candidates, const Variable& variable, const Term& body,
                                  Valuation values, const Oracle& oracle);

}  // namespace pavane
