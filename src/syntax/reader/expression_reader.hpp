#pragma once

#include <ScribbleLexer.h>
#include <ScribbleParser.h>

#include "syntax/reader/parsing.hpp"

namespace pavane::reader {

using Grammar = pavane_grammar::ScribbleParser;
using ScribbleParsing = Parsing<pavane_grammar::ScribbleLexer, Grammar>;

// Reads the rules of Expression.g4.
class ExpressionReader {
 public:
  ExpressionReader(const Tokens& tokens, DiagnosticLog& log) : tokens(tokens), log(log) {}

  ast::Expression expression(const Grammar::ExpressionContext* rule) const;
  std::vector<ast::Expression> expressions(const Grammar::ExpressionsContext* rule) const;  // which may be null
  std::vector<ast::Argument> arguments(const Grammar::ArgumentsContext* rule) const;
  std::vector<ast::ArgumentGroup> arguments(const std::vector<Grammar::ArgumentsContext*>& rules) const;
  std::vector<ast::Binding> bindings(const std::vector<Grammar::BindingContext*>& rules) const;
  ast::Binding binding(const Grammar::BindingContext* rule, std::optional<ast::Name> variable = std::nullopt) const;
  // `NAME: TYPE = VALUE`. The type and the value may be null.
  ast::Binding definition(ast::Name name, const Grammar::BindingContext* type,
                          const Grammar::ExpressionContext* value) const;
  ast::Let let(const Grammar::DefinitionContext& rule) const;
  // One for each variable, as yet with no body.
  std::vector<ast::Expression> binders(const Grammar::QuantifierContext& rule) const;
  std::optional<ast::Name> optional_name(const antlr4::ParserRuleContext* rule) const;
  template <typename Rule>  // indexedName or indexedTag
  ast::Name indexed(const Rule* rule) const {
    return indexed(rule->word, rule->at);
  }
  std::vector<ast::Name> indexed(const std::vector<Grammar::IndexedNameContext*>& rules) const;
  ast::Signature signature(const Grammar::SignatureContext* rule) const;
  // Appends them, with `location` as one more tracker of each.
  void parameters(const Grammar::ParametersContext* rule, const std::optional<ast::Name>& location,
                  ast::LoopState& state, bool in_local = false) const;
  void measure(const Grammar::MeasureContext* rule, ast::LoopState& state) const;  // which may be null

  const Tokens& tokens;
  DiagnosticLog& log;

 private:
  ast::Binding field(const Grammar::FieldContext& rule) const;
  ast::Name indexed(const antlr4::ParserRuleContext* word, const Grammar::SubscriptContext* subscript) const;
};

// Parses `text` by one rule and makes a tree of the result with `read(reader, rule)`.
template <typename Rule, typename Read>
auto read_excerpt(const Excerpt& text, Language language, Rule* (Grammar::*rule)(), DiagnosticLog& log, Read read)
    -> std::optional<std::invoke_result_t<Read, const ExpressionReader&, const Rule&>> {
  ScribbleParsing parsing(text, language, log);
  const Rule* parsed = parsing.run(rule);
  if (parsed == nullptr) return std::nullopt;
  auto tree = read(ExpressionReader(parsing.tokens(), log), *parsed);
  if (parsing.failed()) return std::nullopt;
  return tree;
}

}  // namespace pavane::reader
