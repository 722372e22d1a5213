#pragma once

#include <string>
#include <vector>

#include "syntax/source.hpp"

namespace pavane {

// The `primaryLocationLineHash` that GitHub computes for each line of the file, from line 1. There are none if the
// file is not UTF-8, since GitHub then sees another text than ours.
std::vector<std::string> github_line_hashes(const SourceFile& file);

}  // namespace pavane
