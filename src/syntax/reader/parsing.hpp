#pragma once

#include <mutex>

#include "support/limits/input.hpp"
#include "syntax/reader/shadow.hpp"
#include "syntax/reader/syntax_errors.hpp"

namespace pavane::reader {

// Generated lexers and parsers share their caches, which the 4.9 runtime does not guard completely.
inline std::mutex antlr_caches;

// It is called when the parser is about to take a token.
using Observer = std::function<void(antlr4::Parser&)>;

// Brackets are counted by the lexer, but `a ? a ? …` and `list<list<…` nest without any.
template <typename Parser>
class ShallowParser final : public Parser {
 public:
  ShallowParser(Tokens& tokens, const Observer& observer, DiagnosticLog& log)
      : Parser(&tokens), tokens_(tokens), observer_(observer), log_(log) {}

  antlr4::Token* consume() override {
    if constexpr (requires { Parser::RuleMessage; }) expect_both_roles(*this);
    if (observer_) observer_(*this);
    return Parser::consume();
  }

  void enterRule(antlr4::ParserRuleContext* rule, std::size_t state, std::size_t index) override {
    while (!open_.empty() && open_.back() != rule->parent) open_.pop_back();
    open_.push_back(rule);
    if (open_.size() > kRulesInOneLevel * limits::kNesting) {
      log_.error(tokens_.span(tokens_.range(tokens_.LT(1))),
                 "nested too deeply: the limit is " + std::to_string(limits::kNesting) + " levels");
      throw ParseAbandoned{};
    }
    Parser::enterRule(rule, state, index);
  }

 private:
  static constexpr std::size_t kRulesInOneLevel = 5;

  Tokens& tokens_;
  const Observer& observer_;
  DiagnosticLog& log_;
  std::vector<const antlr4::tree::ParseTree*> open_;
};

// One run of a generated lexer and parser. It owns what the parser returns.
template <typename Lexer, typename Parser>
class Parsing {
 public:
  Parsing(const Excerpt& excerpt, Language language, DiagnosticLog& log)
      : tokens_(excerpt), language_(language), log_(log), errors_before_(log.error_count()) {}

  void observe(Observer observer) { observer_ = std::move(observer); }

  // Null after a syntax error that could not be repaired.
  template <typename Rule>
  Rule* run(Rule* (Parser::*rule)()) {
    const std::scoped_lock lock(antlr_caches);
    if (!scan()) return nullptr;
    for (std::size_t tokens_read = tokens_.size();; tokens_read += tokens_.size()) {
      Parser& parser = parser_.emplace(tokens_, observer_, log_);
      parser.setBuildParseTree(false);
      parser.setErrorHandler(
          std::make_shared<SyntaxErrors>(tokens_, language_, tokens_read < limits::kRepairedTokens, log_));
      parser.template getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
          antlr4::atn::PredictionMode::SLL);
      try {
        Rule* result = (parser.*rule)();
        return failed() ? nullptr : result;
      } catch (const ParseAbandoned&) {
        return nullptr;
      } catch (const ParseAgain& again) {
        parser_.reset();
        tokens_.edit(again.edits);
      }
    }
  }

  const Tokens& tokens() const { return tokens_; }
  // Whether an error has been logged since this began, by the parser or by whoever read its result.
  bool failed() const { return log_.error_count() > errors_before_; }

 private:
  bool scan() {
    const std::string shadow = ascii_shadow(tokens_.excerpt().text());
    antlr4::ANTLRInputStream characters(shadow);
    Lexer lexer(&characters);
    if (!tokens_.scan(lexer, Lexer::STRAY, shadow, log_)) return false;
    if constexpr (requires { Lexer::MEMBER; }) {
      tokens_.mark_members(Lexer::DOT, Lexer::MEMBER, shadow);
      if (language_ == Language::Scribble) tokens_.mark_endings(Lexer::END);
    }
    return true;
  }

  Tokens tokens_;
  Language language_;
  Observer observer_;
  DiagnosticLog& log_;
  std::size_t errors_before_;
  std::optional<ShallowParser<Parser>> parser_;
};

}  // namespace pavane::reader
