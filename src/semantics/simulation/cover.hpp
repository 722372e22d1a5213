#pragma once

#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "solver/solver.hpp"

namespace pavane {

struct Cover {
  struct Gap {
    std::string what;  // "A -> B: m", or "A -> B: m with x = 9"
    Span span;
    std::string why;
    bool impossible = false;  // no run has it; else that was not decided
  };

  std::vector<Trace> runs;
  std::size_t messages = 0;    // that are written
  std::size_t boundaries = 0;  // of their comparisons
  std::vector<Gap> gaps;
};

// A few runs that together take every message, and meet each comparison in its assertion at its edges. Each goes on
// to the end if it can within `most` messages. What the deadline cuts off is a gap.
Cover cover(const Automaton& automaton, Solver& solver, std::uint64_t seed, std::size_t most);

}  // namespace pavane
