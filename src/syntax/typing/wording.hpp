#pragma once

#include <string>

#include "logic/sort.hpp"

namespace pavane::typing {

// "an int", "a list<int>", "of sort 'Key'"
std::string a_value_of(const Sort& sort);
// Why an opaque sort has no such operation, and what may have been meant. Empty for any other.
std::string opaque_hint(const Sort& sort);

}  // namespace pavane::typing
