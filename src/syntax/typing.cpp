#include "syntax/typing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "support/spelling.hpp"

namespace pavane {
namespace {

using ast::Expression;

constexpr int kDecimalBase = 10;

Term decimal_literal(std::string digits) {
  const std::size_t point = digits.find('.');
  Integer scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), kDecimalBase, digits.size() - point - 1);
  Rational value(Integer(digits.erase(point, 1), kDecimalBase), scale);
  value.canonicalize();
  return Term::constant(std::move(value), Sort::Real);
}

std::string a_value_of(const Sort& sort) {
  if (sort.kind == Sort::Opaque) return "of sort " + in_quotes(sort.name());
  return (sort.kind == Sort::Int ? "an " : "a ") + sort.name();
}

// A misspelt sort is an opaque one, and shows only when it is used.
std::string opaque_hint(const Sort& sort) {
  if (sort.kind != Sort::Opaque) return {};
  const std::string guess =
      did_you_mean(sort.name(), {"int", "real", "bool", "string", "unit", "integer", "number", "boolean", "double"});
  return in_quotes(sort.name()) + " is not a built-in sort, so its values have only = and <>" +
         (guess.empty() ? "" : "; " + guess);
}

// What an operator takes, if `sort` is not that.
std::string_view unmet_need(Op op, const Sort& sort) {
  switch (op) {
    case Op::Not:
    case Op::And:
    case Op::Or:
    case Op::Implies:
      return sort.kind == Sort::Bool ? "" : "a bool is needed here";
    case Op::Equal:
    case Op::NotEqual:
      return "";
    case Op::Length:
      return sort.kind == Sort::String ? "" : "len takes a string";
    case Op::Modulo:
      return sort.kind == Sort::Int ? "" : "'%' takes ints";
    default:
      return sort.numeric() ? "" : "a number is needed here";
  }
}

}  // namespace

std::vector<Variable> declare_variables(const std::vector<const ast::Binding*>& bindings, const Setting& setting,
                                        DiagnosticLog& log) {
  std::vector<Variable> variables;
  std::unordered_set<std::string> names;
  for (const ast::Binding* binding : bindings) {
    std::string name = binding->variable ? binding->variable->text : "_" + std::to_string(variables.size() + 1);
    if (bindings.size() > 1 && !names.insert(name).second) {
      log.error(setting.span(binding->variable.value_or(binding->sort).range),
                in_quotes(name) + " is declared twice in this list", "rename one of them");
    }
    variables.push_back({std::move(name), setting.sort_named(binding->sort.text)});
  }
  return variables;
}

std::vector<Variable> declare_variables(const std::vector<ast::Binding>& bindings, const Setting& setting,
                                        DiagnosticLog& log) {
  std::vector<const ast::Binding*> pointers;
  pointers.reserve(bindings.size());
  for (const ast::Binding& binding : bindings) pointers.push_back(&binding);
  return declare_variables(pointers, setting, log);
}

std::optional<Term> Typing::term(const Expression& expression) {
  switch (expression.kind) {
    case Expression::Variable:
      return variable(expression);
    case Expression::Integer:
      return Term::integer(Integer(expression.text, kDecimalBase));
    case Expression::Decimal:
      return decimal_literal(expression.text);
    case Expression::String:
      return Term::constant(expression.text, Sort::String);
    case Expression::Boolean:
      return Term::boolean(expression.text == "true");
    case Expression::Unit:
      return Term::constant(UnitValue{}, Sort::Unit);
    default:
      return expression.op == Op::Exists || expression.op == Op::ForAll ? quantified(expression)
                                                                        : operation(expression);
  }
}

std::optional<Term> Typing::assertion(const Expression& expression) {
  auto formula = term(expression);
  if (!formula || formula->sort().kind == Sort::Bool) return formula;
  log_.error(setting_.span(expression.range),
             "an assertion is true or false, but " + describe(expression, formula->sort()),
             opaque_hint(formula->sort()));
  return std::nullopt;
}

std::optional<Term> Typing::refinement(const ast::Binding& binding, const Variable& variable) {
  if (!binding.refinement) return Term();
  const auto& [alias, formula] = *binding.refinement;
  if (alias.empty() || alias == variable.name) return assertion(formula);
  locals_.push_back({alias, variable.sort});
  const auto checked = assertion(formula);
  locals_.pop_back();
  if (!checked) return std::nullopt;
  return substitute(*checked, Substitution{{alias, Term::variable(variable)}});
}

std::optional<Term> Typing::argument(const Expression& expression, const Variable& parameter) {
  auto value = term(expression);
  if (!value || value->sort() == parameter.sort) return value;
  if (value->sort().kind == Sort::Int && parameter.sort.kind == Sort::Real) return Term::make(Op::ToReal, {*value});
  log_.error(setting_.span(expression.range),
             fmt::format("the parameter {} is {}, but {}", in_quotes(parameter.name), a_value_of(parameter.sort),
                         describe(expression, value->sort())),
             opaque_hint(parameter.sort));
  return std::nullopt;
}

std::optional<Term> Typing::variable(const Expression& expression) {
  const auto local =
      std::find_if(locals_.rbegin(), locals_.rend(), [&](const Variable& v) { return v.name == expression.text; });
  if (local != locals_.rend()) return Term::variable(*local);
  return lookup_({expression.text, expression.range}, setting_);
}

std::optional<Term> Typing::quantified(const Expression& expression) {
  const Variable bound{expression.operands[0].text, setting_.sort_named(expression.operands[1].text)};
  locals_.push_back(bound);
  const auto body = assertion(expression.operands[2]);
  locals_.pop_back();
  if (!body) return std::nullopt;
  return Term::make(expression.op, {Term::variable(bound), *body});
}

std::optional<Term> Typing::operation(const Expression& expression) {
  std::vector<Term> operands;
  for (const Expression& operand : expression.operands) {
    if (log_.full()) break;
    auto checked = term(operand);
    if (!checked) continue;
    if (const std::string_view need = unmet_need(expression.op, checked->sort()); !need.empty()) {
      log_.error(setting_.span(operand.range), fmt::format("{}, but {}", need, describe(operand, checked->sort())),
                 opaque_hint(checked->sort()));
    } else {
      operands.push_back(std::move(*checked));
    }
  }
  if (operands.size() < expression.operands.size()) return std::nullopt;
  if (expression.op == Op::Equal || expression.op == Op::NotEqual) return equality(expression, std::move(operands));
  if (expression.kind != Expression::Chain) return Term::make(expression.op, std::move(operands));
  std::vector<Term> links;
  for (std::size_t i = 1; i < operands.size(); ++i) {
    links.push_back(Term::make(expression.operands[i].relation, {operands[i - 1], operands[i]}));
  }
  return conjoin(links);
}

std::optional<Term> Typing::equality(const Expression& expression, std::vector<Term> sides) {
  const Sort left = sides[0].sort();
  const Sort right = sides[1].sort();
  if (left != right && !(left.numeric() && right.numeric())) {
    log_.error(setting_.span(expression.range),
               fmt::format("these cannot be compared: {}, and {}", describe(expression.operands[0], left),
                           describe(expression.operands[1], right)),
               opaque_hint(left.kind == Sort::Opaque ? left : right));
    return std::nullopt;
  }
  if (left.kind == Sort::Unit) return Term::boolean(expression.op == Op::Equal);
  return Term::make(expression.op, std::move(sides));
}

std::string Typing::describe(const Expression& expression, const Sort& sort) const {
  const std::string_view text =
      std::string_view(setting_.file->text()).substr(expression.range.begin, expression.range.size());
  return in_quotes(text) + " is " + a_value_of(sort);
}

}  // namespace pavane
