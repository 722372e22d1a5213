// The entry points, and names, literals and binders.
#include "syntax/typing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "logic/evaluate.hpp"
#include "support/limits/input.hpp"
#include "support/limits/logic.hpp"
#include "syntax/typing/wording.hpp"

namespace pavane {
namespace {

using typing::a_value_of, typing::opaque_hint;

Term integer_literal(std::string text) {
  const std::size_t mark = text.find('x');
  if (mark == std::string::npos) return Term::integer(Integer(text, 10));
  const Term value = Term::integer(Integer(std::string(text).erase(mark, 1), 16));
  std::transform(text.begin() + static_cast<std::ptrdiff_t>(mark) + 1, text.end(),
                 text.begin() + static_cast<std::ptrdiff_t>(mark) + 1, [](unsigned char c) { return std::toupper(c); });
  return text.starts_with('-') ? value : Term::named_constant(text, value);
}

}  // namespace

std::optional<Term> Typing::term(const Expression& expression, const Sort* hint) {
  return within_limits(infer(expression, hint), expression.range);
}

std::optional<Term> Typing::assertion(const Expression& expression) {
  return within_limits(formula(expression), expression.range);
}

std::optional<Term> Typing::value_for(const Expression& expression, const Variable& variable, std::string_view noun) {
  const auto wanted = [&] { return fmt::format("the {} {}", noun, in_quotes(variable.name)); };
  return within_limits(converted(expression, variable.sort, wanted), expression.range);
}

Typing::Checked Typing::within_limits(Checked checked, ByteRange range) {
  if (!checked || !expands_) return checked;
  const Expansion expansion = expansion_of(*checked, {});
  if (expansion.own <= limits::kExpandedNodes && expansion.depth <= 2 * limits::kNesting &&
      indexings_.size() <= limits::kIndexings)
    return checked;
  return fail(range,
              fmt::format("this grows too large once its functions and types are written out: the limit is {} "
                          "operations, {} of them inside one another, and {} indices",
                          limits::kExpandedNodes, 2 * limits::kNesting, limits::kIndexings),
              "each call is replaced by its function's body");
}

Typing::Checked Typing::infer(const Expression& expression, const Sort* hint) {
  if (log_.full()) return std::nullopt;
  switch (expression.kind) {
    case Expression::Variable:
      return named(expression, hint);
    case Expression::Integer:
      return integer_literal(expression.text);
    case Expression::Decimal:
      return decimal(expression);
    case Expression::String:
      return Term::constant(expression.text, Sort::String);
    case Expression::Boolean:
      return Term::boolean(expression.text == "true");
    case Expression::Unit:
      return Term::constant(UnitValue{}, Sort::Unit);
    case Expression::Operation:
      return operation(expression, hint);
    case Expression::Chain:
      return order(expression);
    case Expression::Member:
      return member(expression);
    case Expression::Call:
      return call(expression);
    case Expression::Record:
      return record(expression);
    case Expression::List:
    case Expression::Set:
    case Expression::Map:
      return collection(expression, hint);
    case Expression::Binder:
      return binder(expression);
  }
  return std::nullopt;
}

Typing::Checked Typing::formula(const Expression& expression) {
  auto checked = infer(expression);
  if (!checked || checked->sort().kind == Sort::Bool) return checked;
  return fail(expression.range, "an assertion is true or false, but " + describe(expression, checked->sort()),
              opaque_hint(checked->sort()));
}

Typing::Checked Typing::converted(const Expression& expression, const Sort& sort,
                                  const std::function<std::string()>& wanted) {
  auto value = infer(expression, &sort);
  if (is_faulty(sort)) return std::nullopt;
  if (!value || value->sort() == sort) return value;
  if (value->sort().kind == Sort::Int && sort.kind == Sort::Real) return Term::make(Op::ToReal, {*value});
  const bool rounding = value->sort().kind == Sort::Real && sort.kind == Sort::Int;
  return fail(expression.range,
              fmt::format("{} is {}, but {}", wanted(), a_value_of(sort), describe(expression, value->sort())),
              rounding ? "round it with floor(...) or ceil(...)" : opaque_hint(sort));
}

Typing::Checked Typing::constant(const Expression& expression, Sort::Kind kind, std::string_view what) {
  auto checked = within_limits(converted(expression, kind, [&] { return std::string(what); }), expression.range);
  if (!checked || checked->is_constant()) return checked;
  if (!free_variables(*checked).empty() || checked->has_uninterpreted_call()) {
    return fail(expression.range,
                fmt::format("{} must be a constant, and {} is not", what, in_quotes(written(expression))),
                what.ends_with("range") ? "for other bounds, write 'forall i: int . 0 <= i && i < n => ...'" : "");
  }
  if (auto value = evaluate(*checked, {})) return Term::constant(std::move(*value), kind);
  return fail(expression.range, "this constant is too large, or too costly, to work out");
}

Typing::Checked Typing::decimal(const Expression& expression) {
  constexpr long kLargestExponent = limits::kConstantBits / 4;
  const std::size_t mark = expression.text.find('e');
  std::string digits = expression.text.substr(0, mark);
  long exponent = 0;
  if (mark != std::string::npos) {
    const std::string_view rest =
        std::string_view(expression.text).substr(mark + (expression.text[mark + 1] == '+' ? 2 : 1));
    if (std::from_chars(rest.begin(), rest.end(), exponent).ec != std::errc() || exponent > kLargestExponent ||
        exponent < -kLargestExponent)
      return fail(expression.range, fmt::format("this exponent is too large: the limit is {}", kLargestExponent));
  }
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<long>(digits.size() - point);
  }
  Integer scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, static_cast<unsigned long>(std::labs(exponent)));
  Rational value = exponent < 0 ? Rational(Integer(digits, 10), scale) : Rational(Integer(digits, 10) * scale);
  value.canonicalize();
  return Term::constant(std::move(value), Sort::Real);
}

Typing::Checked Typing::find_variable(const std::string& name) const {
  for (auto local = locals_.rbegin(); local != locals_.rend(); ++local) {
    if (local->first == name) return local->second;
  }
  if (const auto given = setting_.constants.find(name); given != setting_.constants.end()) return given->second;
  return scope_.find ? scope_.find(name) : std::nullopt;
}

Typing::Checked Typing::named(const Expression& expression, const Sort* hint) {
  const ast::Name name{expression.text, expression.range};
  if (name.text == ast::kHole) return std::nullopt;
  if (auto variable = find_variable(name.text)) return is_faulty(variable->sort()) ? std::nullopt : variable;
  if (const Declared* declared = setting_.find(Declared::OfConstant, name, log_)) {
    expands_ = expands_ || !declared->value.is_constant();
    return declared->ready ? Checked(declared->value) : std::nullopt;
  }
  const std::vector<Term> members =
      setting_.names == nullptr ? std::vector<Term>() : setting_.names->members(name.text);
  for (const Term& candidate : members) {
    if (members.size() == 1 || (hint != nullptr && candidate.sort() == *hint)) return candidate;
  }
  if (!members.empty()) {
    return fail(name.range, in_quotes(name.text) + " is a member of several enums",
                fmt::format("write '{}' or '{}'", to_string(members[0]), to_string(members[1])));
  }
  if (setting_.find(Declared::OfFunction, name, log_) != nullptr)
    return fail(name.range, in_quotes(name.text) + " is a function", fmt::format("call it: '{}(...)'", name.text));
  if (scope_.missing) return scope_.missing(name, setting_);
  std::vector<std::string> known;
  known.reserve(locals_.size());
  for (const auto& local : locals_) known.push_back(local.first);
  const std::string guess = suggest_variable(name.text, setting_.values_among(known));
  return fail(name.range, "unknown name " + in_quotes(name.text),
              guess.empty() ? fmt::format("declare it: 'const {} = 3;'", name.text) : guess);
}

// A record's field, a member of an enum, or a constant of another module.
Typing::Checked Typing::member(const Expression& expression) {
  const Expression& subject = expression.operands[0];
  const std::string owner = subject.dotted_name();
  const auto variable = owner.empty() ? std::nullopt : find_variable(owner.substr(0, owner.find('.')));
  if (!owner.empty() && (!variable || variable->sort().kind != Sort::Record)) {
    const ast::Name whole{owner + "." + expression.text, expression.range};
    if (const Declared* declared = setting_.find(Declared::OfConstant, whole, log_))
      return declared->ready ? Checked(declared->value) : std::nullopt;
    const Type* type = setting_.find_type({owner, subject.range}, log_);
    if (type != nullptr && type->sort.kind == Sort::Enum) {
      const std::vector<std::string>& members = type->sort.members();
      const auto index = static_cast<std::size_t>(std::ranges::find(members, expression.text) - members.begin());
      if (index < members.size()) return Term::constant(EnumValue{type->sort, index}, type->sort);
      return fail(expression.range, fmt::format("{} has no member {}", in_quotes(owner), in_quotes(expression.text)),
                  suggest_among(expression.text, members, "members"));
    }
  }
  const auto value = infer(subject);
  return value ? field(expression, *value) : std::nullopt;
}

Typing::Checked Typing::domain_of(const Expression& binder) {
  const Expression& written = binder.operands.front();
  auto domain = infer(written);
  if (!domain) return domain;
  if (!domain->sort().is_collection()) {
    return fail(written.range,
                "a list, a set, a map or a range is needed here, but " + describe(written, domain->sort()),
                domain->sort().kind == Sort::Int ? "a range reads '1..N'" : opaque_hint(domain->sort()));
  }
  if (binder.op == Op::Count && domain->op() == Op::Range &&
      std::get<Integer>((*domain)[1].value()) - std::get<Integer>((*domain)[0].value()) >= limits::logic::kListedRange)
    return fail(written.range,
                fmt::format("this range is too wide to count over: the limit is {}", limits::logic::kListedRange));
  return domain;
}

std::optional<std::pair<Variable, Term>> Typing::bound_by(const Expression& binder) {
  const ast::Binding& binding = *binder.bound;
  if (binding.sort.text.empty()) {
    const auto domain = domain_of(binder);
    if (!domain) return std::nullopt;
    const Variable variable{binding.variable->text, domain->sort().element()};
    return std::pair(variable, Term::make(Op::In, {Term::variable(variable), *domain}));
  }
  const Variable variable{binding.variable->text, sort_of(binding, setting_, log_)};
  define(variable.name, Term::variable(variable));
  const auto bound = refine(binding, Term::variable(variable), true);
  locals_.pop_back();
  return bound ? std::optional(std::pair(variable, *bound)) : std::nullopt;
}

Typing::Checked Typing::binder(const Expression& expression) {
  if (must_write_out(expression)) return written_out(expression);
  const std::string& name = expression.bound->variable->text;
  const bool typed = !expression.bound->sort.text.empty();
  const std::size_t first = indexings_.size();
  // A domain may mention another variable of the same name, so it is kept apart from the variable.
  const auto domain = typed ? std::nullopt : domain_of(expression);
  const auto bound = typed ? bound_by(expression) : std::nullopt;
  const Variable variable{name, domain ? domain->sort().element() : bound ? bound->first.sort : faulty_sort()};
  const std::size_t in_body = indexings_.size();
  define(name, Term::variable(variable));
  const auto body = formula(expression.operands.back());
  locals_.pop_back();
  if (!body || (!domain && !bound)) return std::nullopt;
  if (domain) {
    bind_indexings(in_body, variable, *domain);
    return expression.op == Op::Count ? count_over(variable, *domain, *body)
                                      : quantify_over(expression.op, variable, *domain, *body);
  }
  const Term& limit = bound->second;
  guard_indexings(in_body, limit);
  bind_indexings(first, variable, Term());
  const Term limited =
      limit.is_true() ? *body : Term::make(expression.op == Op::Exists ? Op::And : Op::Implies, {limit, *body});
  return Term::make(expression.op, {Term::variable(variable), limited});
}

void Typing::guard_indexings(std::size_t first, const Term& guard) {
  for (std::size_t i = first; i < indexings_.size(); ++i) indexings_[i].guard = conjoin({guard, indexings_[i].guard});
}

void Typing::substitute_indexings(std::size_t first, const Substitution& values) {
  for (std::size_t i = first; i < indexings_.size(); ++i) indexings_[i] = substitute(std::move(indexings_[i]), values);
}

void Typing::bind_indexings(std::size_t first, const Variable& variable, const Term& domain) {
  for (std::size_t i = first; i < indexings_.size(); ++i) {
    Indexing& indexing = indexings_[i];
    const Term own = Term::variable({fmt::format("{}'{}", variable.name, indexing.bound.size()), variable.sort});
    indexing = substitute(std::move(indexing), {{variable.name, own}});
    indexing.bound.push_back(own.as_variable());
    if (domain.sort().is_collection()) indexing.guard = conjoin({Term::make(Op::In, {own, domain}), indexing.guard});
  }
}

void Conjunction::add(const std::optional<Term>& part, Typing& typing) {
  std::vector<Indexing> found = typing.take_indexings();
  const Term before = found.empty() ? Term() : term();
  for (Indexing& indexing : found) {
    indexing.guard = conjoin({before, indexing.guard});
    indexings.push_back(std::move(indexing));
  }
  failed = failed || !part;
  if (part && !part->is_true()) parts.push_back(*part);
}

std::nullopt_t Typing::fail(ByteRange range, std::string message, std::string hint) {
  log_.error(setting_.span(range), std::move(message), std::move(hint));
  return std::nullopt;
}

std::string Typing::describe(const Expression& expression, const Sort& sort) const {
  return in_quotes(written(expression)) + " is " + a_value_of(sort);
}

}  // namespace pavane
