#pragma once

#include "syntax/reader/tokens.hpp"

namespace pavane::reader {

enum class Language : std::uint8_t { Scribble, Annotation, Label, Attribute, Expression, Dot };

// Thrown through the parser when it cannot go on.
struct ParseAbandoned {};
// Thrown through the parser when a foreign spelling has been logged, and these edits turn it into ours.
struct ParseAgain {
  std::vector<TokenEdit> edits;
};

// Logs each syntax error in the user's terms. In Scribble, parsing goes on from the next statement or declaration.
class SyntaxErrors final : public antlr4::DefaultErrorStrategy {
 public:
  SyntaxErrors(Tokens& tokens, Language language, bool may_repair, DiagnosticLog& log)
      : tokens_(tokens), language_(language), may_repair_(may_repair), log_(log) {}

  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) override;
  void recover(antlr4::Parser* parser, std::exception_ptr error) override;
  antlr4::Token* recoverInline(antlr4::Parser* parser) override { throw antlr4::InputMismatchException(parser); }
  // Both are costly, run at every step, and serve only ANTLR's own recovery.
  void sync(antlr4::Parser* /*parser*/) override {}
  void reportMatch(antlr4::Parser* /*parser*/) override {}

 private:
  std::size_t end_of_statement(std::size_t start) const;
  std::size_t next_declaration(std::size_t start) const;

  Tokens& tokens_;
  Language language_;
  bool may_repair_;
  DiagnosticLog& log_;
  bool unwinding_ = false;
  bool recovered_ = false;
  bool lacks_semicolon_ = false;
  std::size_t offending_ = 0;
};

// Outside a local protocol, it is a syntax error if the next token makes a statement one that names only one role.
void expect_both_roles(antlr4::Parser& parser);

}  // namespace pavane::reader
