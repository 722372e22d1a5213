#pragma once

#include <future>
#include <memory>

#include "solver/solver.hpp"
#include "support/deep_stack.hpp"

namespace pavane {

// Gives what `work` makes with a new solver, or throws GaveUp soon after the deadline even if Z3 does not stop. The
// work is then abandoned, so it must own all that it uses.
template <class Result, class Work>
Result solve_within(const Deadline& deadline, Work work) {
  constexpr std::chrono::milliseconds kPatience{300};
  const auto task = std::make_shared<std::packaged_task<Result()>>([deadline, work = std::move(work)] {
    Solver solver;
    solver.set_deadline(deadline);
    return work(solver);
  });
  std::future<Result> result = task->get_future();
  start_on_deep_stack([task] { (*task)(); });
  for (bool late = false; result.wait_for(kPatience) != std::future_status::ready; late = deadline.passed()) {
    if (late) throw GaveUp(deadline.reason());
  }
  return result.get();
}

}  // namespace pavane
