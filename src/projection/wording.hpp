#pragma once

#include <vector>

#include "logic/term.hpp"

namespace pavane::projection {

// An equivalent formula, simplified and then put as a person would: a comparison that one of the `written` assertions
// has is spelt as it is there, and any other has the payload on its left.
Term reworded(const Term& formula, const std::vector<Variable>& payload, const std::vector<Term>& written);

// Gives each quantified symbol a name that a protocol could use.
Term with_plain_binders(const Term& term);

}  // namespace pavane::projection
