#include "repl/interruptions.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <system_error>

namespace pavane::repl {
namespace {

std::atomic<int> interruption_pipe{-1};

void note_interruption(int /*signal*/) {
  const int saved = errno;
  [[maybe_unused]] const auto written = write(interruption_pipe.load(), "!", 1);
  errno = saved;
}

}  // namespace

Interruptions::Interruptions() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_NONBLOCK | O_CLOEXEC) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  }
  read_end_ = ends[0];
  interruption_pipe = ends[1];
  struct sigaction action {};
  action.sa_handler = note_interruption;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, &previous_);
}

Interruptions::~Interruptions() {
  sigaction(SIGINT, &previous_, nullptr);
  close(interruption_pipe.exchange(-1));
  close(read_end_);
}

bool Interruptions::take() const {
  bool any = false;
  for (char byte = 0; read(read_end_, &byte, 1) == 1;) any = true;
  return any;
}

}  // namespace pavane::repl
