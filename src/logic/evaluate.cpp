#include "logic/evaluate.hpp"

#include "logic/simplify.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostBits = 1'000'000;

bool too_large(const Integer& n) { return mpz_size(n.get_mpz_t()) * GMP_NUMB_BITS > kMostBits; }
bool too_large(const Rational& q) { return too_large(q.get_num()) || too_large(q.get_den()); }

Integer remainder_of(const Integer& a, const Integer& b) {
  if (b == 0) return a;
  Integer remainder;
  mpz_mod(remainder.get_mpz_t(), a.get_mpz_t(), b.get_mpz_t());
  return remainder;
}

Integer quotient_of(const Integer& a, const Integer& b) {
  return b == 0 ? Integer(0) : Integer((a - remainder_of(a, b)) / b);
}
Rational quotient_of(const Rational& a, const Rational& b) { return b == 0 ? Rational(0) : Rational(a / b); }

bool compare_values(Op op, const Value& a, const Value& b) {
  switch (op) {
    case Op::Equal:
      return a == b;
    case Op::NotEqual:
      return a != b;
    case Op::Less:
      return a < b;
    case Op::LessEqual:
      return !(b < a);
    case Op::Greater:
      return b < a;
    default:
      return !(a < b);
  }
}

class Evaluator {
 public:
  Evaluator(const Valuation& values, const Oracle& oracle) : values_(values), oracle_(oracle) {}

  std::optional<Value> value(const Term& term) const {
    if (term.is_constant()) return term.value();
    if (term.is_variable()) {
      const auto found = values_.find(term.name());
      if (found == values_.end() || found->second.index() != term.sort().kind) return std::nullopt;
      return found->second;
    }
    if (term.sort().kind == Sort::Bool) return truth(term);
    if (term.op() == Op::Length || term.op() == Op::ToReal) {
      const auto inner = value(term[0]);
      if (!inner) return std::nullopt;
      if (term.op() == Op::ToReal) return as_rational(*inner);
      return Integer(code_points(std::get<std::string>(*inner)));
    }
    return term.sort().kind == Sort::Int ? arithmetic<Integer>(term) : arithmetic<Rational>(term);
  }

  std::optional<bool> truth(const Term& term) const {
    if (term.arguments().empty()) {
      const auto leaf = value(term);
      return leaf ? std::optional(std::get<bool>(*leaf)) : std::nullopt;
    }
    if (term.is_quantifier()) return quantified(term);
    if (term.is_comparison()) {
      const auto left = value(term[0]);
      const auto right = value(term[1]);
      return left && right ? std::optional(compare_values(term.op(), *left, *right)) : std::nullopt;
    }
    return connective(term);
  }

 private:
  // Not and Implies are disjunctions with the first argument negated.
  std::optional<bool> connective(const Term& term) const {
    const bool decisive = term.op() != Op::And;
    bool flip = term.op() == Op::Not || term.op() == Op::Implies;
    bool undecided = false;
    for (const Term& argument : term.arguments()) {
      const auto part = truth(argument);
      if (part && (*part != flip) == decisive) return decisive;
      undecided = undecided || !part;
      flip = false;
    }
    return undecided ? std::nullopt : std::optional(!decisive);
  }

  std::optional<bool> quantified(const Term& term) const {
    const Term closed = simplify(substitute(term, values_));
    if (closed.is_constant()) return closed.is_true();
    return oracle_ && free_variables(closed).empty() ? oracle_(closed) : std::nullopt;
  }

  template <class Number>
  std::optional<Value> arithmetic(const Term& term) const {
    auto first = value(term[0]);
    if (!first) return std::nullopt;
    Number& result = std::get<Number>(*first);
    if (term.op() == Op::Negate) result = -result;
    for (std::size_t i = 1; i < term.arguments().size(); ++i) {
      const auto next = value(term[i]);
      if (!next) return std::nullopt;
      const Number& operand = std::get<Number>(*next);
      switch (term.op()) {
        case Op::Add:
          result += operand;
          break;
        case Op::Subtract:
          result -= operand;
          break;
        case Op::Multiply:
          result *= operand;
          break;
        case Op::Divide:
          result = quotient_of(result, operand);
          break;
        default:
          result = remainder_of(std::get<Integer>(*first), std::get<Integer>(*next));
      }
      if (too_large(result)) return std::nullopt;
    }
    return first;
  }

  const Valuation& values_;
  const Oracle& oracle_;
};

}  // namespace

std::optional<Value> evaluate(const Term& term, const Valuation& values, const Oracle& oracle) {
  return Evaluator(values, oracle).value(term);
}

std::optional<bool> holds(const Term& formula, const Valuation& values, const Oracle& oracle) {
  return Evaluator(values, oracle).truth(formula);
}

}  // namespace pavane
