#include <fmt/format.h>

#include <algorithm>

#include "logic/evaluate.hpp"
#include "support/limits/input.hpp"
#include "syntax/typing.hpp"
#include "syntax/typing/wording.hpp"

namespace pavane {
namespace {

using typing::opaque_hint;

bool is_numeric(const Sort& sort) { return sort.numeric(); }

std::vector<const ast::Expression*> pointers_to(const std::vector<ast::Expression>& expressions,
                                                std::size_t first = 0) {
  std::vector<const ast::Expression*> pointers;
  pointers.reserve(expressions.size());
  for (std::size_t i = first; i < expressions.size(); ++i) pointers.push_back(&expressions[i]);
  return pointers;
}

// On sets, the orders are those of inclusion.
Term compared(Op relation, const Term& left, const Term& right) {
  if (left.sort().kind != Sort::Set || relation == Op::LessEqual) return Term::make(relation, {left, right});
  if (relation != Op::Less) return compared(mirrored(relation), right, left);
  return conjoin({Term::make(Op::LessEqual, {left, right}), Term::make(Op::NotEqual, {left, right})});
}

std::size_t bits_of(const Value& number) {
  const Rational value = as_rational(number);
  return std::max(mpz_sizeinbase(value.get_num_mpz_t(), 2), mpz_sizeinbase(value.get_den_mpz_t(), 2));
}

}  // namespace

Typing::Checked Typing::operation(const Expression& expression, const Sort* hint) {
  const Op op = expression.op;
  if (traits(op).family == Family::Connective || op == Op::Iff) return connective(expression);
  if (op == Op::IfThenElse) return choice(expression, hint);
  if (op == Op::Equal || op == Op::NotEqual) return equality(expression);
  if (op == Op::Add || op == Op::Subtract) return sum(expression, hint);
  if (op == Op::Power) return power(expression);
  if (op == Op::BitAnd) return mask(expression);
  if (op == Op::In) return membership(expression);
  if (op == Op::Index || op == Op::Store) return indexed(expression, hint);
  if (op == Op::Range) {
    const auto from = constant(expression.operands[0], Sort::Int, "the start of a range");
    const auto to = constant(expression.operands[1], Sort::Int, "the end of a range");
    return from && to ? Checked(Term::make(op, {*from, *to})) : std::nullopt;
  }
  auto terms = operands(expression, nullptr);
  const auto is_int = [](const Sort& sort) { return sort.kind == Sort::Int; };
  if (!terms || !(op == Op::Modulo ? all_fit(expression, *terms, is_int, "'%' takes ints")
                                   : all_fit(expression, *terms, is_numeric, "a number is needed here")))
    return std::nullopt;
  return Term::make(op, std::move(*terms));
}

// 0 if it has a sort of its own, 1 if a hint may change its sort, and 2 if it has none without one.
int Typing::need_of_hint(const Expression& expression) const {
  const std::vector<Expression>& parts = expression.operands;
  int least = 2;
  if (expression.kind == Expression::List || expression.kind == Expression::Set || expression.kind == Expression::Map) {
    const bool map = expression.kind == Expression::Map;
    int of_values = map ? 2 : 1;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      int& column = map && i % 2 == 1 ? of_values : least;
      column = std::min(column, need_of_hint(parts[i]));
    }
    return std::max({least, of_values, 1});
  }
  if (expression.kind == Expression::Variable) {
    const bool shared = setting_.names != nullptr && setting_.names->members(expression.text).size() > 1;
    return shared && !find_variable(expression.text) ? 2 : 0;
  }
  if (expression.is(Op::Store)) return need_of_hint(parts[0]);
  if (!expression.is(Op::Add) && !expression.is(Op::Subtract) && !expression.is(Op::IfThenElse)) return 0;
  const std::size_t first = expression.is(Op::IfThenElse) ? 1 : 0;
  for (std::size_t i = parts.size(); i > first && least > 0; --i) least = std::min(least, need_of_hint(parts[i - 1]));
  return least;
}

// Expressions that ought to have one sort. Those that need a hint come last, and take it from the first.
// `owners` is told, for each new indexing, which expression it is in.
Typing::Terms Typing::alike(const std::vector<const Expression*>& expressions, const Sort* hint,
                            std::vector<std::size_t>* owners) {
  const std::size_t first = indexings_.size();
  std::vector<Term> terms(expressions.size());
  std::vector<int> needs;
  needs.reserve(expressions.size());
  for (const Expression* expression : expressions) needs.push_back(need_of_hint(*expression));
  bool failed = false;
  const Sort* found = nullptr;
  for (int need = 0; need <= 2; ++need) {
    for (std::size_t i = 0; i < expressions.size(); ++i) {
      if (needs[i] != need || (failed && need == 2 && found == nullptr)) continue;
      auto checked = infer(*expressions[i], found != nullptr ? found : hint);
      failed = failed || !checked;
      if (!checked) continue;
      terms[i] = std::move(*checked);
      if (owners != nullptr) owners->resize(indexings_.size() - first, i);
      if (found == nullptr) found = &terms[i].sort();
    }
  }
  return failed ? std::nullopt : Terms(std::move(terms));
}

Typing::Terms Typing::operands(const Expression& expression, const Sort* hint) {
  return alike(pointers_to(expression.operands), hint);
}

bool Typing::all_fit(const Expression& expression, const std::vector<Term>& terms, bool (*fits)(const Sort&),
                     std::string_view need) {
  bool all = true;
  for (std::size_t i = 0; i < terms.size() && !log_.full(); ++i) {
    const Sort& sort = terms[i].sort();
    if (fits(sort)) continue;
    fail(expression.operands[i].range, fmt::format("{}, but {}", need, describe(expression.operands[i], sort)),
         opaque_hint(sort));
    all = false;
  }
  return all && !log_.full();
}

bool Typing::agree(const std::vector<const Expression*>& expressions, const std::vector<Term>& terms, ByteRange range,
                   std::string_view complaint) {
  const Sort& left = terms[0].sort();
  for (std::size_t i = 1; i < terms.size(); ++i) {
    const Sort& right = terms[i].sort();
    if (left == right || (left.numeric() && right.numeric())) continue;
    std::string hint = opaque_hint(left.kind == Sort::Opaque ? left : right);
    if (left.is_collection() && left.kind != Sort::Map && left.element() == right)
      hint = fmt::format(fmt::runtime(left.kind == Sort::Set ? "write '{{{}}}'" : "write '[{}]'"),
                         written(*expressions[i]));
    if (left.kind == Sort::Enum && right.kind == Sort::String)
      hint = fmt::format("a member has no quotes: '{}.{}'", left.name(), left.members()[0]);
    fail(range,
         fmt::format("{}: {}, and {}", complaint, describe(*expressions[0], left), describe(*expressions[i], right)),
         std::move(hint));
    return false;
  }
  return true;
}

// An operand is evaluated only if those before it leave the answer open.
Typing::Checked Typing::connective(const Expression& expression) {
  std::vector<Term> terms;
  for (const Expression& operand : expression.operands) {
    const std::size_t first = indexings_.size();
    auto checked = infer(operand);
    if (!checked) continue;
    if (checked->sort().kind != Sort::Bool) {
      fail(operand.range, "a bool is needed here, but " + describe(operand, checked->sort()),
           opaque_hint(checked->sort()));
      continue;
    }
    if (indexings_.size() > first && expression.op != Op::Iff)
      guard_indexings(first, expression.op == Op::Or ? negate(disjoin(terms)) : conjoin(terms));
    terms.push_back(std::move(*checked));
  }
  if (terms.size() < expression.operands.size()) return std::nullopt;
  return Term::make(expression.op, std::move(terms));
}

Typing::Checked Typing::choice(const Expression& expression, const Sort* hint) {
  const std::vector<Expression>& parts = expression.operands;
  const auto condition = converted(parts[0], Sort::Bool, [] { return "what stands before '?'"; });
  std::array<Checked, 2> sides;
  const std::size_t leading = need_of_hint(parts[2]) < need_of_hint(parts[1]) ? 1 : 0;
  for (const std::size_t side : {leading, 1 - leading}) {
    const std::size_t first = indexings_.size();
    const Checked& other = sides.at(1 - side);
    sides.at(side) = infer(parts[side + 1], other ? &other->sort() : hint);
    if (condition) guard_indexings(first, side == 0 ? *condition : negate(*condition));
  }
  if (!condition || !sides[0] || !sides[1] ||
      !agree(pointers_to(parts, 1), {*sides[0], *sides[1]}, expression.range, "the two results differ in sort"))
    return std::nullopt;
  return Term::make(Op::IfThenElse, {*condition, *sides[0], *sides[1]});
}

Typing::Checked Typing::equality(const Expression& expression) {
  auto sides = operands(expression, nullptr);
  if (!sides || !agree(pointers_to(expression.operands), *sides, expression.range, "these cannot be compared"))
    return std::nullopt;
  if (sides->front().sort().kind == Sort::Unit) return Term::boolean(expression.op == Op::Equal);
  return Term::make(expression.op, std::move(*sides));
}

Typing::Checked Typing::order(const Expression& expression) {
  const std::size_t first = indexings_.size();
  std::vector<std::size_t> owners;
  const auto terms = alike(pointers_to(expression.operands), nullptr, &owners);
  if (!terms) return std::nullopt;
  const auto has_own_order = [](const Term& t) { return t.sort().kind == Sort::String || t.sort().kind == Sort::Set; };
  if (std::ranges::all_of(*terms, has_own_order)
          ? !agree(pointers_to(expression.operands), *terms, expression.range, "these cannot be compared")
          : !all_fit(expression, *terms, is_numeric, "a number is needed here"))
    return std::nullopt;
  std::vector<Term> links;
  for (std::size_t i = 1; i < terms->size(); ++i)
    links.push_back(compared(expression.operands[i].relation, (*terms)[i - 1], (*terms)[i]));
  // `a < b < xs[i]` is `a < b && b < xs[i]`, so the links before an operand guard it.
  for (std::size_t k = 0; k < owners.size(); ++k) {
    if (owners[k] < 2) continue;
    Term& guard = indexings_[first + k].guard;
    guard = conjoin({conjoin({links.begin(), links.begin() + static_cast<std::ptrdiff_t>(owners[k]) - 1}), guard});
  }
  return conjoin(links);
}

Typing::Checked Typing::sum(const Expression& expression, const Sort* hint) {
  const std::vector<Expression>& parts = expression.operands;
  Terms terms;
  if (expression.op == Op::Subtract && (need_of_hint(parts[0]) < 2 || hint != nullptr) && need_of_hint(parts[1]) > 0) {
    // What is taken from a map is a set of its keys.
    const auto left = infer(parts[0], hint);
    const Sort keys = left && left->sort().is_collection() ? Sort::set(left->sort().element()) : faulty_sort();
    if (const auto right = infer(parts[1], &keys); left && right) terms = {*left, *right};
  } else {
    terms = operands(expression, hint);
  }
  if (!terms) return std::nullopt;
  const Sort& left = terms->front().sort();
  if (overloaded(expression.op, left) == expression.op) {
    if (left.kind == Sort::Map) return fail(expression.range, "maps cannot be added", "set one key with 'm[k := v]'");
    if (!all_fit(expression, *terms, is_numeric, "a number is needed here")) return std::nullopt;
  } else if (left.kind == Sort::Map) {
    if (const Sort keys = Sort::set(left.element()); terms->back().sort() != keys) {
      return fail(
          parts[1].range,
          fmt::format("a {} is taken from this map, but {}", keys.name(), describe(parts[1], terms->back().sort())),
          "write 'm - {k}'");
    }
  } else if (!agree(pointers_to(parts), *terms, expression.range,
                    expression.op == Op::Add ? "these cannot be joined" : "one cannot be taken from the other")) {
    return std::nullopt;
  }
  return Term::make(expression.op, std::move(*terms));
}

Typing::Checked Typing::power(const Expression& expression) {
  const auto base = infer(expression.operands[0]);
  const auto exponent = constant(expression.operands[1], Sort::Int, "an exponent");
  if (!base || !exponent || !all_fit(expression, {*base}, is_numeric, "a number is needed here")) return std::nullopt;
  const auto& count = std::get<Integer>(exponent->value());
  if (count < 0) return fail(expression.operands[1].range, "an exponent cannot be negative", "write '1.0 / a ** n'");
  const bool closed = free_variables(*base).empty() && !base->has_uninterpreted_call();
  const auto known = closed && within_limits(base, expression.range) ? evaluate(*base, {}) : std::nullopt;
  const std::size_t bits = known ? std::max<std::size_t>(bits_of(*known), 2) - 1 : 1;
  if (count > limits::kConstantBits / bits)
    return fail(expression.range, fmt::format("this power is too large: the limit is {} bits", limits::kConstantBits));
  const Term raised = Term::make(Op::Power, {*base, *exponent});
  auto value = known ? evaluate(raised, {}) : std::nullopt;
  // Every later step sees a plain number, and the user what they wrote.
  return value ? Term::named_constant(to_string(raised), Term::constant(std::move(*value), base->sort())) : raised;
}

Typing::Checked Typing::mask(const Expression& expression) {
  const Expression& right = expression.operands[1];
  const auto value = infer(expression.operands[0]);
  if (value && (value->sort().kind == Sort::Bool ||
                (value->is_constant() && right.kind == Expression::Variable && find_variable(right.text)))) {
    return fail(expression.range, "'&' masks an int with a constant on its right, as in 'flags & 0x0F'",
                "did you mean '&&'?");
  }
  const auto bits = constant(right, Sort::Int, "the right side of '&'");
  const auto is_int = [](const Sort& sort) { return sort.kind == Sort::Int; };
  if (!value || !bits || !all_fit(expression, {*value}, is_int, "'&' takes ints")) return std::nullopt;
  return Term::make(Op::BitAnd, {*value, *bits});
}

}  // namespace pavane
