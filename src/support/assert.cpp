#include "support/assert.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <cstdlib>

namespace pavane {

void assertion_failed(const char* condition, const char* file, int line) {
  fmt::print(stderr, "{}:{}: internal error: {} does not hold\n", file, line, condition);
  std::abort();
}

}  // namespace pavane
