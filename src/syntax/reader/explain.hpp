#pragma once

#include <array>

#include "syntax/reader/syntax_errors.hpp"

namespace pavane::reader {

// A token that the grammar has no place for.
struct Mismatch {
  const Tokens& tokens;
  Language language;
  std::size_t start;  // the first token of its statement or declaration
  std::size_t offending;
  std::vector<std::string> expected;  // as the grammar spells them: 'to', NAME
  std::size_t rule;                   // the innermost that was being read, not counting those for names
  bool in_block;
  bool in_local;  // protocol

  bool between_declarations() const {
    return language == Language::Scribble && !in_block && start == offending && !expects("';'") && !expects("NAME");
  }
  bool expects_expression() const { return expects("DECIMAL") && expects("STRING"); }
  bool expects(std::string_view word) const { return std::ranges::find(expected, word) != expected.end(); }
};

inline constexpr std::array<std::string_view, 16> kDeclarationWords{
    "global",   "protocol", "aux",  "module", "import",   "type",      "data",    "sig",
    "explicit", "const",    "enum", "record", "function", "injective", "network", "local"};

bool is_word(std::string_view text);
Diagnostic error_at(const Mismatch& mismatch, std::size_t token, std::string message, std::string hint = {});
bool lacks_semicolon(const Mismatch& mismatch);
// Names the likely cause, and the fix.
Diagnostic explain(const Mismatch& mismatch);

}  // namespace pavane::reader
