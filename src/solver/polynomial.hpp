#pragma once

#include <vector>

#include "logic/linear.hpp"

namespace pavane {

// A number with its products multiplied out, so that (n + 1) * p is the sum of the atoms n * p and p. Such an atom is
// a monomial. A product that would have too many summands stays as it is written.
Linear expanded(const Term& number);
Linear multiplied(const Linear& left, const Linear& right);
// The atoms that a monomial multiplies; any other atom is its own only factor.
std::vector<Term> factors_of(const Term& atom);

}  // namespace pavane
