#pragma once

#include <optional>

#include "checks/context.hpp"
#include "semantics/locks.hpp"

namespace pavane {

// The deadlock at the end of a stuck run that another check has found, where it takes no search to see one.
std::optional<Stall> deadlock_after_stuck_run(Context& context);
// Plays the projected system on, with concrete values, from the runs that other checks have found to go wrong.
std::optional<Stall> play_to_deadlock(Context& context);

}  // namespace pavane
