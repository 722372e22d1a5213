#include "report/json_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "report/characters.hpp"

namespace pavane {

JsonWriter& JsonWriter::open(char opener, char closer, Layout layout) {
  separate();
  text_ += opener;
  levels_.push_back({closer, levels_.empty() ? layout : std::max(layout, levels_.back().layout)});
  return *this;
}

JsonWriter& JsonWriter::end() {
  const Level level = levels_.back();
  levels_.pop_back();
  if (!level.empty && level.layout == Layout::Lines) new_line();
  text_ += level.closer;
  return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  string(name);
  text_ += ": ";
  after_key_ = true;
  return *this;
}

JsonWriter& JsonWriter::string(std::string_view text) {
  const auto plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  separate();
  text_ += '"';
  while (true) {
    const auto run = static_cast<std::size_t>(std::ranges::find_if_not(text, plain) - text.begin());
    text_ += text.substr(0, run);
    text.remove_prefix(run);
    if (text.empty()) break;
    const auto [code, bytes] = take_character(text);
    if (code == '"' || code == '\\' || code == '\n') {
      text_ += {'\\', code == '\n' ? 'n' : bytes.front()};
    } else if (is_control(code)) {
      text_ += fmt::format("\\u{:04x}", static_cast<unsigned>(code));
    } else {
      text_ += bytes;
    }
  }
  text_ += '"';
  return *this;
}

JsonWriter& JsonWriter::literal(std::string_view json) {
  separate();
  text_ += json;
  return *this;
}

std::string JsonWriter::finish() {
  text_ += '\n';
  return std::move(text_);
}

void JsonWriter::separate() {
  if (std::exchange(after_key_, false) || levels_.empty()) return;
  const bool first = std::exchange(levels_.back().empty, false);
  const bool lines = levels_.back().layout == Layout::Lines;
  if (!first) text_ += lines ? "," : ", ";
  if (lines) new_line();
}

void JsonWriter::new_line() {
  text_ += '\n';
  text_.append(2 * levels_.size(), ' ');
}

}  // namespace pavane
