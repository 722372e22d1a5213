#include "cli/signals.hpp"

#include <atomic>
#include <csignal>

#include "cli/progress.hpp"
#include "support/files.hpp"

namespace pavane {
namespace {

std::atomic<const Deadline*> work_to_cancel = nullptr;
std::atomic<int> signal_put_off = 0;

// Dying of the signal, rather than exiting, is what tells a calling shell to stop its own loop.
void tidy_and_die(int signal) {
  signal_put_off = signal;
  if (const Deadline* deadline = work_to_cancel) return deadline->cancel();
  discard_unfinished_file();
  erase_progress_line();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void handle_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, tidy_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);  // as under nohup
  }
  std::signal(SIGXFSZ, SIG_IGN);  // so that a write past the size limit fails like any other
}

SignalsPutOff::SignalsPutOff(const Deadline& deadline) { work_to_cancel = &deadline; }

SignalsPutOff::~SignalsPutOff() {
  work_to_cancel = nullptr;
  if (const int signal = signal_put_off) tidy_and_die(signal);
}

}  // namespace pavane
