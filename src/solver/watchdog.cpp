#include "solver/watchdog.hpp"

#include <utility>

namespace pavane {

Watchdog::Watchdog(std::function<void()> interrupt) : interrupt_(std::move(interrupt)), thread_([this] { patrol(); }) {}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

Watchdog::Watch::Watch(Watchdog& watchdog, const Deadline& deadline, std::chrono::milliseconds patience)
    : watchdog_(watchdog) {
  const std::lock_guard lock(watchdog_.mutex_);
  watchdog_.deadline_ = &deadline;
  watchdog_.give_up_at_ = Deadline::Clock::now() + patience;
}

Watchdog::Watch::~Watch() {
  const std::lock_guard lock(watchdog_.mutex_);
  watchdog_.deadline_ = nullptr;
}

bool Watchdog::barked() {
  const std::lock_guard lock(mutex_);
  return std::exchange(barked_, false);
}

// It polls, because a cancellation may come from a signal handler, and waking it would cost more than most queries.
void Watchdog::patrol() {
  constexpr std::chrono::milliseconds kInterval(25);
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, kInterval, [this] { return closing_; })) {
    if (deadline_ != nullptr && (deadline_->passed() || Deadline::Clock::now() > give_up_at_)) {
      barked_ = true;
      interrupt_();
    }
  }
}

}  // namespace pavane
