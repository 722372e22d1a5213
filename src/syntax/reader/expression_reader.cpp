#include "syntax/reader/expression_reader.hpp"

#include "syntax/parse.hpp"
#include "syntax/reader/precedence.hpp"

namespace pavane {
namespace reader {

ast::Expression ExpressionReader::expression(const Grammar::ExpressionContext* rule) const {
  return arrange_by_precedence(rule, tokens, log);
}

std::vector<ast::Expression> ExpressionReader::expressions(const Grammar::ExpressionsContext* rule) const {
  std::vector<ast::Expression> all;
  if (rule == nullptr) return all;
  for (const auto* item : rule->items) all.push_back(expression(item));
  return all;
}

std::vector<ast::ArgumentGroup> ExpressionReader::arguments(
    const std::vector<Grammar::ArgumentsContext*>& rules) const {
  std::vector<ast::ArgumentGroup> groups;
  groups.reserve(rules.size());
  for (const auto* rule : rules) groups.push_back({std::nullopt, expressions(rule->values)});
  return groups;
}

ast::Signature ExpressionReader::signature(const Grammar::SignatureContext* rule) const {
  ast::Signature read{.has_parentheses = rule->values != nullptr, .range = tokens.range(rule)};
  read.tag = rule->parts.empty() ? ast::Name{"", read.range} : tokens.name(rule->start, rule->parts.back()->stop);
  if (read.has_parentheses) read.payload = bindings(rule->values->items);
  return read;
}

std::vector<ast::Binding> ExpressionReader::bindings(const std::vector<Grammar::BindingContext*>& rules) const {
  std::vector<ast::Binding> all;
  all.reserve(rules.size());
  for (const auto* rule : rules) all.push_back(binding(rule, std::nullopt));
  return all;
}

// The outermost name is the variable's, and the innermost is what its refinement calls it.
ast::Binding ExpressionReader::binding(const Grammar::BindingContext* rule, std::optional<ast::Name> variable) const {
  std::string alias;
  for (;; rule = rule->inner) {
    for (const auto* name : rule->names) {
      if (!variable) variable = tokens.name(name);
      alias = tokens.text(name->start);
    }
    if (rule->inner == nullptr) break;
  }
  ast::Binding read{std::move(variable), tokens.name(rule->sort)};
  if (rule->refinement != nullptr) read.refinement = {std::move(alias), expression(rule->refinement)};
  return read;
}

void ExpressionReader::parameters(const Grammar::ParametersContext* rule, const std::optional<ast::Name>& location,
                                  ast::LoopState& state) const {
  for (const auto* item : rule->items) {
    ast::Parameter parameter{binding(item->sort, tokens.name(item->variable)), tokens.names(item->trackers)};
    if (location) parameter.trackers.insert(parameter.trackers.begin(), *location);
    if (item->initial != nullptr) parameter.initial = expression(item->initial);
    state.parameters.push_back(std::move(parameter));
  }
}

}  // namespace reader

std::optional<ast::Expression> parse_expression(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Expression, &reader::Grammar::wholeExpression, log,
                      [](const auto& read, const auto& rule) { return read.expression(rule.value); });
}

std::optional<std::vector<ast::Expression>> parse_expression_list(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Expression, &reader::Grammar::wholeExpressions, log,
                      [](const auto& read, const auto& rule) { return read.expressions(rule.values); });
}

std::optional<std::vector<ast::Binding>> parse_bindings(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Expression, &reader::Grammar::wholeBindings, log,
                      [](const auto& read, const auto& rule) { return read.bindings(rule.items); });
}

}  // namespace pavane
