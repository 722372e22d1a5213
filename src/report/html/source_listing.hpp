#pragma once

#include <string>
#include <vector>

#include "syntax/source.hpp"

namespace pavane {

struct SourceMark {
  Span span;
  std::string style;  // error, warning or unknown
  std::string message;
  std::string anchor;  // of the finding that it links to
};

// The numbered lines, each with the id PREFIX-NUMBER, and with the marks that are on it. Of a long file it gives only
// the lines near a mark.
std::string source_listing(const SourceFile& file, const std::vector<SourceMark>& marks, const std::string& prefix);

}  // namespace pavane
