#include "syntax/excerpt.hpp"

#include <array>

#include "support/spelling.hpp"

namespace pavane {

Excerpt::Excerpt(const SourcePointer& file) : Excerpt(file, {0, static_cast<std::uint32_t>(file->text().size())}) {}

Excerpt::Excerpt(SourcePointer file, ByteRange range) : file_(std::move(file)), range_(range) {}

Excerpt::Excerpt(SourcePointer file, const std::vector<ByteRange>& pieces, Quoting quoting)
    : Excerpt(std::move(file), {pieces.front().begin, pieces.back().end}) {
  if (pieces.size() == 1 && text().find_first_of(quoting == Quoting::Html ? "&<" : "&\\") == std::string_view::npos)
    return;
  bool in_string = false;
  for (const ByteRange piece : pieces) {
    if (quoting == Quoting::Html) {
      strip_markup(piece);
    } else {
      unescape(piece, quoting, in_string);
    }
  }
  offsets_.push_back(range_.end);
}

void Excerpt::unescape(ByteRange piece, Quoting quoting, bool& in_string) {
  const std::string& source = file_->text();
  const char quote = source[piece.end];
  const bool dot = quoting == Quoting::Dot;
  bool escaped = false;  // by a backslash of the inner text
  for (std::uint32_t at = piece.begin; at < piece.end; ++at) {
    const std::uint32_t start = at;
    if (const std::uint32_t size = dot && !in_string ? append_entity(at) : 0; size > 0) {
      at += size - 1;
      continue;
    }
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

// A line break is a space, and any other tag is nothing.
void Excerpt::strip_markup(ByteRange piece) {
  const std::string_view source = file_->text();
  for (std::uint32_t at = piece.begin; at < piece.end;) {
    if (const std::uint32_t size = append_entity(at); size > 0) {
      at += size;
      continue;
    }
    const bool tag = source[at] == '<';
    if (!tag || lower_case(source.substr(at, 3)) == "<br") {
      unescaped_ += tag ? ' ' : source[at];
      offsets_.push_back(at);
    }
    at = tag ? static_cast<std::uint32_t>(source.find('>', at)) + 1 : at + 1;
  }
}

std::uint32_t Excerpt::append_entity(std::uint32_t at) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 14> kEntities{{{"&lt;", "<"},
                                                                                     {"&gt;", ">"},
                                                                                     {"&amp;", "&"},
                                                                                     {"&quot;", "\""},
                                                                                     {"&apos;", "'"},
                                                                                     {"&#39;", "'"},
                                                                                     {"&#45;", "-"},
                                                                                     {"&nbsp;", " "},
                                                                                     {"&rarr;", "->"},
                                                                                     {"&#8594;", "->"},
                                                                                     {"&#x2192;", "->"},
                                                                                     {"&le;", "<="},
                                                                                     {"&ge;", ">="},
                                                                                     {"&ne;", "<>"}}};
  const std::string_view rest = std::string_view(file_->text()).substr(at);
  if (rest[0] != '&') return 0;
  for (const auto& [entity, meaning] : kEntities) {
    if (!rest.starts_with(entity)) continue;
    unescaped_ += meaning;
    offsets_.insert(offsets_.end(), meaning.size(), at);
    return static_cast<std::uint32_t>(entity.size());
  }
  return 0;
}

std::string_view Excerpt::text() const {
  return offsets_.empty() ? std::string_view(file_->text()).substr(range_.begin, range_.size()) : unescaped_;
}

ByteRange Excerpt::locate(std::size_t begin, std::size_t end) const {
  if (!offsets_.empty()) return {offsets_[begin], offsets_[end]};
  return {range_.begin + static_cast<std::uint32_t>(begin), range_.begin + static_cast<std::uint32_t>(end)};
}

}  // namespace pavane
