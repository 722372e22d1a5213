#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <stdexcept>

namespace pavane {

// Thrown by work that stops early. The text says why, and becomes the reason of an `unknown`.
struct GaveUp : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// When to stop working. Copies share their cancellation.
class Deadline {
 public:
  using Clock = std::chrono::steady_clock;

  Deadline() = default;  // never, unless cancelled
  static Deadline after(double seconds);
  // As users give it, with 0 for none.
  static Deadline time_limit(double seconds) { return seconds > 0 ? after(seconds) : Deadline(); }

  // Safe to call from another thread or a signal handler.
  void cancel() const { cancelled_->store(true); }
  bool cancelled() const { return cancelled_->load(); }
  bool passed() const { return cancelled() || Clock::now() >= end_; }
  Clock::time_point end() const { return end_; }
  const char* reason() const { return cancelled() ? "the check was cancelled" : "the time limit was reached"; }
  void throw_if_passed() const;

 private:
  Clock::time_point end_ = Clock::time_point::max();
  std::shared_ptr<std::atomic<bool>> cancelled_ = std::make_shared<std::atomic<bool>>(false);
};

}  // namespace pavane
