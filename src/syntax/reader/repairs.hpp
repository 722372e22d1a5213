#pragma once

#include "syntax/reader/explain.hpp"

namespace pavane::reader {

struct Repair {
  Diagnostic error;  // names the construct, and shows our spelling
  std::vector<TokenEdit> edits;
};

// If the mismatch comes of another language's way of saying something.
std::optional<Repair> find_repair(const Mismatch& mismatch);

}  // namespace pavane::reader
