#pragma once

#include <cstddef>

#include "support/deadline.hpp"

namespace pavane::well_formed {

inline constexpr const char* kOutOfWork = "the work limit was reached";

// Counts steps instead of time, so that the same input always gets the same answer.
class WorkBudget {
 public:
  WorkBudget(std::size_t steps, const Deadline& deadline) : left_(steps), deadline_(deadline) {}

  // Throws GaveUp when the steps are used up or the deadline has passed.
  void spend(std::size_t steps = 1) {
    constexpr std::size_t kCallsBetweenLooksAtTheClock = 1024;
    if (++calls_ % kCallsBetweenLooksAtTheClock == 0) deadline_.throw_if_passed();
    if (steps > left_) {
      left_ = 0;
      throw GaveUp(kOutOfWork);
    }
    left_ -= steps;
  }

  std::size_t left() const { return left_; }
  void refill(std::size_t steps) { left_ = steps; }
  const Deadline& deadline() const { return deadline_; }

 private:
  std::size_t left_;
  std::size_t calls_ = 0;
  const Deadline& deadline_;
};

}  // namespace pavane::well_formed
