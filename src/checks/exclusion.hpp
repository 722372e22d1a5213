#pragma once

#include <vector>

#include "checks/obligation.hpp"

namespace pavane {

inline constexpr const char* kNoValuesFit = "no values that are possible here make that true";

// Adds notes on why no run takes an interaction, from the transitions and the inferred invariants that the proof needs.
void explain_exclusion(const Automaton& automaton, TransitionId dead, const std::vector<TransitionId>& excluded_by,
                       const std::vector<Term>& invariants, Obligation& obligation);

}  // namespace pavane
