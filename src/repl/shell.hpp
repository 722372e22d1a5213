#pragma once

#include <cstdint>
#include <string>

#include "automaton/load.hpp"
#include "checks/check.hpp"
#include "report/style.hpp"

namespace pavane {

struct ShellOptions {
  std::string path;  // empty for none
  LoadOptions load;
  CheckOptions check;
  double timeout = 0;  // for each command, in seconds; 0 is none
  bool interactive = false;
  Style output_style;
  Style error_style;
};

// From the best to the worst. At a terminal it is always Passed.
enum class ShellOutcome : std::uint8_t { Passed, ExpectationFailed, Error };

// Carries out the commands on standard input, until it ends or one of them is `quit`.
ShellOutcome run_shell(const ShellOptions& options);

}  // namespace pavane
