#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "support/deadline.hpp"

namespace pavane {

// Interrupts a call that runs too long. Z3's own timer can deadlock, and its work limit does not cover every theory.
class Watchdog {
 public:
  explicit Watchdog(std::function<void()> interrupt);
  ~Watchdog();

  // Watches from its construction to its destruction.
  class Watch {
   public:
    Watch(Watchdog& watchdog, const Deadline& deadline, std::chrono::milliseconds patience);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

   private:
    Watchdog& watchdog_;
  };

  // Whether it has interrupted anything since this was last asked.
  bool barked();

 private:
  void patrol();

  std::function<void()> interrupt_;
  std::mutex mutex_;
  std::condition_variable wake_;
  const Deadline* deadline_ = nullptr;  // set while a call is watched
  Deadline::Clock::time_point give_up_at_;
  bool barked_ = false;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace pavane
