#pragma once

#include <vector>

#include "solver/engine/transition_system.hpp"

namespace pavane::termination {

// A strongly connected set of edges. An endless run on them either passes `head` again and again, or stays in one of
// the inner loops, which are what is left without the head (Bourdoncle, 1993). A *round* leads from the head to it.
struct LoopNest {
  Location head = 0;
  std::vector<EdgeId> edges;  // sorted, with those of the inner loops
  std::vector<LoopNest> inner;
};

// The outermost loops that these edges make. Each has as its head the location that is least by `order`.
std::vector<LoopNest> loops_among(const TransitionSystem& system, const std::vector<EdgeId>& edges,
                                  const std::vector<std::uint32_t>& order);

// The variables whose values at the head can change which of the loop's edges are open, in this round or a later one.
std::vector<Variable> deciding_variables(const TransitionSystem& system, const LoopNest& loop);

}  // namespace pavane::termination
