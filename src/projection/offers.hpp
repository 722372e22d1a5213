#pragma once

#include <set>
#include <vector>

#include "projection/belief.hpp"

namespace pavane::projection {

// A message that the role can exchange, and all that the protocol may have done by it.
struct Offer {
  LabelId label = 0;
  Term guard;
  std::set<TransitionId> origins;
  std::vector<Possibility> outcomes;  // each is possible whenever the guard is true
};

// The offers from a local state. Guards of like offers exclude each other.
std::vector<Offer> offers_from(const std::vector<Possibility>& possibilities, const RoleGraph& graph,
                               Reasoner& reasoner);

// The offer once for each value of the payloads that matter later, as far as they have few values.
std::vector<Offer> split_by_value(const Offer& offer, const RoleGraph& graph, Reasoner& reasoner);

}  // namespace pavane::projection
