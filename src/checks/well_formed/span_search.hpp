#pragma once

#include <array>
#include <optional>
#include <vector>

#include "checks/well_formed/awareness.hpp"
#include "checks/well_formed/graph_index.hpp"

namespace pavane::well_formed {

struct FaultySpan {
  Confusion confusion;
  std::array<std::vector<TransitionId>, 2> paths;
};

// A span (def:span) that starts with two of the branches and leaves a role confused. No two of them are like.
// It gives a technicality only if there is nothing worse, and throws GaveUp past the budget.
std::optional<FaultySpan> find_faulty_span(GraphIndex& index, NodeId choice, const std::vector<Offer>& branches,
                                           Budget& budget);

}  // namespace pavane::well_formed
