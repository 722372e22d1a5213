#pragma once

#include <optional>
#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "solver/protocol_engine.hpp"

// What a set of test runs aims at.
namespace pavane {

// The transitions that are copies of each written message, in the order of the source.
std::vector<std::vector<TransitionId>> written_messages(const Automaton& automaton);

// Equations that put a comparison of numbers at its last true value, and at its first false one, on each side.
struct Boundaries {
  std::vector<Term> inside;
  std::vector<Term> outside;
};
Boundaries boundaries_of(const Term& comparison);

// The run that a search has found, step by step. Nothing if it is folded, since it is then too long to write out.
std::optional<Execution> followed(const Automaton& automaton, const RunSearch& search, Solver& solver,
                                  const std::function<void(const Execution&, const Step&)>& on_taken = {});

}  // namespace pavane
