#pragma once

#include <variant>

#include "solver/engine/engine.hpp"
#include "solver/termination/ranking.hpp"

namespace pavane::termination {

// A run, and a cycle that it can then take for ever.
struct EndlessRun {
  std::vector<Move> stem;
  std::vector<Move> cycle;  // with the values of its first turn
  Term condition;           // true after the stem, and recurrent
  CallTable calls;          // that the stem and the first turn rely on
  std::vector<SolverQuery> queries;
};

struct Undecided {};

// For a loop with no ranking function: looks for a run that makes endless rounds of it, or else for a bound on its
// rounds. No edge leads to the system's initial location.
std::variant<EndlessRun, Ranking, Undecided> examine_rounds(Engine& engine, const LoopNest& loop, Solver& solver,
                                                            bool record_queries);

}  // namespace pavane::termination
