#pragma once

#include <optional>
#include <string>

#include "checks/context.hpp"
#include "semantics/network.hpp"

namespace pavane {

// A schedule that the definition of safety rejects.
struct UnsafeSchedule {
  Traffic traffic;
  bool stops = false;  // with a message in flight; else the last action fits no run
  Run run;             // of the protocol, which the other roles follow; it may be empty
  Run belief;          // which gives the last role to act its view; it may be empty
};

// That a role, or every role, is safe, unless there is a fault. What is undecided throws GaveUp instead.
struct Safety {
  std::string method;
  std::optional<UnsafeSchedule> fault;
  std::vector<SolverQuery> queries;
};

// By conditions on one role, for any values and any length of queues. If every role meets them, the protocol is safe.
// Nothing if they do not apply to the protocol.
std::optional<Safety> safety_by_conditions(Context& context, RoleId role, Network network);
// Of all the roles, by running them. With `views_fit`, the views are known to fit a run whatever happens.
Safety safety_by_search(Context& context, Network network, bool views_fit);

std::string safety_claim(const std::string& role, Network network);
// Makes the obligation fail, with the schedule as its evidence.
void show_unsafe_schedule(Context& context, const UnsafeSchedule& fault, Obligation& obligation);
// The role that acts wrongly, or whose queue is blocked.
RoleId role_at_fault(const Automaton& automaton, const UnsafeSchedule& fault);

}  // namespace pavane
