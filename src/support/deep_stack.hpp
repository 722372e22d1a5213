#pragma once

#include <functional>

namespace pavane {

// Terms and trees are walked recursively, and the readers' nesting limits assume a stack as large as these give.

// Runs `work` on a new thread and waits for it. What it throws is thrown again here.
void run_on_deep_stack(const std::function<void()>& work);
// Runs `work`, which must not throw, on a new thread that nobody waits for.
void start_on_deep_stack(std::function<void()> work);

}  // namespace pavane
