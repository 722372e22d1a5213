#include "syntax/excerpt.hpp"

#include "support/spelling.hpp"
#include "support/unicode.hpp"
#include "syntax/entities.hpp"

namespace pavane {
namespace {

// Follows a text, a character at a time, into and out of its string literals.
class LiteralTracker {
 public:
  bool inside() const { return quote_ != 0; }
  void pass(char c) {
    if (quote_ == 0 && (c == '"' || c == '\'')) {
      quote_ = c;
    } else if (c == quote_ && !escaped_) {
      quote_ = 0;
    }
    escaped_ = c == '\\' && !escaped_;
  }

 private:
  char quote_ = 0;
  bool escaped_ = false;
};

}  // namespace

Excerpt::Excerpt(const SourcePointer& file) : Excerpt(file, {0, static_cast<std::uint32_t>(file->text().size())}) {}

Excerpt::Excerpt(SourcePointer file, ByteRange range) : file_(std::move(file)), range_(range) {}

Excerpt Excerpt::of_annotation(SourcePointer file, ByteRange inside) {
  Excerpt read(std::move(file), inside);
  if (read.text().find('\\') == std::string_view::npos) return read;
  const std::string_view source = read.file_->text();
  const char quote = source[inside.end];
  for (std::uint32_t at = inside.begin; at < inside.end; ++at) {
    const std::uint32_t start = at;
    if (source[at] == '\\' && (source[at + 1] == quote || (source[at + 1] == '\\' && quote == '"'))) ++at;
    read.append(source.substr(at, 1), start);
  }
  return std::move(read).finished();
}

Excerpt Excerpt::of_dot_string(SourcePointer file, const std::vector<ByteRange>& pieces) {
  Excerpt read(std::move(file), {pieces.front().begin, pieces.back().end});
  if (pieces.size() == 1 && read.text().find('\\') == std::string_view::npos) return read;
  const std::string_view source = read.file_->text();
  for (const ByteRange piece : pieces) {
    for (std::uint32_t at = piece.begin; at < piece.end; ++at) {
      const std::string_view written = source.substr(at, source[at] == '\\' ? 2 : 1);
      read.append(written == "\\\"" ? "\"" : written == "\\\n" ? "" : written, at);
      if (written.size() == 2) ++at;
    }
  }
  return std::move(read).finished();
}

Excerpt Excerpt::as_label() const {
  const std::string_view written = text();
  if (written.find_first_of("&\\") == std::string_view::npos) return *this;
  Excerpt drawn(file_, range_);
  LiteralTracker literal;
  for (std::size_t at = 0; at < written.size();) {
    std::string shown(1, written[at]);
    std::size_t size = 1;
    const std::string_view pair = written.substr(at, 2);
    if (const auto entity = leading_entity(written.substr(at))) {
      shown = utf8_of(entity->code);
      size = entity->size;
    } else if (pair == "\\\\") {
      size = 2;
    } else if (!literal.inside() && (pair == "\\n" || pair == "\\l" || pair == "\\r")) {
      shown = " ";
      size = 2;
    }
    literal.pass(shown[0]);
    drawn.append(shown, locate(at, at).begin);
    at += size;
  }
  return std::move(drawn).finished();
}

// Any tag but <br> is nothing.
Excerpt Excerpt::as_html_label() const {
  const std::string_view written = text();
  Excerpt drawn(file_, range_);
  for (std::size_t at = 0; at < written.size();) {
    const std::uint32_t offset = locate(at, at).begin;
    if (const auto entity = leading_entity(written.substr(at))) {
      drawn.append(utf8_of(entity->code), offset);
      at += entity->size;
    } else if (written[at] == '<') {
      if (lower_case(written.substr(at, 3)) == "<br") drawn.append(" ", offset);
      at = std::min(written.find('>', at), written.size()) + 1;
    } else {
      drawn.append(written.substr(at++, 1), offset);
    }
  }
  return std::move(drawn).finished();
}

void Excerpt::append(std::string_view text, std::uint32_t offset) {
  unescaped_ += text;
  offsets_.insert(offsets_.end(), text.size(), offset);
}

Excerpt Excerpt::finished() && {
  offsets_.push_back(range_.end);
  return std::move(*this);
}

std::string_view Excerpt::text() const {
  return offsets_.empty() ? std::string_view(file_->text()).substr(range_.begin, range_.size()) : unescaped_;
}

ByteRange Excerpt::locate(std::size_t begin, std::size_t end) const {
  if (!offsets_.empty()) return {offsets_[begin], offsets_[end]};
  return {range_.begin + static_cast<std::uint32_t>(begin), range_.begin + static_cast<std::uint32_t>(end)};
}

}  // namespace pavane
