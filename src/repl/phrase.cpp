#include "repl/phrase.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "logic/value.hpp"
#include "support/spelling.hpp"

namespace pavane::repl {
namespace {

bool is_blank(char character) { return character == ' ' || character == '\t' || character == '\r'; }

}  // namespace

bool is_name_character(char character) {
  const auto between = [&](char low, char high) { return low <= character && character <= high; };
  return between('a', 'z') || between('A', 'Z') || between('0', '9') || character == '_' || (character & 0x80) != 0;
}

Phrase::Phrase(std::string_view line, std::size_t begin, std::size_t end) : line_(line), begin_(begin), end_(end) {
  while (begin_ < end_ && is_blank(line_[begin_])) ++begin_;
  while (begin_ < end_ && is_blank(line_[end_ - 1])) --end_;
}

Span Phrase::span() const {
  const auto column = [&](std::size_t at) { return static_cast<int>(code_points(line_.substr(0, at))) + 1; };
  return {nullptr, 1, column(begin_), 1, column(end_)};
}

Phrase Phrase::take_bytes(std::size_t count) {
  const Phrase taken(line_, begin_, begin_ + count);
  *this = Phrase(line_, begin_ + count, end_);
  return taken;
}

Phrase Phrase::take_name() {
  const std::string_view rest = view();
  return take_bytes(static_cast<std::size_t>(std::ranges::find_if_not(rest, is_name_character) - rest.begin()));
}

Phrase Phrase::take_word() {
  const std::string_view rest = view();
  if (!rest.starts_with('"') && !rest.starts_with('\'')) {
    return take_bytes(static_cast<std::size_t>(std::ranges::find_if(rest, is_blank) - rest.begin()));
  }
  const std::size_t close = rest.find(rest.front(), 1);
  if (close == std::string_view::npos) reject("this quote is never closed");
  const Phrase quoted = take_bytes(close + 1);
  return {line_, quoted.begin_ + 1, quoted.end_ - 1};
}

bool Phrase::take(std::string_view prefix) {
  if (!view().starts_with(prefix)) return false;
  take_bytes(prefix.size());
  return true;
}

std::vector<std::size_t> Phrase::find_all(std::string_view separator) const {
  std::vector<std::size_t> found;
  const auto joins_name = [&](std::size_t at) { return at >= begin_ && at < end_ && is_name_character(line_[at]); };
  const bool word = is_name_character(separator.front());
  char quote = 0;
  int depth = 0;
  for (std::size_t at = begin_; at < end_; ++at) {
    const char character = line_[at];
    if (quote != 0) {
      at += character == '\\' ? 1 : 0;
      if (character == quote) quote = 0;
    } else if (character == '"' || character == '\'') {
      quote = character;
    } else if (const std::size_t bracket = std::string_view("([{)]}").find(character);
               bracket != std::string_view::npos) {
      depth += bracket < 3 ? 1 : -1;
    } else if (depth == 0 && line_.substr(at, end_ - at).starts_with(separator) &&
               !(word && (joins_name(at - 1) || joins_name(at + separator.size())))) {
      found.push_back(at);
      at += separator.size() - 1;
    }
  }
  return found;
}

std::pair<Phrase, Phrase> Phrase::around(std::size_t at, std::size_t length) const {
  return {Phrase(line_, begin_, at), Phrase(line_, at + length, end_)};
}

std::vector<Phrase> Phrase::split(std::string_view separator) const {
  std::vector<Phrase> parts;
  std::size_t from = begin_;
  for (const std::size_t at : find_all(separator)) {
    parts.push_back(Phrase(line_, from, at));
    from = at + separator.size();
  }
  if (!empty()) parts.push_back(Phrase(line_, from, end_));
  return parts;
}

std::optional<std::pair<Phrase, Phrase>> Phrase::split_first(std::string_view separator) const {
  const std::vector<std::size_t> found = find_all(separator);
  return found.empty() ? std::nullopt : std::optional(around(found.front(), separator.size()));
}

std::optional<std::pair<Phrase, Phrase>> Phrase::split_last(std::string_view separator) const {
  const std::vector<std::size_t> found = find_all(separator);
  return found.empty() ? std::nullopt : std::optional(around(found.back(), separator.size()));
}

std::optional<Phrase> Phrase::inside_parentheses() const {
  if (!view().starts_with('(') || !view().ends_with(')')) return std::nullopt;
  return Phrase(line_, begin_ + 1, end_ - 1);
}

void Phrase::reject(std::string message, std::string hint) const {
  throw Mistake({{Severity::Error, span(), std::move(message), std::move(hint)}});
}

void Phrase::expect_empty() const {
  if (!empty()) reject("nothing more was expected here");
}

std::string comma_list(const std::vector<std::string>& items) {
  constexpr std::size_t kMostListed = 24;
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), kMostListed); ++i) text += (i == 0 ? "" : ", ") + items[i];
  return items.size() > kMostListed ? fmt::format("{} and {} more", text, items.size() - kMostListed) : text;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates, std::string_view otherwise) {
  std::string close = word.empty() ? "" : did_you_mean(word, candidates);
  if (!close.empty() || candidates.empty()) return close;
  return fmt::format("{} {}", otherwise, comma_list(candidates));
}

}  // namespace pavane::repl
