#pragma once

#include <optional>
#include <vector>

#include "solver/solver.hpp"

namespace pavane::termination {

// A number that a ranking function may be made of.
struct Quantity {
  Term at_head;  // over the loop's own variables
  Term before;   // its values at the two ends of a round, over the variables of the relation
  Term after;
};

// One of the terms is at least 0 before and falls by at least 1, and none in front of it rises. That cannot happen for
// ever. With no terms it is false.
Term descends(const std::vector<Term>& before, const std::vector<Term>& after);

// Proposes sums of the quantities that descend, in this order, in every round that `relation` allows. Nothing here is
// trusted. Earlier quantities are preferred.
std::optional<std::vector<Term>> infer_ranking(const Term& relation, const std::vector<Quantity>& quantities,
                                               Solver& solver);

}  // namespace pavane::termination
