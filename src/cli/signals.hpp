#pragma once

#include "support/deadline.hpp"

namespace pavane {

// From now on, a signal that ends the program first removes a file that is half written, and the progress line.
void handle_signals();

// While one exists, such a signal only cancels the deadline, and the program dies of it when this goes. It is for work
// that changes several files, and must either finish or tidy up.
class SignalsPutOff {
 public:
  explicit SignalsPutOff(const Deadline& deadline);
  SignalsPutOff(const SignalsPutOff&) = delete;
  SignalsPutOff& operator=(const SignalsPutOff&) = delete;
  ~SignalsPutOff();
};

}  // namespace pavane
