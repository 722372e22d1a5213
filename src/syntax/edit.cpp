#include "syntax/edit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <utility>

namespace pavane {
namespace {

std::vector<std::string> lines_with_ends(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    lines.emplace_back(text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1));
    text.remove_prefix(lines.back().size());
  }
  return lines;
}

}  // namespace

std::string edited(std::string_view text, const std::vector<Edit>& edits) {
  std::string result;
  std::size_t next = 0;
  for (const Edit& edit : edits) {
    result.append(text.substr(next, edit.range.begin - next)).append(edit.text);
    next = edit.range.end;
  }
  return result.append(text.substr(next));
}

Revision::Revision(std::string_view text) : before_(lines_with_ends(text)) {
  before_.emplace_back();  // for what is added at the end
  after_ = before_;
}

void Revision::apply(const std::vector<Edit>& edits) {
  for (auto edit = edits.rbegin(); edit != edits.rend(); ++edit) {
    std::size_t line = 0;
    std::size_t offset = edit->range.begin;
    while (line + 1 < after_.size() && offset >= after_[line].size() &&
           (after_[line].empty() || after_[line].back() == '\n'))
      offset -= after_[line++].size();
    std::string& changed = after_[line];
    // What reaches into later lines joins them to this one.
    while (line + 1 < after_.size() && offset + edit->range.size() >= changed.size())
      changed += std::exchange(after_[++line], {});
    changed.replace(offset, edit->range.size(), edit->text);
  }
}

std::vector<Revision::Line> Revision::all_lines() const {
  std::vector<Line> lines;
  for (std::size_t first = 0, end = 1; first < before_.size(); first = end++) {
    while (end < before_.size() && before_[first] != after_[first] && before_[end] != after_[end]) ++end;
    std::string old_text;
    std::string new_text;
    for (std::size_t i = first; i < end; ++i) {
      old_text += before_[i];
      new_text += after_[i];
    }
    const std::vector<std::string> removed = lines_with_ends(old_text);
    const std::vector<std::string> added = lines_with_ends(new_text);
    const auto [from, to] = std::ranges::mismatch(removed, added);
    const auto [from_end, to_end] =
        std::mismatch(removed.rbegin(), std::reverse_iterator(from), added.rbegin(), std::reverse_iterator(to));
    const auto put = [&](char mark, auto begin, auto stop) {
      std::for_each(begin, stop, [&](const std::string& text) { lines.push_back({mark, text}); });
    };
    put(' ', removed.begin(), from);
    put('-', from, from_end.base());
    put('+', to, to_end.base());
    put(' ', from_end.base(), removed.end());
  }
  return lines;
}

std::vector<Revision::Hunk> Revision::hunks(std::size_t context) const {
  const std::vector<Line> lines = all_lines();
  std::vector<Hunk> hunks;
  std::size_t old_line = 1;
  std::size_t new_line = 1;
  bool open = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const auto near = std::span(lines).first(std::min(lines.size(), i + context + 1)).subspan(i - std::min(i, context));
    const bool shown = std::ranges::any_of(near, [](const Line& line) { return line.mark != ' '; });
    if (shown && !open) hunks.push_back({old_line, new_line, {}});
    if (shown) hunks.back().lines.push_back(lines[i]);
    open = shown;
    old_line += lines[i].mark == '+' ? 0 : 1;
    new_line += lines[i].mark == '-' ? 0 : 1;
  }
  return hunks;
}

std::string Revision::unified_diff(const std::string& path) const {
  constexpr std::size_t kContext = 3;
  std::string diff;
  for (const Hunk& hunk : hunks(kContext)) {
    const auto without = [&](char mark) {
      return hunk.lines.size() - static_cast<std::size_t>(std::ranges::count(hunk.lines, mark, &Line::mark));
    };
    diff += fmt::format("@@ -{},{} +{},{} @@\n", hunk.old_line, without('+'), hunk.new_line, without('-'));
    for (const auto& [mark, text] : hunk.lines)
      diff += mark + text + (text.ends_with('\n') ? "" : "\n\\ No newline at end of file\n");
  }
  return diff.empty() ? diff : fmt::format("--- {0}\n+++ {0}\n{1}", path, diff);
}

}  // namespace pavane
