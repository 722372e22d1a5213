#pragma once

#include <functional>
#include <vector>

#include "automaton/load.hpp"
#include "checks/check.hpp"
#include "cli/inputs.hpp"
#include "report/report.hpp"

namespace pavane {

struct BatchOptions {
  LoadOptions load;
  CheckOptions check;
  bool suggest = false;  // look for repairs
  double timeout = 0;    // for each protocol
  unsigned jobs = 0;     // 0 is one for each core
};

// Reads and checks the inputs on several threads. The report is in the order of the inputs, and `on_file` sees each
// part of it as soon as those before it are done.
Report check_inputs(const std::vector<Input>& inputs, const BatchOptions& options,
                    const std::function<void(const FileReport&)>& on_file);

}  // namespace pavane
