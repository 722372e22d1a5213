// Scribble as its words, each with the part that it plays. It serves tools that must keep the text, and it survives
// syntax errors.
#pragma once

#include <string_view>
#include <vector>

#include "syntax/diagnostic_log.hpp"

namespace pavane {

struct Word {
  ByteRange range;
  std::string_view text;
  // The rule of grammar/ that took it, and the one round that. The rules for mere names do not count.
  std::string_view rule;
  std::string_view outer;
  bool is_name = false;
  bool opens_rule = false;
  bool opens_statement = false;  // or a declaration

  bool is(std::string_view sign, std::string_view of_rule) const { return text == sign && rule == of_rule; }
};

enum class Annotated : std::uint8_t { AsOneWord, WordByWord };

// In order. What a syntax error made the parser skip is left out, and only comments and spaces are otherwise.
std::vector<Word> read_words(const SourcePointer& file, Annotated annotations, DiagnosticLog& log);

}  // namespace pavane
