#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <iostream>

#include "cli/command.hpp"
#include "cli/log.hpp"
#include "cli/progress.hpp"
#include "support/deep_stack.hpp"
#include "support/files.hpp"

namespace pavane {
namespace {

// Dying of the signal, rather than exiting, is what tells a calling shell to stop its own loop.
void tidy_and_die(int signal) {
  discard_unfinished_file();
  erase_progress_line();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void handle_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, tidy_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);  // as under nohup
  }
  std::signal(SIGXFSZ, SIG_IGN);  // so that a write past the size limit fails like any other
}

ExitStatus run_guarded(int count, const char* const* arguments) {
  ExitStatus status = ExitStatus::BadInput;
  try {
    run_on_deep_stack([&] { status = run_command_line(count, arguments); });
  } catch (const std::bad_alloc&) {
    log_error("out of memory");
  } catch (const std::exception& error) {
    log_error(error.what());
  }
  return status;
}

}  // namespace
}  // namespace pavane

int main(int count, char** arguments) {
  pavane::handle_signals();
  const pavane::ExitStatus status = pavane::run_guarded(count, arguments);
  std::cout.flush();
  std::fflush(nullptr);
  // A thread may still be inside Z3, which static destructors would pull from under it.
  std::_Exit(static_cast<int>(status));
}
