#pragma once

#include <string>
#include <vector>

#include "repl/session.hpp"

// Wording that several commands share.
namespace pavane::repl {

// "x = 1, y = 2" for the variables of a formula over the run; empty if it has none.
std::string values_text(Request& request, const Term& written, const Valuation& model);
// "x > y, where x = 1"
std::string fact_text(const Fact& fact);
// The facts that cannot all be true, under the answer.
void tell_conflict(Request& request, const std::vector<Fact>& facts);
// One line: how many steps the run has, and what comes next.
void tell_position(Request& request);
// Whether an invariant has just ended the run, or narrowed it.
void tell_invariants(Request& request);
// Shows a run that was found, and keeps it for `goto`.
void tell_run(Request& request, const Run& run, std::string_view title);

}  // namespace pavane::repl
