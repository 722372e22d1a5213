#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "repl/session.hpp"

namespace pavane::repl {

struct Completion {
  std::string typed;                    // the end of the line, which each candidate starts with
  std::vector<std::string> candidates;  // sorted; a folder ends in a slash
  bool ends_word = true;                // false where a bracket or a comma is likely to follow
};

// For the part of a line that is before the cursor.
Completion complete(const Session& session, std::string_view line);

}  // namespace pavane::repl
