#pragma once

#include <optional>
#include <string>
#include <vector>

#include "checks/context.hpp"

namespace pavane {

// A run of the projected system after which some roles that are not final never act again.
struct Stall {
  Run messages;
  Run cycle;  // what the other roles go on doing for ever; empty in a deadlock
  std::vector<RoleId> waiting;
};

struct StallSearch {
  std::optional<Stall> deadlock;
  std::optional<Stall> lock;  // a deadlock is one too
  bool complete = false;      // what has not been found does not exist
  std::string method;
};

// Where the labels of some messages of the projected system leave a role.
ViewState view_after(Context& context, RoleId role, const Run& messages);

// Searches the product of all the roles' view automata, within a budget. That is the projected system if no assertion
// ties one message to another and like messages accept the same payloads; for other protocols it finds nothing.
StallSearch search_stalls_by_labels(Context& context);
// Plays the projected system on, with concrete values, from the runs that other checks have found to go wrong.
std::optional<Stall> search_deadlock_by_values(Context& context);

}  // namespace pavane
