#include "syntax/reader/expression_reader.hpp"

#include "syntax/parse.hpp"
#include "syntax/reader/precedence.hpp"

namespace pavane {
namespace reader {

ast::Expression ExpressionReader::expression(const Grammar::ExpressionContext* rule) const {
  return arrange_by_precedence(rule, *this);
}

std::vector<ast::Expression> ExpressionReader::expressions(const Grammar::ExpressionsContext* rule) const {
  std::vector<ast::Expression> all;
  if (rule == nullptr) return all;
  for (const auto* item : rule->items) all.push_back(expression(item));
  return all;
}

std::optional<ast::Name> ExpressionReader::optional_name(const antlr4::ParserRuleContext* rule) const {
  return rule == nullptr ? std::nullopt : std::optional(tokens.name(rule));
}

ast::Name ExpressionReader::indexed(const antlr4::ParserRuleContext* word,
                                    const Grammar::SubscriptContext* subscript) const {
  ast::Name name = tokens.name(word);
  if (subscript == nullptr) return name;
  name.range = tokens.range(word->start, subscript->stop);
  name.every = subscript->every != nullptr;
  if (!name.every) name.index = std::make_shared<const ast::Expression>(expression(subscript->value));
  return name;
}

std::vector<ast::Name> ExpressionReader::indexed(const std::vector<Grammar::IndexedNameContext*>& rules) const {
  std::vector<ast::Name> all;
  all.reserve(rules.size());
  for (const auto* rule : rules) all.push_back(indexed(rule));
  return all;
}

std::vector<ast::Argument> ExpressionReader::arguments(const Grammar::ArgumentsContext* rule) const {
  std::vector<ast::Argument> all;
  all.reserve(rule->items.size());
  for (const auto* item : rule->items) all.push_back({optional_name(item->target), expression(item->value)});
  return all;
}

std::vector<ast::ArgumentGroup> ExpressionReader::arguments(
    const std::vector<Grammar::ArgumentsContext*>& rules) const {
  std::vector<ast::ArgumentGroup> groups;
  groups.reserve(rules.size());
  for (const auto* rule : rules) groups.push_back({std::nullopt, arguments(rule)});
  return groups;
}

ast::Signature ExpressionReader::signature(const Grammar::SignatureContext* rule) const {
  ast::Signature read{.has_parentheses = rule->values != nullptr, .range = tokens.range(rule)};
  read.tag = rule->parts.empty() ? ast::Name{"", read.range} : tokens.name(rule->start, rule->parts.back()->stop);
  if (!read.has_parentheses) return read;
  read.payload.reserve(rule->values->items.size());
  for (const auto* item : rule->values->items) read.payload.push_back(field(*item));
  return read;
}

ast::Binding ExpressionReader::field(const Grammar::FieldContext& rule) const {
  if (rule.forwarded != nullptr) {
    const ast::Name name = indexed(rule.forwarded);
    ast::Expression value{.kind = ast::Expression::Variable, .range = name.range, .text = name.text};
    if (name.index) value = {.op = Op::Index, .range = name.range, .operands = {value, *name.index}};
    return {.variable = name, .value = std::make_shared<const ast::Expression>(std::move(value))};
  }
  if (rule.indexed != nullptr) return definition(indexed(rule.indexed, rule.at), nullptr, rule.value);
  ast::Binding read = binding(rule.declared);
  if (rule.value == nullptr) return read;
  if (!read.variable && rule.declared->start != rule.declared->stop) {
    log.error(tokens.span(tokens.range(rule.declared)), "a field that is given by an expression needs a name",
              "write 'total = qty * price', or 'total: int = qty * price'");
  }
  if (!read.variable) read.variable = std::exchange(read.sort, {});
  read.value = std::make_shared<const ast::Expression>(expression(rule.value));
  return read;
}

ast::Binding ExpressionReader::definition(ast::Name name, const Grammar::BindingContext* type,
                                          const Grammar::ExpressionContext* value) const {
  ast::Binding read = type == nullptr ? ast::Binding{std::move(name)} : binding(type, std::move(name));
  if (value != nullptr) read.value = std::make_shared<const ast::Expression>(expression(value));
  return read;
}

ast::Let ExpressionReader::let(const Grammar::DefinitionContext& rule) const {
  return {definition(indexed(rule.variable), rule.declared, rule.value)};
}

std::vector<ast::Expression> ExpressionReader::binders(const Grammar::QuantifierContext& rule) const {
  std::vector<ast::Expression> all;
  for (const auto* variable : rule.variables) {
    ast::Expression& binder =
        all.emplace_back(ast::Expression{.kind = ast::Expression::Binder,
                                         .op = rule.start->getType() == Grammar::EXISTS ? Op::Exists : Op::ForAll,
                                         .range = tokens.range(&rule)});
    ast::Binding bound{tokens.name(variable->variable)};
    if (variable->domain != nullptr) {
      binder.height = binder.operands.emplace_back(expression(variable->domain)).height + 1;
    } else {
      bound.sort = tokens.name(variable->parts.front()->start, variable->parts.back()->stop);
      if (variable->typeArguments != nullptr) bound.arguments = bindings(variable->typeArguments->items);
      if (variable->refinement != nullptr) bound.refinement = {"", expression(variable->refinement)};
    }
    binder.bound = std::make_shared<const ast::Binding>(std::move(bound));
  }
  return all;
}

void ExpressionReader::measure(const Grammar::MeasureContext* rule, ast::LoopState& state) const {
  if (rule != nullptr) state.measure = expressions(rule->values);
}

std::vector<ast::Binding> ExpressionReader::bindings(const std::vector<Grammar::BindingContext*>& rules) const {
  std::vector<ast::Binding> all;
  all.reserve(rules.size());
  for (const auto* rule : rules) all.push_back(binding(rule));
  return all;
}

// The outermost name is the variable's, and the innermost is what its refinement calls it.
ast::Binding ExpressionReader::binding(const Grammar::BindingContext* rule, std::optional<ast::Name> variable) const {
  std::string alias;
  for (;; rule = rule->inner) {
    for (const auto* name : rule->names) {
      if (!variable) variable = indexed(name);
      alias = tokens.text(name->start);
    }
    if (rule->inner == nullptr) break;
  }
  ast::Binding read{std::move(variable), tokens.name(rule->sort)};
  if (rule->typeArguments != nullptr) read.arguments = bindings(rule->typeArguments->items);
  if (rule->refinement != nullptr) read.refinement = {std::move(alias), expression(rule->refinement)};
  return read;
}

void ExpressionReader::parameters(const Grammar::ParametersContext* rule, const std::optional<ast::Name>& location,
                                  ast::LoopState& state, bool in_local) const {
  if (!in_local && !rule->marks.empty())
    log.error(tokens.span(tokens.range(rule->marks[0])), "'(silent)' belongs in a local protocol", "leave it out");
  for (const auto* item : rule->items) {
    // A projection gives a silent parameter no further values, so nothing may rely on it.
    const auto marks_it = [&](const auto* mark) {
      return mark->stop->getTokenIndex() + 1 == item->start->getTokenIndex();
    };
    if (std::ranges::any_of(rule->marks, marks_it)) continue;
    ast::Parameter parameter{binding(item->sort, indexed(item->variable)), indexed(item->trackers)};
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

std::optional<std::vector<ast::Binding>> parse_bindings(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Expression, &reader::Grammar::wholeBindings, log,
                      [](const auto& read, const auto& rule) { return read.bindings(rule.items); });
}

}  // namespace pavane
