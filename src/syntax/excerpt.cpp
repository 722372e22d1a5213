#include "syntax/excerpt.hpp"

namespace pavane {

Excerpt::Excerpt(const SourcePointer& file) : Excerpt(file, {0, static_cast<std::uint32_t>(file->text().size())}) {}

Excerpt::Excerpt(SourcePointer file, ByteRange range) : file_(std::move(file)), range_(range) {}

Excerpt::Excerpt(SourcePointer file, const std::vector<ByteRange>& pieces, Quoting quoting)
    : Excerpt(std::move(file), {pieces.front().begin, pieces.back().end}) {
  if (pieces.size() == 1 && text().find('\\') == std::string_view::npos) return;
  bool in_string = false;
  for (const ByteRange piece : pieces) unescape(piece, quoting, in_string);
  offsets_.push_back(range_.end);
}

void Excerpt::unescape(ByteRange piece, Quoting quoting, bool& in_string) {
  const std::string& source = file_->text();
  const char quote = source[piece.end];
  const bool dot = quoting == Quoting::Dot;
  bool escaped = false;  // by a backslash of the inner text
  for (std::uint32_t at = piece.begin; at < piece.end; ++at) {
    const std::uint32_t start = at;
    char c = source[at];
    if (c == '\\') {
      const char next = source[at + 1];
      if (next == quote || (next == '\\' && quote == '"')) {
        c = source[++at];
      } else if (dot && next == '\n') {
        ++at;
        continue;
      } else if (dot && !in_string && (next == 'n' || next == 'l' || next == 'r')) {
        ++at;
        c = ' ';
      }
    }
    if (c == '"' && !escaped) in_string = !in_string;
    escaped = c == '\\' && !escaped;
    unescaped_ += c;
    offsets_.push_back(start);
  }
}

std::string_view Excerpt::text() const {
  return offsets_.empty() ? std::string_view(file_->text()).substr(range_.begin, range_.size()) : unescaped_;
}

ByteRange Excerpt::locate(std::size_t begin, std::size_t end) const {
  if (!offsets_.empty()) return {offsets_[begin], offsets_[end]};
  return {range_.begin + static_cast<std::uint32_t>(begin), range_.begin + static_cast<std::uint32_t>(end)};
}

}  // namespace pavane
