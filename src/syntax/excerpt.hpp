#pragma once

#include <string>
#include <vector>

#include "syntax/source.hpp"

namespace pavane {

// Text to parse: a whole file, or the inside of quotes with its escapes undone. It remembers where each byte was
// written, so that an error inside an annotation or a label points into it.
class Excerpt {
 public:
  enum class Quoting : std::uint8_t { Annotation, Dot, Html };

  explicit Excerpt(const SourcePointer& file);
  Excerpt(SourcePointer file, ByteRange range);
  // `pieces` lie between their quotes, and are joined.
  Excerpt(SourcePointer file, const std::vector<ByteRange>& pieces, Quoting quoting);

  const SourcePointer& file() const { return file_; }
  std::string_view text() const;
  // From offsets into text() to offsets into the file.
  ByteRange locate(std::size_t begin, std::size_t end) const;
  Span span(std::size_t begin, std::size_t end) const { return span_of(file_, locate(begin, end)); }
  Span span() const { return span_of(file_, range_); }

 private:
  void unescape(ByteRange piece, Quoting quoting, bool& in_string);
  void strip_markup(ByteRange piece);
  // Appends what the character entity at `at` stands for and returns its length, or 0 if there is none.
  std::uint32_t append_entity(std::uint32_t at);

  SourcePointer file_;
  ByteRange range_;
  // Both are empty when the text is exactly the range.
  std::string unescaped_;
  std::vector<std::uint32_t> offsets_;
};

}  // namespace pavane
