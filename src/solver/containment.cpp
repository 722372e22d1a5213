// Z3 is not run in a process of its own, because the library has no program to start and its caller may have threads.
// The handlers here act only on a thread that is inside `survives`, and otherwise defer to those that they replaced.
#include "solver/containment.hpp"

#include <algorithm>
#include <array>
#include <condition_variable>
#include <csetjmp>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "support/deep_stack.hpp"
#include "support/limits/solver.hpp"

namespace pavane {
namespace {

thread_local sigjmp_buf* way_out = nullptr;

void leave_if_contained() {
  if (way_out != nullptr) siglongjmp(*way_out, 1);
}

// `exit` destroys the objects of its own thread before it touches any others.
struct ExitTrap {
  ~ExitTrap() { leave_if_contained(); }
};

// A handler cannot run on the stack that has overflowed.
class SignalStack {
 public:
  SignalStack() {
    stack_t present{};
    if (sigaltstack(nullptr, &present) != 0 || (present.ss_flags & SS_DISABLE) == 0) return;
    memory_.resize(kBytes);
    const stack_t own{.ss_sp = memory_.data(), .ss_flags = 0, .ss_size = memory_.size()};
    sigaltstack(&own, nullptr);
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;
  ~SignalStack() {
    const stack_t none{.ss_sp = nullptr, .ss_flags = SS_DISABLE, .ss_size = 0};
    if (!memory_.empty()) sigaltstack(&none, nullptr);
  }

 private:
  static constexpr std::size_t kBytes = std::size_t{64} << 10;
  std::vector<char> memory_;
};

class Handlers {
 public:
  static const Handlers& installed() {
    static const Handlers handlers;
    return handlers;
  }

 private:
  static constexpr std::array kFaults{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

  Handlers() : earlier_terminate_(std::set_terminate(on_terminate)) {
    struct sigaction action {};
    action.sa_sigaction = on_fault;
    // The signal is not blocked, so jumping out of the handler leaves the mask as it was.
    action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;
    for (std::size_t i = 0; i < kFaults.size(); ++i) sigaction(kFaults.at(i), &action, &earlier_actions_.at(i));
  }

  static void on_terminate() {
    leave_if_contained();
    if (installed().earlier_terminate_ != nullptr) installed().earlier_terminate_();
    std::abort();
  }

  static void on_fault(int signal, siginfo_t* details, void* context) {
    leave_if_contained();
    const auto index = static_cast<std::size_t>(std::ranges::find(kFaults, signal) - kFaults.begin());
    const struct sigaction& earlier = installed().earlier_actions_.at(index);
    if ((earlier.sa_flags & SA_SIGINFO) != 0) return earlier.sa_sigaction(signal, details, context);
    if (earlier.sa_handler != SIG_DFL && earlier.sa_handler != SIG_IGN) return earlier.sa_handler(signal);
    sigaction(signal, &earlier, nullptr);
    raise(signal);
  }

  std::terminate_handler earlier_terminate_;
  std::array<struct sigaction, kFaults.size()> earlier_actions_{};
};

}  // namespace

bool survives(const std::function<void()>& work) {
  Handlers::installed();
  thread_local const SignalStack stack;
  thread_local const ExitTrap trap;
  struct Restore {
    sigjmp_buf* outer;
    ~Restore() { way_out = outer; }
  };
  const Restore restore{way_out};
  sigjmp_buf here;
  if (sigsetjmp(here, 0) != 0) return false;
  way_out = &here;
  work();
  return true;
}

bool finishes(std::function<void()> work, const Deadline& deadline, Deadline::Clock::time_point give_up_at) {
  constexpr std::chrono::milliseconds kInterval(25);
  struct Progress {
    std::mutex mutex;
    std::condition_variable ended;
    bool finished = false;
  };
  const auto progress = std::make_shared<Progress>();
  start_on_deep_stack([progress, work = std::move(work)]() mutable {
    std::exchange(work, nullptr)();
    const std::lock_guard lock(progress->mutex);
    progress->finished = true;
    progress->ended.notify_one();
  });
  std::unique_lock lock(progress->mutex);
  while (!progress->ended.wait_for(lock, kInterval, [&] { return progress->finished; })) {
    const auto now = Deadline::Clock::now();
    if (deadline.passed()) give_up_at = std::min(give_up_at, now);
    if (now > give_up_at + limits::solver::kDeafness) return false;
  }
  return true;
}

}  // namespace pavane
