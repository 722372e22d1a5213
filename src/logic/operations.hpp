#pragma once

#include <optional>
#include <vector>

#include "logic/term.hpp"

namespace pavane {

bool compare_values(Op comparison, const Value& left, const Value& right);

// What the operator of `term` makes of these values of its arguments; nothing if that outgrows its limit. This is the
// definition of every operator that needs all its arguments and binds none.
std::optional<Value> apply_operator(const Term& term, std::vector<Value> arguments);

}  // namespace pavane
