#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cli/inputs.hpp"

namespace pavane {

// Calls `check` now, and again whenever an input is saved, added or removed. `check` gives the other files that it
// read, and those are watched too.
[[noreturn]] void watch_inputs(const std::vector<std::string>& paths,
                               const std::function<std::vector<std::string>(const std::vector<Input>&)>& check);

}  // namespace pavane
