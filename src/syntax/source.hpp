#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace pavane {

// Offsets into a file's text. The end is exclusive.
struct ByteRange {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  std::uint32_t size() const { return end - begin; }
};

// A file after decoding: UTF-8, with lines that end in '\n'.
class SourceFile {
 public:
  SourceFile(std::string path, std::string text);

  const std::string& path() const { return path_; }  // as the user gave it
  const std::string& text() const { return text_; }
  std::string_view text(ByteRange range) const { return std::string_view(text_).substr(range.begin, range.size()); }
  int line_count() const { return static_cast<int>(line_starts_.size()); }
  std::string_view line(int number) const;  // from 1, without its end; empty if there is none
  int line_of(std::size_t offset) const;
  int column_of(std::size_t offset) const;

 private:
  std::string path_;
  std::string text_;
  std::vector<std::size_t> line_starts_;
  std::vector<std::uint32_t> trailing_bytes_;  // of multi-byte characters, so that a column costs no scan of its line
};

using SourcePointer = std::shared_ptr<const SourceFile>;

struct CallSite;

// Lines and columns count from 1, in code points, and the end is exclusive. Line 0 means the whole file.
struct Span {
  std::shared_ptr<const SourceFile> file;
  int line = 0;
  int column = 0;
  int end_line = 0;
  int end_column = 0;
  std::shared_ptr<const CallSite> called_from;  // in a protocol that `do` has inlined, the call that made this copy
};

struct CallSite {
  std::string protocol;  // the one called
  Span span;             // of the `do`; its own `called_from` leads further out
};

// A comment `// pavane: allow KIND`, and the lines of its file that it applies to.
struct Allowed {
  std::string kind;  // as written: the readers do not know the kinds
  Span comment;
  int first_line = 0;
  int last_line = 0;

  // Whether it applies to the span, or to a call that leads to it.
  bool covers(const Span& span) const;
};

Span span_of(const SourcePointer& file, ByteRange range);

enum class Severity : std::uint8_t { Error, Warning };

struct Diagnostic {
  Severity severity = Severity::Error;
  Span span;
  std::string message;
  std::string hint;  // the suggested fix, if there is one
};

// An error in a file as a whole.
Diagnostic error_in(const SourcePointer& file, std::string message, std::string hint = "");

}  // namespace pavane
