#pragma once

#include <string>
#include <vector>

#include "syntax/source.hpp"

namespace pavane {

struct Edit {
  ByteRange range;
  std::string text;  // that takes its place
};

// A change to one file.
struct Fix {
  std::string title;  // such as "change `<` to `<=`"
  SourcePointer file;
  std::vector<Edit> edits;  // in order, and apart
};

std::string edited(std::string_view text, const std::vector<Edit>& edits);

// A text and what edits have made of each of its lines, so that the difference needs no search.
class Revision {
 public:
  explicit Revision(std::string_view text);

  // Their ranges are in the text as it is now.
  void apply(const std::vector<Edit>& edits);

  struct Line {
    char mark;         // '-', '+' or ' '
    std::string text;  // with its line end, if it has one
  };
  struct Hunk {
    std::size_t old_line;  // where it begins, from 1
    std::size_t new_line;
    std::vector<Line> lines;
  };
  std::vector<Hunk> hunks(std::size_t context) const;
  // As `patch` and `git apply` read it.
  std::string unified_diff(const std::string& path) const;

 private:
  std::vector<Line> all_lines() const;

  std::vector<std::string> before_;
  std::vector<std::string> after_;
};

}  // namespace pavane
