#pragma once

#include <vector>

#include "projection/reasoner.hpp"

namespace pavane::projection {

// Where exactly these of some guards are true.
struct Combination {
  Term guard;
  std::vector<std::size_t> members;
};

// The satisfiable combinations in which at least one guard is true. Guards that exclude each other cost one query
// each. Throws GaveUp if there are too many.
std::vector<Combination> combinations(const std::vector<Term>& guards, Reasoner& reasoner);

// The guards in groups, such that guards from different groups exclude each other.
std::vector<std::vector<std::size_t>> overlapping_groups(const std::vector<Term>& guards, Reasoner& reasoner);

// All values of the variables that a satisfiable guard allows, if there are at most `limit`.
std::optional<std::vector<Valuation>> all_values(const std::vector<Variable>& variables, const Term& guard,
                                                 std::size_t limit, Reasoner& reasoner);
Term having_values(const std::vector<Variable>& variables, const Valuation& values);

}  // namespace pavane::projection
