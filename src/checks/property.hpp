#pragma once

#include "checks/context.hpp"

namespace pavane {

// Decides one property that the protocol need not state: its `property` obligation, and then its `vacuity` if it has
// one. Throws GaveUp at the solver's deadline.
std::vector<Obligation> check_property(const Automaton& automaton, const Property& property,
                                       const CheckOptions& options, Solver& solver);

}  // namespace pavane
