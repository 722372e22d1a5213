#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/deadline.hpp"

namespace pavane {

struct ProgramResult {
  bool succeeded = false;
  bool timed_out = false;
  std::string output;
  std::string errors;
};

// Runs a program of the PATH, with no shell in between, and kills it at the deadline. Throws std::system_error if it
// cannot be started.
ProgramResult run_program(std::vector<std::string> arguments, std::string_view input, const Deadline& deadline);

}  // namespace pavane
