#pragma once

#include <mutex>

#include "syntax/reader/shadow.hpp"
#include "syntax/reader/syntax_errors.hpp"

namespace pavane::reader {

// Generated lexers and parsers share their caches, which the 4.9 runtime does not guard completely.
inline std::mutex antlr_caches;

// One run of a generated lexer and parser. It owns what the parser returns.
template <typename Lexer, typename Parser>
class Parsing {
 public:
  Parsing(const Excerpt& excerpt, Language language, DiagnosticLog& log)
      : tokens_(excerpt), language_(language), log_(log), errors_before_(log.error_count()) {}

  // Null after a syntax error.
  template <typename Rule>
  Rule* run(Rule* (Parser::*rule)()) {
    const std::scoped_lock lock(antlr_caches);
    if (!scan()) return nullptr;
    Parser& parser = parser_.emplace(&tokens_);
    parser.setBuildParseTree(false);
    parser.setErrorHandler(std::make_shared<SyntaxErrors>(tokens_, language_, log_));
    parser.template getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
        antlr4::atn::PredictionMode::SLL);
    try {
      Rule* result = (parser.*rule)();
      return failed() ? nullptr : result;
    } catch (const ParseAbandoned&) {
      return nullptr;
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
    return tokens_.scan(lexer, Lexer::STRAY, shadow, log_);
  }

  Tokens tokens_;
  Language language_;
  DiagnosticLog& log_;
  std::size_t errors_before_;
  std::optional<Parser> parser_;
};

}  // namespace pavane::reader
