#pragma once

#include <vector>

#include "logic/term.hpp"

namespace pavane {

// Terms over the other variables of a simplified formula that may well satisfy it as the value of `variable`, the most
// obvious first. They are only guesses, and any of them is safe to try.
std::vector<Term> witness_candidates(const Variable& variable, const Term& body);

// A condition that implies `exists variable . body`: that of a value so far out that no collection has it.
Term far_witness(const Variable& variable, const Term& body);

}  // namespace pavane
