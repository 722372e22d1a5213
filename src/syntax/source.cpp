#include "syntax/source.hpp"

#include <algorithm>

#include "support/unicode.hpp"

namespace pavane {

SourceFile::SourceFile(std::string path, std::string text) : path_(std::move(path)), text_(std::move(text)) {
  line_starts_.push_back(0);
  for (auto end = text_.find('\n'); end != std::string::npos; end = text_.find('\n', end + 1)) {
    line_starts_.push_back(end + 1);
  }
  for (std::uint32_t offset = 0; offset < text_.size(); ++offset) {
    if (continues_character(text_[offset])) trailing_bytes_.push_back(offset);
  }
}

std::string_view SourceFile::line(int number) const {
  if (number < 1 || number > line_count()) return {};
  const std::string_view rest = std::string_view(text_).substr(line_starts_[static_cast<std::size_t>(number) - 1]);
  return rest.substr(0, rest.find('\n'));
}

int SourceFile::line_of(std::size_t offset) const {
  return static_cast<int>(std::ranges::upper_bound(line_starts_, offset) - line_starts_.begin());
}

int SourceFile::column_of(std::size_t offset) const {
  const std::size_t start = line_starts_[static_cast<std::size_t>(line_of(offset)) - 1];
  const auto trailing =
      std::ranges::lower_bound(trailing_bytes_, offset) - std::ranges::lower_bound(trailing_bytes_, start);
  return static_cast<int>(offset - start) - static_cast<int>(trailing) + 1;
}

Span span_of(const SourcePointer& file, ByteRange range) {
  return {file, file->line_of(range.begin), file->column_of(range.begin), file->line_of(range.end),
          file->column_of(range.end)};
}

bool Allowed::covers(const Span& span) const {
  for (const Span* at = &span; at != nullptr; at = at->called_from ? &at->called_from->span : nullptr) {
    if (at->file == comment.file && first_line <= at->line && at->line <= last_line) return true;
  }
  return false;
}

Diagnostic error_in(const SourcePointer& file, std::string message, std::string hint) {
  Diagnostic error{.message = std::move(message), .hint = std::move(hint)};
  error.span.file = file;
  return error;
}

}  // namespace pavane
