#pragma once

#include <span>

#include "automaton/run.hpp"

// Runs that are too long to write out. The rounds that a `Repeat` stands for are confirmed by induction on their
// number: if the values lie on a line after k rounds, the next round is allowed and leaves them on that line.
namespace pavane {

struct Repeated {
  enum class Outcome : std::uint8_t { Confirmed, Refused, Undecided };
  Outcome outcome = Outcome::Undecided;
  Valuation values;             // after the last round, if it is confirmed
  TransitionId transition = 0;  // whose assertion or invariant is false in some round, if it is refused
};

// `messages` are the two rounds that have just been taken, and `values` are as they have left them.
Repeated after_repeating(const Automaton& automaton, std::span<const Step> messages, const Integer& times,
                         const Valuation& values, const Oracle& oracle);

// Says that the last `steps` of the run, a round of a cycle, are taken `times` more often. Two such rounds end the run.
void mark_repeat(const Automaton& automaton, Run& run, std::size_t steps, const Integer& times);

bool is_folded(const Run& run);
bool is_folded(const Trace& trace);
// A trace of Pavane's own with its repeats written out. Nothing if it has none, or would be too long.
std::optional<Trace> unfolded(const Trace& trace);

}  // namespace pavane
