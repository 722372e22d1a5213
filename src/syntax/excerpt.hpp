#pragma once

#include <string>
#include <vector>

#include "syntax/source.hpp"

namespace pavane {

// Text to parse: a whole file, or the inside of quotes with its escapes undone. It remembers where each byte was
// written, so that an error inside an annotation or a label points into it.
class Excerpt {
 public:
  explicit Excerpt(const SourcePointer& file);
  Excerpt(SourcePointer file, ByteRange range);
  // These ranges lie between their quotes.
  static Excerpt of_annotation(SourcePointer file, ByteRange inside);
  // "a" + "b" as DOT's lexer reads it, which undoes only \" and a backslash before a line end.
  static Excerpt of_dot_string(SourcePointer file, const std::vector<ByteRange>& pieces);

  // The text that Graphviz draws for this as a label. A line break is a space, unless it is in a string literal.
  Excerpt as_label() const;
  Excerpt as_html_label() const;

  const SourcePointer& file() const { return file_; }
  std::string_view text() const;
  // From offsets into text() to offsets into the file.
  ByteRange locate(std::size_t begin, std::size_t end) const;
  Span span(std::size_t begin, std::size_t end) const { return span_of(file_, locate(begin, end)); }
  Span span() const { return span_of(file_, range_); }

 private:
  void append(std::string_view text, std::uint32_t offset);
  Excerpt finished() &&;

  SourcePointer file_;
  ByteRange range_;
  // Both are empty when the text is exactly the range.
  std::string unescaped_;
  std::vector<std::uint32_t> offsets_;
};

}  // namespace pavane
