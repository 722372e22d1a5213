#pragma once

#include "solver/solver.hpp"

namespace pavane {

// Whether some functions that fit the table, and keep their promises, make a closed formula true, though it speaks of
// infinitely many calls. Only functions that treat all calls outside the table alike are tried, so false settles
// nothing.
bool can_complete(const CallTable& table, const Term& closed, Solver& solver);

}  // namespace pavane
