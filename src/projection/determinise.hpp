#pragma once

#include "projection/draft.hpp"
#include "projection/role_graph.hpp"

namespace pavane::projection {

// The subset construction, over possibilities. It stores what it can, and approximates what it must.
// Throws GaveUp if there are too many states.
//
// It cannot be built on ViewAutomaton, whose sets are fixed by the labels: here the values close moves, split one
// label's move into several, and drop states from a set. `departure_from_view` holds each machine to that automaton.
Draft determinise(const RoleGraph& graph, Reasoner& reasoner, bool may_invent_names);

struct LenientDraft {
  Draft draft;
  std::set<std::string> forgotten;  // the written names of the variables that it lost something about
  bool exact_sends = false;
};

// The same with a lenient reasoner.
LenientDraft determinise_leniently(const RoleGraph& graph, Reasoner& reasoner);

// The same with a state for each combination of values. Nothing unless that is exact and small.
std::optional<Draft> determinise_by_value(const RoleGraph& graph, Reasoner& reasoner);

}  // namespace pavane::projection
