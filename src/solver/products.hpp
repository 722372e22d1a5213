#pragma once

#include "solver/solver.hpp"

namespace pavane {

// Decides a simplified, non-linear formula by linear queries alone, or is Unknown. Z3's own procedure needs a new
// solver for each query, and often runs to its limit on what one multiplication would settle.
Answer check_by_products(const Term& formula, Solver& solver);

// The same for any formula, where only `unsat` matters. A model need not be one of the formula:
// it shows only why linear queries cannot refute it.
Answer check_linearised(const Term& formula, Solver& solver);

}  // namespace pavane
