#pragma once

#include "projection/draft.hpp"
#include "projection/role_graph.hpp"

namespace pavane::projection {

// The subset construction, over possibilities. It stores what it can, and approximates what it must.
// Throws GaveUp if there are too many states.
Draft determinise(const RoleGraph& graph, Reasoner& reasoner);

// The same with a state for each combination of values. Nothing unless that is exact and small.
std::optional<Draft> determinise_by_value(const RoleGraph& graph, Reasoner& reasoner);

}  // namespace pavane::projection
