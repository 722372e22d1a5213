#pragma once

#include <optional>
#include <vector>

#include "solver/solver.hpp"
#include "solver/termination/loop_nest.hpp"

namespace pavane::termination {

// Why no run makes endless rounds of one loop. It says nothing of the inner loops.
struct Ranking {
  std::vector<Term> terms;         // over the variables at the head; none if no run completes a round
  std::optional<int> most_rounds;  // instead of the terms
  std::vector<SolverQuery> queries;
};

// Infers terms that descend with each round, and has the engine prove that they do. `suggestion`, unless it is empty,
// is tried first.
std::optional<Ranking> rank_rounds(const TransitionSystem& system, const LoopNest& loop,
                                   const std::vector<Term>& suggestion, Solver& solver, bool record_queries);

}  // namespace pavane::termination
