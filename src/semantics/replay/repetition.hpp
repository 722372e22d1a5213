#pragma once

#include "semantics/replay/front.hpp"
#include "solver/solver.hpp"

// The two ways in which a trace stands for more than it writes out: a repeat, and a cycle.
namespace pavane {

// For each event, whether it is a message of the two rounds that a repeat refers to.
std::vector<bool> in_rounds_before_a_repeat(const Trace& trace);
// Takes the front's latest rounds so many times more, or says why not. `here` is where it stands.
std::optional<Refusal> repeat_rounds(const Automaton& automaton, Front& front, const Repeat& repeat, const Span& here,
                                     const Oracle& oracle);

// Nothing if it is proved that a run can take the turn's transitions again and again. They lead back to its start.
std::optional<Refusal> why_not_for_ever(const Automaton& automaton, const Turn& turn, Solver& solver);

}  // namespace pavane
