#pragma once

#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "semantics/simulation/cover.hpp"
#include "solver/solver.hpp"

namespace pavane {

// The protocol allows all of it but the last message, which breaks one thing. `replay` has confirmed that.
struct InvalidRun {
  Trace trace;
  std::string kind;  // "assertion", "sort", "missing", "order" or "ended"
  std::string reason;
  Span span;
};

struct InvalidRuns {
  std::vector<InvalidRun> runs;
  std::vector<Cover::Gap> gaps;  // parts of assertions for which the search was undecided
  bool cut_off = false;          // by the deadline
};

// For each message: one for each part of its assertion that can be false alone, one for each field with a value of
// another sort, one with a field missing, and one with some other message in its place. And one that goes on after
// the end. Throws GaveUp if the deadline passes before all the quick ones are found.
InvalidRuns invalid_runs(const Automaton& automaton, Solver& solver, bool reorder, std::size_t most);

}  // namespace pavane
