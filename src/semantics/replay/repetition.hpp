#pragma once

#include "semantics/replay/front.hpp"
#include "solver/solver.hpp"

namespace pavane {

// Nothing if it is proved that a run can take the turn's transitions again and again. They lead back to its start.
std::optional<Refusal> why_not_for_ever(const Automaton& automaton, const Turn& turn, Solver& solver);

}  // namespace pavane
