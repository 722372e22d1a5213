#include "support/deadline.hpp"

#include <algorithm>

namespace pavane {

Deadline Deadline::after(double seconds) {
  constexpr double kLongest = 1e9;  // more would overflow the clock
  Deadline deadline;
  const std::chrono::duration<double> length(std::min(seconds, kLongest));
  deadline.end_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(length);
  return deadline;
}

void Deadline::throw_if_passed() const {
  if (passed()) throw GaveUp(reason());
}

}  // namespace pavane
