#include <cstdio>
#include <cstdlib>
#include <iostream>

#include "cli/command.hpp"
#include "cli/log.hpp"
#include "cli/signals.hpp"
#include "support/deep_stack.hpp"

namespace pavane {
namespace {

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
