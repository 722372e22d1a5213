#pragma once

#include <antlr4-runtime.h>

#include <deque>

#include "syntax/ast.hpp"
#include "syntax/diagnostic_log.hpp"
#include "syntax/excerpt.hpp"

namespace pavane::reader {

// A quarter of the size of ANTLR's own token: a file may have millions.
class Lexeme final : public antlr4::Token {
 public:
  Lexeme(std::size_t type, std::size_t index, std::size_t begin, std::size_t end, bool made_up = false)
      : type_(static_cast<std::int16_t>(type)),
        made_up_(made_up),
        index_(static_cast<std::uint32_t>(index)),
        begin_(static_cast<std::uint32_t>(begin)),
        end_(static_cast<std::uint32_t>(end)) {}

  // A repair put it there, and it has a place but no text.
  bool made_up() const { return made_up_; }
  std::size_t getType() const override { return static_cast<std::size_t>(type_); }
  std::size_t getTokenIndex() const override { return index_; }
  std::size_t getStartIndex() const override { return begin_; }
  std::size_t getStopIndex() const override { return std::size_t{end_} - 1; }

  // The parser never asks for these, and Tokens answers for the readers.
  std::string getText() const override { return {}; }
  std::size_t getLine() const override { return 0; }
  std::size_t getCharPositionInLine() const override { return 0; }
  std::size_t getChannel() const override { return DEFAULT_CHANNEL; }
  antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  antlr4::CharStream* getInputStream() const override { return nullptr; }
  std::string toString() const override { return {}; }

 private:
  std::int16_t type_;
  bool made_up_;
  std::uint32_t index_;
  std::uint32_t begin_;
  std::uint32_t end_;
};

// Puts tokens of these types in the place of those from `first` to before `end`.
struct TokenEdit {
  std::size_t first = 0;
  std::size_t end = 0;
  std::vector<std::size_t> types;
};

// All the tokens of an excerpt, as the stream that a parser reads.
class Tokens final : public antlr4::TokenStream {
 public:
  explicit Tokens(const Excerpt& excerpt) : excerpt_(excerpt) {}

  // Runs a lexer to the end, and fails at nesting past the limit. A character that belongs nowhere is a token, for the
  // parser to stumble over in its turn.
  bool scan(antlr4::Lexer& lexer, std::size_t stray_type, std::string_view shadow, DiagnosticLog& log);
  // Gives the type `member` to each `dot` that has no space before it and a name just after it.
  void mark_members(std::size_t dot, std::size_t member, std::string_view shadow);
  // Gives the type `ending` to each word `end` that, with or without parentheses, is the last of a block or of the
  // text.
  void mark_endings(std::size_t ending);
  // They are in order, and apart. Reading starts again.
  void edit(const std::vector<TokenEdit>& edits);
  // What to say of the token, if it belongs nowhere.
  std::optional<Diagnostic> stray(std::size_t index) const;

  const Excerpt& excerpt() const { return excerpt_; }
  // The pragmas, the comments that speak to Pavane, and the openings of ML comments.
  const std::vector<Lexeme>& hidden() const { return hidden_; }
  std::string_view text(const antlr4::Token* token) const;
  std::string_view text(std::size_t index) const { return text(get(index)); }
  ByteRange range(const antlr4::Token* first, const antlr4::Token* last) const;
  ByteRange range(const antlr4::Token* token) const { return range(token, token); }
  ByteRange range(const antlr4::ParserRuleContext* rule) const { return range(rule->start, rule->stop); }
  Span span(ByteRange range) const { return span_of(excerpt_.file(), range); }
  // A rule's tokens with nothing between them.
  ast::Name name(const antlr4::ParserRuleContext* rule) const { return name(rule->start, rule->stop); }
  ast::Name name(const antlr4::Token* first, const antlr4::Token* last) const;

  template <typename Rule>
  std::vector<ast::Name> names(const std::vector<Rule*>& rules) const {
    std::vector<ast::Name> all;
    all.reserve(rules.size());
    for (const Rule* rule : rules) all.push_back(name(rule));
    return all;
  }

  // Past the end, this is the end.
  antlr4::Token* get(std::size_t index) const override { return &lexemes_[std::min(index, lexemes_.size() - 1)]; }
  antlr4::Token* LT(ssize_t k) override;
  std::size_t LA(ssize_t k) override { return LT(k)->getType(); }
  void consume() override { ++position_; }
  std::size_t index() override { return position_; }
  void seek(std::size_t index) override { position_ = index; }
  std::size_t size() override { return lexemes_.size(); }
  ssize_t mark() override { return 0; }
  void release(ssize_t /*marker*/) override {}

  // Only ANTLR's own error messages use these.
  antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  std::string getSourceName() const override { return {}; }
  std::string getText() override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string getText(antlr4::RuleContext* /*rule*/) override { return {}; }
  std::string getText(antlr4::Token* /*first*/, antlr4::Token* /*last*/) override { return {}; }

 private:
  const Excerpt& excerpt_;
  mutable std::deque<Lexeme> lexemes_;  // ANTLR takes tokens by pointers that are not const
  std::vector<Lexeme> hidden_;
  std::size_t position_ = 0;
  std::size_t stray_type_ = 0;
};

}  // namespace pavane::reader
