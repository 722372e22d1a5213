// What to say of a syntax error whose cause is not evident.
#pragma once

#include "syntax/reader/explain.hpp"

namespace pavane::reader {

// "expected …, found …"
std::string describe_mismatch(const Mismatch& mismatch);
// An example of the construct that was being read.
std::string shape_hint(const Mismatch& mismatch);

}  // namespace pavane::reader
