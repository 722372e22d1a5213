#pragma once

#include <csignal>

namespace pavane::repl {

// While one exists, Ctrl-C does not end the program but is noted here. Any thread may get the signal, so it is passed
// on through a pipe.
class Interruptions {
 public:
  Interruptions();
  Interruptions(const Interruptions&) = delete;
  Interruptions& operator=(const Interruptions&) = delete;
  ~Interruptions();

  // Whether there was one since this was last asked.
  bool take() const;
  // It is readable when there is one.
  int descriptor() const { return read_end_; }

 private:
  int read_end_ = -1;
  struct sigaction previous_ {};
};

}  // namespace pavane::repl
