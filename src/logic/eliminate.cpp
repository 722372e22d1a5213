// Most payloads are defined by an equation or merely bounded, so "some payload exists" rarely needs a solver.
#include "logic/eliminate.hpp"

#include <algorithm>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostCases = 32;
constexpr std::size_t kLargestExpansion = 20'000;
constexpr int kMostSplits = 2;

Term eliminate_within(const Variable& variable, const Term& body, int splits_left);

Term instance(const Term& body, const Variable& variable, const Term& value) {
  return substitute(body, Substitution{{variable.name, value}});
}

// Strings and opaque values are only compared and measured. So the variable equals something that it is compared
// with, or is empty, or is a new value of any positive length.
class EqualityCases {
 public:
  EqualityCases(const Variable& variable, const Term& body)
      : self_(Term::variable(variable)), length_(Term::variable({variable.name + "?length", Sort::Int})) {
    const bool string = variable.sort.kind == Sort::String;
    if (string) partners_.push_back(Term::constant(std::string(), Sort::String));
    const Term unlike = as_new_value(body);
    cases_.push_back(string ? exists({length_.as_variable()},
                                     conjoin({Term::make(Op::Greater, {length_, Term::integer(0)}), unlike}))
                            : unlike);
    for (const Term& partner : partners_) cases_.push_back(instance(body, variable, partner));
  }

  Term any() const { return simplify(disjoin(cases_)); }

 private:
  Term as_new_value(const Term& term) {
    if (term.arguments().empty() || (term.is_quantifier() && term[0].name() == self_.name())) return term;
    if (term.op() == Op::Length) return term[0] == self_ ? length_ : term;
    if (term.is_comparison() && (term[0] == self_ || term[1] == self_)) {
      const Term& partner = term[term[0] == self_ ? 1 : 0];
      if (std::ranges::find(partners_, partner) == partners_.end()) partners_.push_back(partner);
      return Term::boolean(term.op() == Op::NotEqual);
    }
    std::vector<Term> arguments;
    for (const Term& argument : term.arguments()) arguments.push_back(as_new_value(argument));
    return Term::make(term.op(), std::move(arguments));
  }

  Term self_;
  Term length_;
  std::vector<Term> partners_;
  std::vector<Term> cases_;
};

// factor * variable + rest lies in range, and `rest` does not mention the variable.
struct Occurrence {
  Rational factor;
  Linear rest;
  Range range;

  // The variable's value when the sum is `total`.
  Linear value_at(const Rational& total) const {
    Linear value{{}, total / factor};
    value.add(rest, -1 / factor);
    return value;
  }
};

std::optional<Occurrence> linear_occurrence(const Variable& variable, const Term& formula) {
  auto constraint = Constraint::of(formula);
  if (!constraint) return std::nullopt;
  const Term self = Term::variable(variable);
  Occurrence occurrence{constraint->sum.factor_of(self), std::move(constraint->sum), std::move(constraint->range)};
  std::erase_if(occurrence.rest.summands, [&](const Summand& s) { return s.atom == self; });
  const bool hidden =
      std::ranges::any_of(occurrence.rest.summands, [&](const Summand& s) { return mentions(s.atom, variable.name); });
  if (hidden || occurrence.factor == 0) return std::nullopt;
  return occurrence;
}

// Each part mentions the variable, and all must hold.
class NumberElimination {
 public:
  NumberElimination(const Variable& variable, std::vector<Term> parts, int splits_left)
      : variable_(variable), parts_(std::move(parts)), splits_left_(splits_left) {
    for (const Term& part : parts_) {
      if (auto occurrence = linear_occurrence(variable, part)) linear_.push_back(std::move(*occurrence));
    }
  }

  std::optional<Term> result() const {
    if (auto defined = by_equation()) return defined;
    if (auto bounded = by_bounds()) return bounded;
    if (auto listed = by_listing()) return listed;
    return by_splitting();
  }

 private:
  // k * v = t has a whole solution when k divides t.
  std::optional<Term> by_equation() const {
    for (const Occurrence& occurrence : linear_) {
      if (!occurrence.range.is_point() || !occurrence.range.integral()) continue;
      Linear multiple;
      multiple.add(occurrence.value_at(occurrence.range.simplest()), abs(occurrence.factor));
      const std::vector<Term> operands{multiple.to_term(Sort::Int), number(abs(occurrence.factor), Sort::Int)};
      const Term divisible = equal(Term::make(Op::Modulo, operands), Term::integer(0));
      if (parts_.size() == 1) return divisible;
      return conjoin({divisible, instance(conjoin(parts_), variable_, Term::make(Op::Divide, operands))});
    }
    return std::nullopt;
  }

  struct Limit {
    Linear value;
    bool strict;
  };

  // Fourier-Motzkin, where it is exact. With one side open, a value far enough out also misses every gap.
  std::optional<Term> by_bounds() const {
    if (linear_.size() != parts_.size()) return std::nullopt;
    std::vector<Limit> lows;
    std::vector<Limit> highs;
    bool convex = true;
    for (const Occurrence& o : linear_) {
      if (o.range.empty()) return Term::boolean(false);
      convex = convex && o.range.intervals().size() == 1;
      if (const auto& low = o.range.intervals().front().low)
        (o.factor > 0 ? lows : highs).push_back({o.value_at(low->value), low->strict});
      if (const auto& high = o.range.intervals().back().high)
        (o.factor > 0 ? highs : lows).push_back({o.value_at(high->value), high->strict});
    }
    if (lows.empty() || highs.empty()) return Term();
    const auto whole = [](const Limit& limit) { return limit.value.integral() && !limit.strict; };
    std::vector<Term> ordered;
    for (const Limit& low : lows) {
      for (const Limit& high : highs) {
        if (!convex || (variable_.sort.kind == Sort::Int && !whole(low) && !whole(high))) return std::nullopt;
        Linear difference = low.value;
        difference.add(high.value, -1);
        ordered.push_back(
            Constraint::comparing(difference, low.strict || high.strict ? Op::Less : Op::LessEqual).to_term());
      }
    }
    return conjoin(ordered);
  }

  std::optional<Term> by_listing() const {
    std::vector<Range> own{Range::all(variable_.sort.kind == Sort::Int)};
    std::size_t own_parts = 0;
    for (const Occurrence& occurrence : linear_) {
      if (!occurrence.rest.summands.empty()) continue;
      own.push_back(occurrence.range);
      ++own_parts;
    }
    const Range range = Range::intersection_of(own);
    if (own_parts == parts_.size()) return Term::boolean(!range.empty());
    const Term body = conjoin(parts_);
    const auto members = range.members(std::min(kMostCases, kLargestExpansion / body.size()));
    if (!members) return std::nullopt;
    std::vector<Term> cases;
    for (const Rational& member : *members) cases.push_back(instance(body, variable_, number(member, variable_.sort)));
    return disjoin(cases);
  }

  static std::vector<Term> alternatives(const Term& part) {
    if (part.op() == Op::Or) return part.arguments();
    if (part.op() != Op::NotEqual || !part[0].sort().numeric()) return {part};
    return {Term::make(Op::Less, part.arguments()), Term::make(Op::Greater, part.arguments())};
  }

  // Into disjunctive form, while that is small and every case then loses its quantifier.
  std::optional<Term> by_splitting() const {
    if (splits_left_ == 0) return std::nullopt;
    std::vector<Term> cases(1);
    for (const Term& part : parts_) {
      std::vector<Term> longer;
      for (const Term& alternative : alternatives(part)) {
        for (const Term& known : cases) longer.push_back(conjoin({known, alternative}));
      }
      if (longer.size() > kMostCases || longer.size() * longer[0].size() > kLargestExpansion) return std::nullopt;
      cases = std::move(longer);
    }
    if (cases.size() == 1) return std::nullopt;
    for (Term& known : cases) {
      known = eliminate_within(variable_, simplify(known), splits_left_ - 1);
      if (known.has_quantifier()) return std::nullopt;
    }
    return disjoin(cases);
  }

  const Variable& variable_;
  std::vector<Term> parts_;
  int splits_left_;
  std::vector<Occurrence> linear_;
};

std::optional<Term> without_quantifier(const Variable& variable, const std::vector<Term>& parts, int splits_left) {
  const Term body = conjoin(parts);
  for (const Term& part : parts) {
    if (const auto value = solve_for(variable, part)) return instance(body, variable, *value);
  }
  if (variable.sort.kind == Sort::Bool) {
    return disjoin({instance(body, variable, Term::boolean(true)), instance(body, variable, Term::boolean(false))});
  }
  if (!variable.sort.numeric() && !body.is_basic()) return std::nullopt;
  if (!variable.sort.numeric()) return EqualityCases(variable, body).any();
  return NumberElimination(variable, parts, splits_left).result();
}

Term eliminate_within(const Variable& variable, const Term& body, int splits_left) {
  if (!mentions(body, variable.name)) return body;
  if (body.op() == Op::Or) {
    std::vector<Term> cases;
    for (const Term& part : body.arguments()) cases.push_back(eliminate_within(variable, part, splits_left));
    const Term any = disjoin(cases);
    return any.has_quantifier() ? any : simplify(any);
  }
  std::vector<Term> outside;
  std::vector<Term> inside;
  for (const Term& part : conjuncts(body)) (mentions(part, variable.name) ? inside : outside).push_back(part);
  const auto reduced = without_quantifier(variable, inside, splits_left);
  outside.push_back(reduced.value_or(exists({variable}, conjoin(inside))));
  return reduced ? simplify(conjoin(outside)) : conjoin(outside);
}

}  // namespace

std::optional<Term> solve_for(const Variable& variable, const Term& equation) {
  const Term self = Term::variable(variable);
  if (equation == self) return Term();
  if (equation.op() == Op::Not && equation[0] == self) return Term::boolean(false);
  if (equation.op() != Op::Equal) return std::nullopt;
  for (const std::size_t side : {0, 1}) {
    if (equation[side] == self && !mentions(equation[1 - side], variable.name)) return equation[1 - side];
  }
  const auto occurrence = variable.sort.numeric() ? linear_occurrence(variable, equation) : std::nullopt;
  if (!occurrence || !occurrence->range.is_point()) return std::nullopt;
  const Linear value = occurrence->value_at(occurrence->range.simplest());
  if (variable.sort.kind == Sort::Int && !value.integral()) return std::nullopt;
  return value.to_term(variable.sort);
}

Term eliminate_exists(const Variable& variable, const Term& body) {
  return eliminate_within(variable, body, kMostSplits);
}

}  // namespace pavane
