#pragma once

#include <vector>

#include "solver/engine/inference/invariants.hpp"

namespace pavane {

// Asks Spacer for invariants that rule the goals out, with one relation for each loop head. They are only
// candidates: what Spacer cannot read is left out of the question, and its answers are not trusted.
Lemmas ask_spacer(const FlowGraph& graph, Facts& facts, const std::vector<Goal>& goals, Solver& solver);

}  // namespace pavane
