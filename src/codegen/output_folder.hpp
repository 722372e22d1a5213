#pragma once

#include <stdexcept>
#include <string>

#include "codegen/generate.hpp"

namespace pavane {

struct CannotWrite : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct FolderChanges {
  std::size_t written = 0;
  std::size_t unchanged = 0;
  std::size_t removed = 0;
};

// Writes the wanted files, brings up to date those of the others that are there, and removes those that the protocol
// no longer has. Only files that Pavane wrote, and that nobody has edited since, are ever replaced or removed: each
// starts with a checksum of its path and text. If anything else is in the way, it throws CannotWrite before any change.
// At the deadline it throws GaveUp, with no change either.
FolderChanges write_generated(const GeneratedCode& code, const std::string& folder, const Deadline& deadline);

}  // namespace pavane
