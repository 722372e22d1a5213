#pragma once

#include <vector>

#include "checks/obligation.hpp"

namespace pavane {

struct WellFormedOptions {
  bool reorder = false;  // speak of the automaton interleaved by [Pass]
  bool strict = false;   // the verdict depends on the answer, so spend more on it
};

// The paper's conditions: the `well-sequenced` obligations, then the `well-branched` ones, with all but id and
// severity filled in. What the budget leaves open is `unknown`. At the solver's deadline it may throw GaveUp.
std::vector<Obligation> check_well_formed(const Automaton& automaton, const WellFormedOptions& options, Solver& solver);

}  // namespace pavane
