#include "cli/trace_input.hpp"

#include <algorithm>

#include "syntax/decode.hpp"

namespace pavane {
namespace {

bool first_line_ends_in_return(std::string_view text) {
  text = text.substr(0, text.find('\n'));
  return text.find_first_not_of('\r', text.find('\r')) != std::string_view::npos;
}

std::string with_line_feeds(std::string text) {
  for (std::size_t at = text.find('\r'); at != std::string::npos; at = text.find('\r', at + 1)) {
    if (text[at + 1] != '\n') text[at] = '\n';
  }
  return text;
}

}  // namespace

TraceInput::TraceInput(const std::string& path) : reader_(path) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (reader_.peek(1).starts_with(kByteOrderMark)) reader_.skip(kByteOrderMark.size());
  if (is_wide_text(reader_.peek(1))) {
    const std::string bytes = reader_.all_the_rest();
    unread_ = whole_.emplace(decode_text(bytes).value_or(bytes));
  } else if (first_line_ends_in_return(reader_.peek(1))) {
    unread_ = whole_.emplace(with_line_feeds(reader_.all_the_rest()));
  }
}

std::optional<std::string_view> TraceInput::next() {
  if (!whole_) return reader_.next();
  if (unread_.empty()) return std::nullopt;
  const std::string_view line = unread_.substr(0, unread_.find('\n'));
  unread_.remove_prefix(std::min(line.size() + 1, unread_.size()));
  return line;
}

}  // namespace pavane
