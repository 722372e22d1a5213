#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "syntax/source.hpp"

namespace pavane::repl {

// Ends a command, and leaves the shell as it was.
struct Mistake : std::runtime_error {
  explicit Mistake(std::vector<Diagnostic> found) : std::runtime_error("mistake"), diagnostics(std::move(found)) {}
  std::vector<Diagnostic> diagnostics;  // a span without a file has columns of the command line
};

// A part of a command line, without the spaces around it, that knows where it stands.
class Phrase {
 public:
  explicit Phrase(std::string_view line) : Phrase(line, 0, line.size()) {}

  std::string text() const { return std::string(view()); }
  std::string_view view() const { return line_.substr(begin_, end_ - begin_); }
  bool empty() const { return begin_ == end_; }
  Span span() const;

  // These take something off the front, and give an empty phrase if it is not there.
  Phrase take_name();  // letters, digits and underscores
  Phrase take_word();  // up to a space; quotes around it are dropped, and may hold spaces
  bool take(std::string_view prefix);

  // A separator counts outside strings and brackets. One that is a word must stand alone.
  std::vector<Phrase> split(std::string_view separator) const;
  std::optional<std::pair<Phrase, Phrase>> split_first(std::string_view separator) const;
  std::optional<std::pair<Phrase, Phrase>> split_last(std::string_view separator) const;
  // What is between the parentheses, if they are the first and the last character.
  std::optional<Phrase> inside_parentheses() const;
  // From the start of this phrase to the start of a later one.
  Phrase up_to(const Phrase& rest) const { return {line_, begin_, std::max(begin_, rest.begin_)}; }

  [[noreturn]] void reject(std::string message, std::string hint = "") const;
  void expect_empty() const;

 private:
  Phrase(std::string_view line, std::size_t begin, std::size_t end);
  Phrase take_bytes(std::size_t count);
  std::vector<std::size_t> find_all(std::string_view separator) const;
  std::pair<Phrase, Phrase> around(std::size_t at, std::size_t length) const;

  std::string_view line_;
  std::size_t begin_;
  std::size_t end_;
};

bool is_name_character(char character);
// "a, b, c", cut short if it is long.
std::string comma_list(const std::vector<std::string>& items);
// "did you mean 'x'?", or else the introduction and the candidates.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates, std::string_view otherwise);

}  // namespace pavane::repl
