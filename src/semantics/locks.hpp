// Deadlocks and locks of the projected system, in which two roles pass a message when both are willing.
//
// It is deadlocked if nothing more can happen while some role is not final. A role is locked in a deadlock, and also if
// the system can go on for ever without it while it is not final, or while the protocol owes it a message that the
// system can no longer deliver. The protocol owes it one if every run that fits its view can go on to one.
//
// What the protocol itself allows is no lock. As written that goes without saying; under rule [Pass], a loop that may
// overtake a role's message for ever locks the role only after a run that the protocol forbids.
#pragma once

#include <optional>
#include <vector>

#include "semantics/unfolding.hpp"
#include "semantics/view_automaton.hpp"
#include "support/budget.hpp"

namespace pavane {

// A run of the projected system after which some roles never act again.
struct Stall {
  Run messages;
  Run cycle;  // what the other roles go on doing for ever; empty in a deadlock
  std::vector<RoleId> waiting;
};

struct Stalls {
  std::optional<Stall> deadlock;
  std::optional<Stall> lock;  // a deadlock is one too
  bool complete = false;      // what has not been found does not exist
};

// Searches the product of all the roles from the end of `start`, which the projected system can run. `views` are those
// of the protocol, which say where a role is final.
Stalls find_stalls(const Automaton& automaton, Views& views, const Unfolding& unfolding, const Run& start,
                   Budget& budget);

}  // namespace pavane
