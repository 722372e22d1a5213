#include "logic/linear.hpp"

#include <algorithm>

#include "logic/evaluate.hpp"
#include "logic/pattern.hpp"

namespace pavane {
namespace {

void gather(const Term& term, const Rational& times, Linear& into);

void gather_product(const Term& product, Rational times, Linear& into) {
  std::vector<Term> factors;
  for (const Term& argument : product.arguments()) {
    const Linear factor = Linear::of(argument);
    if (factor.summands.empty()) {
      times *= factor.constant;
    } else if (factor.summands.size() == 1 && factor.constant == 0) {
      times *= factor.summands[0].factor;
      factors.push_back(factor.summands[0].atom);
    } else {
      factors.push_back(factor.to_term(product.sort()));
    }
  }
  if (factors.empty()) {
    into.constant += times;
  } else if (factors.size() == 1) {
    gather(factors[0], times, into);
  } else {
    std::ranges::sort(factors, term_before);
    into.summands.push_back({Term::make(Op::Multiply, std::move(factors)), times});
  }
}

// Multiples of a constant modulus make no difference to a remainder.
void reduce_modulo(Linear& dividend, const Rational& divisor) {
  const Rational modulus = abs(divisor);
  dividend.constant -= modulus * floor_of(dividend.constant / modulus);
  std::erase_if(dividend.summands, [&](const Summand& s) { return Rational(s.factor / modulus).get_den() == 1; });
}

void gather_division(const Term& term, const Rational& times, Linear& into) {
  Linear dividend = Linear::of(term[0]);
  const Linear divisor = Linear::of(term[1]);
  const bool remainder = term.op() == Op::Modulo;
  if (divisor.summands.empty()) {
    if (divisor.constant == 0) return gather(term[0], remainder ? times : Rational(0), into);
    if (!remainder && (term.sort().kind == Sort::Real || abs(divisor.constant) == 1)) {
      return gather(term[0], times / divisor.constant, into);
    }
    if (remainder) reduce_modulo(dividend, divisor.constant);
  }
  const Term atom = Term::make(term.op(), {dividend.to_term(term.sort()), divisor.to_term(term.sort())});
  const auto value = dividend.summands.empty() && divisor.summands.empty() ? evaluate(atom, {}) : std::nullopt;
  if (value) {
    into.constant += times * as_rational(*value);
  } else {
    into.summands.push_back({atom, times});
  }
}

// Whatever is not a sum is an atom.
void gather(const Term& term, const Rational& times, Linear& into) {
  const Op op = term.op();
  if (op == Op::Constant) {
    into.constant += times * as_rational(term.value());
  } else if (op == Op::Add || op == Op::ToReal) {
    for (const Term& argument : term.arguments()) gather(argument, times, into);
  } else if (op == Op::Subtract || op == Op::Negate) {
    if (op == Op::Subtract) gather(term[0], times, into);
    gather(term.arguments().back(), -times, into);
  } else if (op == Op::Multiply) {
    gather_product(term, times, into);
  } else if (op == Op::Divide || op == Op::Modulo) {
    gather_division(term, times, into);
  } else if (op == Op::Length && term[0].is_constant()) {
    into.constant += times * as_rational(evaluate(term, {}).value());
  } else {
    into.summands.push_back({term, times});
  }
}

void merge_summands(std::vector<Summand>& summands) {
  std::ranges::sort(summands, term_before, &Summand::atom);
  for (std::size_t i = 1; i < summands.size(); ++i) {
    if (summands[i].atom == summands[i - 1].atom) {
      summands[i].factor += summands[i - 1].factor;
      summands[i - 1].factor = 0;
    }
  }
  std::erase_if(summands, [](const Summand& s) { return s.factor == 0; });
}

bool all_atoms_integral(const Linear& sum) {
  return std::ranges::all_of(sum.summands, [](const Summand& s) { return s.atom.sort().kind == Sort::Int; });
}

// Writes `sum comparison bound` with no minus sign before an atom: x < y rather than x - y <= -1.
Term comparison_term(const Constraint& constraint, Op comparison, Rational bound) {
  const bool integral = constraint.range.integral();
  if (integral && ((comparison == Op::GreaterEqual && bound == 1) || (comparison == Op::LessEqual && bound == -1))) {
    comparison = bound == 1 ? Op::Greater : Op::Less;
    bound = 0;
  }
  Linear left;
  Linear right{{}, std::move(bound)};
  for (const Summand& s : constraint.sum.summands)
    (s.factor > 0 ? left : right).summands.push_back({s.atom, abs(s.factor)});
  const Sort sort = integral ? Sort::Int : Sort::Real;
  return Term::make(comparison, {left.to_term(sort), right.to_term(sort)});
}

std::vector<Term> bound_terms(const Constraint& constraint, const Interval& interval, bool inside) {
  const auto compare = [&](Op op, const Bound& bound) {
    return comparison_term(constraint, inside ? op : opposite(op), bound.value);
  };
  if (interval.is_point()) return {compare(Op::Equal, *interval.low)};
  std::vector<Term> terms;
  if (interval.low) terms.push_back(compare(interval.low->strict ? Op::Greater : Op::GreaterEqual, *interval.low));
  if (interval.high) terms.push_back(compare(interval.high->strict ? Op::Less : Op::LessEqual, *interval.high));
  return terms;
}

// What tells two calls, or two matches, of the same arguments apart.
std::string detail_of(const Term& term) {
  return term.op() == Op::Call ? term.function()->name : term.op() == Op::Matches ? term.pattern()->text() : "";
}

// The values that a length, or a remainder by a constant, can have at all.
std::optional<Range> natural_range(const Linear& sum) {
  if (sum.summands.size() != 1) return std::nullopt;
  const Term& atom = sum.summands[0].atom;
  if (atom.op() == Op::Length) return Range::where(Op::GreaterEqual, 0, true);
  if (atom.op() != Op::Modulo || !atom[1].is_constant()) return std::nullopt;
  return Range({{Bound{0}, Bound{abs(as_rational(atom[1].value())), true}}}, true);
}

}  // namespace

Term number(const Rational& value, const Sort& sort) {
  return sort.kind == Sort::Int ? Term::integer(value.get_num()) : Term::constant(value, sort);
}

bool is_nonlinear(const Term& term) {
  const auto varies = [](const Term& t) { return !t.is_constant(); };
  if (term.op() == Op::Power) return varies(term[0]);
  if (term.op() == Op::Multiply && std::ranges::count_if(term.arguments(), varies) > 1) return true;
  return (term.op() == Op::Divide || term.op() == Op::Modulo) && varies(term[1]);
}

bool term_before(const Term& a, const Term& b) {
  if (a.is_variable() != b.is_variable()) return a.is_variable();
  if (a.is_variable()) return a.name() < b.name();
  if (a.op() != b.op()) return a.op() < b.op();
  if (a.is_constant()) return a.value() < b.value();
  if (a.arguments() == b.arguments()) return a.field_index() < b.field_index() || detail_of(a) < detail_of(b);
  return std::ranges::lexicographical_compare(a.arguments(), b.arguments(),
                                              [](const Term& x, const Term& y) { return x != y && term_before(x, y); });
}

Linear Linear::of(const Term& number) {
  Linear sum;
  gather(number, 1, sum);
  merge_summands(sum.summands);
  return sum;
}

void Linear::add(const Linear& other, const Rational& times) {
  for (const Summand& s : other.summands) summands.push_back({s.atom, s.factor * times});
  constant += other.constant * times;
  merge_summands(summands);
}

Rational Linear::factor_of(const Term& atom) const {
  const auto found = std::ranges::find(summands, atom, &Summand::atom);
  return found == summands.end() ? Rational(0) : found->factor;
}

bool Linear::integral() const {
  return all_atoms_integral(*this) && constant.get_den() == 1 &&
         std::ranges::all_of(summands, [](const Summand& s) { return s.factor.get_den() == 1; });
}

Term Linear::to_term(const Sort& sort) const {
  std::vector<Term> added;
  std::vector<Term> subtracted;
  for (const Summand& s : summands) {
    const Term atom = s.atom.sort() == sort ? s.atom : Term::make(Op::ToReal, {s.atom});
    const Rational size = abs(s.factor);
    (s.factor > 0 ? added : subtracted)
        .push_back(size == 1 ? atom : Term::make(Op::Multiply, {number(size, sort), atom}));
  }
  if (constant > 0 || (added.empty() && (constant < 0 || subtracted.empty()))) {
    added.push_back(number(constant, sort));
  } else if (constant < 0) {
    subtracted.push_back(number(-constant, sort));
  }
  const auto total = [](std::vector<Term>& terms) {
    return terms.size() == 1 ? terms[0] : Term::make(Op::Add, std::move(terms));
  };
  if (added.empty()) return Term::make(Op::Negate, {total(subtracted)});
  constexpr std::size_t kLongestChain = 4;  // a longer one would make the term deep
  if (subtracted.size() > kLongestChain) return Term::make(Op::Subtract, {total(added), total(subtracted)});
  Term result = total(added);
  for (const Term& term : subtracted) result = Term::make(Op::Subtract, {result, term});
  return result;
}

Constraint Constraint::comparing(Linear difference, Op comparison) {
  Rational bound = -difference.constant;
  difference.constant = 0;
  Integer numerators = 0;
  Integer denominators = 1;
  for (const Summand& s : difference.summands) {
    numerators = gcd(numerators, s.factor.get_num());
    denominators = lcm(denominators, s.factor.get_den());
  }
  const bool flip = !difference.summands.empty() && difference.summands[0].factor < 0;
  if (flip || numerators > 1 || denominators > 1) {
    const Rational scale = Rational(flip ? -denominators : denominators) / numerators;
    for (Summand& s : difference.summands) s.factor *= scale;
    bound *= scale;
  }
  Range range = Range::where(flip ? mirrored(comparison) : comparison, bound, all_atoms_integral(difference));
  return {std::move(difference), std::move(range)};
}

std::optional<Constraint> Constraint::of(const Term& formula) {
  if (formula.is_comparison()) {
    if (!formula[0].sort().numeric()) return std::nullopt;
    Linear difference;
    gather(formula[0], 1, difference);
    gather(formula[1], -1, difference);
    merge_summands(difference.summands);
    return comparing(std::move(difference), formula.op());
  }
  if (formula.op() != Op::Not && formula.op() != Op::And && formula.op() != Op::Or) return std::nullopt;
  auto result = of(formula[0]);
  if (!result) return std::nullopt;
  std::vector<Range> ranges{result->range};
  for (std::size_t i = 1; i < formula.arguments().size(); ++i) {
    auto part = of(formula[i]);
    if (!part || part->sum.summands != result->sum.summands) return std::nullopt;
    ranges.push_back(std::move(part->range));
  }
  if (formula.op() == Op::Not) {
    result->range = result->range.complement();
  } else {
    result->range = formula.op() == Op::And ? Range::intersection_of(ranges) : Range::union_of(ranges);
  }
  return result;
}

Term Constraint::to_term() const {
  if (sum.summands.empty()) return Term::boolean(range.contains(0));
  if (const auto natural = natural_range(sum)) {
    if (Range::intersection_of({range, *natural}).empty()) return Term::boolean(false);
    if (Range::intersection_of({range.complement(), *natural}).empty()) return Term::boolean(true);
  }
  std::vector<Term> parts;
  if (range.intervals().size() > 1) {
    const Range outside = range.complement();
    if (std::ranges::any_of(outside.intervals(), &Interval::is_point) &&
        !std::ranges::all_of(range.intervals(), &Interval::is_point)) {
      for (const Interval& gap : outside.intervals()) parts.push_back(disjoin(bound_terms(*this, gap, false)));
      return conjoin(parts);
    }
  }
  for (const Interval& interval : range.intervals()) parts.push_back(conjoin(bound_terms(*this, interval, true)));
  return disjoin(parts);
}

}  // namespace pavane
