#pragma once

#include "automaton/building/instance.hpp"

namespace pavane::building {

// The arguments of a `continue` or a `do` in `caller`, in the order of the loop's parameters. Groups that name a
// role, as in `A[x] B[y, z]`, go to the parameters located at that role; any others go by position. If they
// are named, as in `[paid := 0]`, a parameter that is not named has null.
std::vector<const ast::Expression*> arrange_arguments(const std::vector<ast::ArgumentGroup>& groups,
                                                      const DraftLoop& loop, const Instance& caller,
                                                      DiagnosticLog& log);
// The same where no group names a role.
std::vector<const ast::Expression*> arrange_arguments(const std::vector<ast::ArgumentGroup>& groups,
                                                      const DraftLoop& loop, const Setting& setting,
                                                      DiagnosticLog& log);

// The values that a loop's parameters are declared to start with.
std::optional<std::vector<const ast::Expression*>> initial_values(const DraftLoop& loop, DiagnosticLog& log);

}  // namespace pavane::building
