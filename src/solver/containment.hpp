#pragma once

#include <functional>

#include "support/deadline.hpp"

namespace pavane {

// Runs foreign code that may end the process: by an exception that nothing can catch, by a fault such as a null
// pointer or a stack overflow, or by calling abort or exit. In each case this returns false instead. No destructor
// inside `work` has run then, so whatever it was working on must be left alone for good. Ordinary exceptions pass
// through.
bool survives(const std::function<void()>& work);

// Runs `work` on a thread of its own, and returns false without it if it is still running a moment after the deadline
// or `give_up_at`. So `work` must own all that it uses. It must not throw.
bool finishes(std::function<void()> work, const Deadline& deadline, Deadline::Clock::time_point give_up_at);

}  // namespace pavane
