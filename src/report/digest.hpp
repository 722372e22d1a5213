#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace pavane {

// FNV-1a, in hexadecimal. It is of the pieces one after another. It detects accidents, and must stay the same in every
// version: users' generated files and their SARIF alerts hold it.
inline std::string digest(std::initializer_list<std::string_view> pieces) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const std::string_view text : pieces) {
    for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3ULL;
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace pavane
