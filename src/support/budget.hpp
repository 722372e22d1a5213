#pragma once

#include <cstddef>
#include <string>
#include <utility>

#include "support/deadline.hpp"

namespace pavane {

inline constexpr const char* kOutOfWork = "the work limit was reached";

// How much a piece of work may do. It counts steps and not time, so that the same input always gets the same answer,
// and it watches the deadline on the way. The sizes of budgets are in support/limits/.
class Budget {
 public:
  // `reason` becomes that of the `unknown`, so it says in the user's terms what there was too much of.
  Budget(std::size_t steps, Deadline deadline, std::string reason = kOutOfWork)
      : left_(steps), deadline_(std::move(deadline)), reason_(std::move(reason)) {}

  // For work that is worth nothing unless it is finished: throws GaveUp when the steps or the time are used up.
  void spend(std::size_t steps = 1) {
    if (!try_spend(steps)) throw GaveUp(reason_);
  }

  // For work that may stop anywhere: false when the steps are used up. It throws GaveUp only at the deadline.
  bool try_spend(std::size_t steps = 1) {
    constexpr std::size_t kStepsBetweenLooksAtTheClock = 256;
    if ((since_clock_ += steps + (steps == 0 ? 1 : 0)) >= kStepsBetweenLooksAtTheClock) {
      since_clock_ = 0;
      deadline_.throw_if_passed();
    }
    const bool affordable = steps <= left_;
    left_ = affordable ? left_ - steps : 0;
    return affordable;
  }

  std::size_t left() const { return left_; }
  bool spent() const { return left_ == 0; }
  void refill(std::size_t steps) { left_ = steps; }
  const Deadline& deadline() const { return deadline_; }

 private:
  std::size_t left_;
  std::size_t since_clock_ = 0;
  Deadline deadline_;
  std::string reason_;
};

}  // namespace pavane
