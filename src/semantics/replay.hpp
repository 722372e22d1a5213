#pragma once

#include <string>

#include "automaton/run.hpp"
#include "solver/solver.hpp"

namespace pavane {

struct ReplayResult {
  enum class Outcome : std::uint8_t { Allowed, Refused, Undecided };
  Outcome outcome = Outcome::Allowed;
  std::size_t step = 0;   // the index of the first event that is refused or undecided
  std::string reason;     // in the user's names, with the part of the assertion that fails
  Span span;              // the assertion or invariant, or where the protocol stands
  bool finished = false;  // the protocol has ended after the last event
  bool endless = false;   // the trace ends in a cycle, which is proved to go on for ever
};

// Whether the protocol has a run with these messages. With `reorder`, a message may overtake by rule [Pass].
// Payloads match by position. Loop events are optional, and checked where present. Values may come from JSON,
// so an int is taken for a real, a string of digits for an int, and anything for an opaque value.
ReplayResult replay(const Automaton& automaton, const Trace& trace, bool reorder, const Oracle& oracle = {});
// The same, and if the trace ends in a cycle, the protocol must be able to repeat those messages for ever. Later turns
// may have other values.
ReplayResult replay(const Automaton& automaton, const Trace& trace, bool reorder, Solver& solver);

}  // namespace pavane
