#include "solver/termination/convex_piece.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/evaluate.hpp"
#include "logic/simplify.hpp"

namespace pavane::termination {
namespace {

Term compare(const Term& left, Op comparison, const Term& right) { return Term::make(comparison, {left, right}); }

class Implicant {
 public:
  explicit Implicant(const Valuation& model) : model_(model) {}

  std::vector<Term> literals;

  // What the evaluator cannot decide is taken to be as it is needed.
  void add(const Term& formula, bool wanted) {
    if (formula.is_constant() || !(wanted ? true_ : false_).insert(formula).second) return;
    const Op op = formula.op();
    if (op == Op::Not) return add(formula[0], !wanted);
    if (op == Op::Implies) return add(disjoin({negate(formula[0]), formula[1]}), wanted);
    if (op == (wanted ? Op::And : Op::Or)) {
      for (const Term& part : formula.arguments()) add(part, wanted);
    } else if (op == Op::And || op == Op::Or) {
      const auto& parts = formula.arguments();
      auto part = std::ranges::find_if(parts, [&](const Term& each) { return holds(each, model_) == wanted; });
      if (part == parts.end())
        part = std::ranges::find_if(parts, [&](const Term& each) { return !holds(each, model_); });
      if (part != parts.end()) add(*part, wanted);
    } else if (op == Op::IfThenElse) {
      add(formula[settle(formula[0]) ? 1 : 2], wanted);
    } else if ((op == Op::Iff || op == Op::Equal || op == Op::NotEqual) && formula[0].sort() == Sort::Bool) {
      std::ranges::for_each(formula.arguments(), [&](const Term& side) { settle(side); });
    } else if (formula.is_comparison() && formula[0].sort().numeric()) {
      Op comparison = wanted ? op : opposite(op);
      if (comparison == Op::NotEqual)
        comparison = holds(compare(formula[0], Op::Less, formula[1]), model_) == true ? Op::Less : Op::Greater;
      literals.push_back(compare(formula[0], comparison, formula[1]));
    } else {
      literals.push_back(wanted ? formula : negate(formula));
    }
  }

 private:
  bool settle(const Term& formula) {
    const bool value = holds(formula, model_).value_or(true);
    add(formula, value);
    return value;
  }

  const Valuation& model_;
  std::unordered_set<Term> true_;
  std::unordered_set<Term> false_;
};

}  // namespace

std::vector<Term> implicant(const Term& formula, const Valuation& model) {
  Implicant found(model);
  found.add(formula, true);
  return std::move(found.literals);
}

ConvexPiece::ConvexPiece(const Term& formula, Valuation model) : model_(std::move(model)) { assume(formula); }

void ConvexPiece::assume(const Term& formula) {
  for (const Term& literal : implicant(formula, model_)) assume_literal(literal);
}

void ConvexPiece::assume_literal(const Term& literal) {
  if (!literal.is_comparison()) return;
  if (literal.op() == Op::Equal && traits(literal[0].sort().kind).has_length) {
    const auto length = [&](std::size_t side) { return simplify(Term::make(Op::Length, {literal[side]})); };
    return assume_literal(compare(length(0), Op::Equal, length(1)));
  }
  if (literal.op() == Op::Equal && literal[0].sort().kind == Sort::Record) {
    for (std::size_t i = 0; i < literal[0].sort().fields().size(); ++i)
      assume_literal(compare(simplify(Term::field(literal[0], i)), Op::Equal, simplify(Term::field(literal[1], i))));
  }
  if (!literal[0].sort().numeric()) return;
  const Outcomes allowed = outcomes(literal.op());
  const std::size_t greater = allowed.below ? 1 : 0;
  Linear sum = linear(Term::make(Op::Subtract, {literal[greater], literal[1 - greater]}));
  // Between reals a strict bound is only relaxed, which makes the piece larger.
  if (!allowed.same && sum.integral()) sum.constant -= 1;
  rows_.push_back({std::move(sum), !allowed.below && !allowed.above});
}

Linear ConvexPiece::linear(const Term& number) {
  Linear sum = Linear::of(number);
  for (const Summand& summand : sum.summands) {
    if (summand.atom.is_variable() || std::ranges::count(described_, summand.atom) > 0) continue;
    described_.push_back(summand.atom);
    describe(summand.atom);
  }
  return sum;
}

// Of any other atom nothing is known.
void ConvexPiece::describe(const Term& atom) {
  const Op op = atom.op();
  const Term zero = Term::integer(0);
  const Term one = Term::integer(1);
  const auto is = [&](const Term& value) { return compare(atom, Op::Equal, value); };
  if (op == Op::Length || op == Op::Count || op == Op::BitAnd) {
    if (op != Op::BitAnd || as_rational(atom[1].value()) >= 0) assume(compare(atom, Op::GreaterEqual, zero));
  } else if (op == Op::IfThenElse) {
    const bool first = holds(atom[0], model_).value_or(true);
    assume(conjoin({first ? atom[0] : negate(atom[0]), is(atom[first ? 1 : 2])}));
  } else if (op == Op::Abs) {
    assume(conjoin(
        {compare(atom, Op::GreaterEqual, zero), disjoin({is(atom[0]), is(Term::make(Op::Negate, {atom[0]}))})}));
  } else if (op == Op::Min || op == Op::Max) {
    std::vector<Term> cases;
    for (const Term& argument : atom.arguments()) {
      assume(compare(atom, op == Op::Min ? Op::LessEqual : Op::GreaterEqual, argument));
      cases.push_back(is(argument));
    }
    assume(disjoin(cases));
  } else if (op == Op::Floor || op == Op::Ceil) {
    const Term gap =
        Term::make(Op::Subtract, op == Op::Floor ? std::vector{atom[0], atom} : std::vector{atom, atom[0]});
    assume(conjoin({compare(gap, Op::GreaterEqual, zero), compare(gap, Op::Less, one)}));
  } else if ((op == Op::Divide || op == Op::Modulo) && atom.sort() == Sort::Int) {
    describe_division(atom);
  }
}

void ConvexPiece::describe_division(const Term& atom) {
  const Term zero = Term::integer(0);
  const Term quotient = Term::make(Op::Divide, atom.arguments());
  const Term& dividend = atom[0];
  const Term& divisor = atom[1];
  const auto assume_if = [&](const Term& condition, const Term& consequence) {
    if (holds(condition, model_) == true) assume(conjoin({condition, consequence}));
  };
  const auto between = [&](const Term& value, Op below, const Term& limit) {
    return conjoin({compare(value, Op::GreaterEqual, zero), compare(value, below, limit)});
  };
  const Term positive = compare(divisor, Op::Greater, zero);
  if (!divisor.is_constant()) {
    if (atom.op() == Op::Modulo) assume_if(positive, between(atom, Op::Less, divisor));
    assume_if(conjoin({positive, compare(dividend, Op::GreaterEqual, zero)}), between(atom, Op::LessEqual, dividend));
    return;
  }
  const Term rest = Term::make(Op::Subtract, {dividend, Term::make(Op::Multiply, {divisor, quotient})});
  if (atom.op() == Op::Modulo) return assume(compare(atom, Op::Equal, rest));
  assume(between(rest, Op::Less, number(abs(as_rational(divisor.value())), Sort::Int)));
}

}  // namespace pavane::termination
