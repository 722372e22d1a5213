// Most payloads are defined by an equation or merely bounded, so "some payload exists" rarely needs a solver.
#include "logic/eliminate.hpp"

#include <algorithm>

#include "logic/language.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "logic/witness.hpp"
#include "support/limits/logic.hpp"

namespace pavane {
namespace {

Term eliminate_within(const Variable& variable, const Term& body, int splits_left);

Term instance(const Term& body, const Variable& variable, const Term& value) {
  return substitute(body, Substitution{{variable.name, value}});
}

// Whether the variable stands only inside parts that `allowed` accepts.
template <class Allowed>
bool occurs_only_in(const Term& term, const Variable& variable, Allowed allowed) {
  if (!mentions(term, variable.name) || allowed(term)) return true;
  return !term.is_variable() && std::ranges::all_of(term.arguments(), [&](const Term& part) {
    return occurs_only_in(part, variable, allowed);
  });
}

// Neither free nor bound in the term.
std::string unused_name(std::string name, const Term& term) {
  while (has_subterm(term, [&](const Term& part) { return part.is_variable() && part.name() == name; })) name += '_';
  return name;
}

// `exists n . 0 <= n && more(n) && body`, with n in place of the variable's length.
template <class More>
Term for_some_length(const Variable& variable, const Term& body, More more) {
  const Variable named{unused_name(variable.name + "?length", conjoin({body, more(Term::integer(1))})), Sort::Int};
  const Term length = Term::variable(named);
  const Term measured = Term::make(Op::Length, {Term::variable(variable)});
  const Term with_length = rewrite(body, [&](const Term& part) { return part == measured ? length : part; });
  return exists({named},
                conjoin({Term::make(Op::GreaterEqual, {length, Term::integer(0)}), more(length), with_length}));
}

// Under an inner binder of a name that the body leaves free, a term that looks the same means something else.
bool rebinds_any(const Term& body) {
  const std::vector<Variable> outer = free_variables(body);
  return has_subterm(body, [&](const Term& part) {
    return part.is_binder() && std::ranges::find(outer, part[0].name(), &Variable::name) != outer.end();
  });
}

// For a variable of an infinite sort that is only equated, or is a string and measured. It equals something that it is
// compared with, or is empty, or is a new value of any positive length.
std::optional<Term> by_equality_cases(const Variable& variable, const Term& body) {
  const Term self = Term::variable(variable);
  const bool string = variable.sort.kind == Sort::String;
  const std::vector<Variable> outer = free_variables(body);
  const auto partner_in = [&](const Term& term) -> std::optional<Term> {
    if ((term.op() != Op::Equal && term.op() != Op::NotEqual) || (term[0] != self && term[1] != self))
      return std::nullopt;
    const Term& other = term[term[0] == self ? 1 : 0];
    const auto is_outer = [&](const Variable& v) {
      return v != variable && std::ranges::find(outer, v) != outer.end();
    };
    return std::ranges::all_of(free_variables(other), is_outer) ? std::optional(other) : std::nullopt;
  };
  const auto allowed = [&](const Term& term) {
    return partner_in(term) || (string && term.op() == Op::Length && term[0] == self);
  };
  if (!body.is_basic() && (rebinds_any(body) || !occurs_only_in(body, variable, allowed))) return std::nullopt;
  std::vector<Term> partners;
  if (string) partners.push_back(Term::constant(std::string(), Sort::String));
  const Term unlike = rewrite(body, [&](const Term& term) {
    const auto partner = partner_in(term);
    if (partner && std::ranges::find(partners, *partner) == partners.end()) partners.push_back(*partner);
    return partner ? Term::boolean(term.op() == Op::NotEqual) : term;
  });
  const auto positive = [](const Term& length) { return Term::make(Op::Greater, {length, Term::integer(0)}); };
  std::vector<Term> cases{string ? for_some_length(variable, unlike, positive) : unlike};
  for (const Term& partner : partners) cases.push_back(instance(body, variable, partner));
  return simplify(disjoin(cases));
}

// For a string whose parts hold it to patterns, or a list whose parts hold each element to a test, where the other
// parts only measure it: all that matters is which lengths are possible.
std::optional<Term> by_lengths(const Variable& variable, const std::vector<Term>& parts) {
  const Term self = Term::variable(variable);
  const bool string = variable.sort.kind == Sort::String;
  const Variable element{unused_name(variable.name + "_item", conjoin(parts)),
                         string ? Sort() : variable.sort.element()};
  std::vector<TextCondition> conditions;
  std::vector<Term> tests;
  std::vector<Term> measuring;
  for (const Term& part : parts) {
    auto condition = string ? text_condition(part, variable) : std::nullopt;
    const auto each = part.op() == Op::ForAll ? bounded_form(part) : std::nullopt;
    if (condition) {
      conditions.push_back(std::move(*condition));
    } else if (each && each->domain == self && !mentions(each->body, variable.name)) {
      tests.push_back(instance(each->body, part[0].as_variable(), Term::variable(element)));
    } else if (occurs_only_in(part, variable, [&](const Term& t) { return t.op() == Op::Length && t[0] == self; })) {
      measuring.push_back(part);
    } else {
      return std::nullopt;
    }
  }
  const auto language = string ? Language::of(conditions) : std::nullopt;
  if ((string && !language) || rebinds_any(conjoin(measuring))) return std::nullopt;
  return for_some_length(variable, conjoin(measuring), [&](const Term& length) {
    return string ? language->lengths(length)
                  : disjoin({equal(length, Term::integer(0)), exists({element}, conjoin(tests))});
  });
}

Term by_fields(const Variable& variable, const Term& body) {
  std::vector<Variable> fields = variable.sort.fields();
  std::vector<Term> parts;
  for (Variable& field : fields) {
    field.name = variable.name + "_" + field.name;
    const auto clashes = [&](const Term& part) { return part.name() == field.name; };
    while (mentions(body, field.name) || std::ranges::any_of(parts, clashes)) field.name += '_';
    parts.push_back(Term::variable(field));
  }
  return exists(fields, instance(body, variable, Term::record(variable.sort, std::move(parts))));
}

Term by_each_value(const Variable& variable, const Term& body) {
  std::vector<Term> cases;
  for (std::size_t n = variable.sort.cardinality().value_or(0); n-- > 0;)
    cases.push_back(instance(body, variable, Term::constant(nth_value(variable.sort, n).value(), variable.sort)));
  return disjoin(cases);
}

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

  static bool has_real_atom(const Linear& sum) {
    return std::ranges::any_of(sum.summands, [](const Summand& s) { return s.atom.sort().kind == Sort::Real; });
  }

  static Linear least_int_from(const Limit& low) {
    Linear least = Linear::of(simplify(Term::make(low.strict ? Op::Floor : Op::Ceil, {low.value.to_term(Sort::Real)})));
    least.constant += low.strict ? 1 : 0;
    return least;
  }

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
        const bool rounded = variable_.sort.kind == Sort::Int && !whole(low) && !whole(high);
        if (!convex || (rounded && !has_real_atom(low.value) && !has_real_atom(high.value))) return std::nullopt;
        Linear difference = rounded ? least_int_from(low) : low.value;
        difference.add(high.value, -1);
        const bool strict = high.strict || (low.strict && !rounded);
        ordered.push_back(Constraint::comparing(difference, strict ? Op::Less : Op::LessEqual).to_term());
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
    const auto members = range.members(std::min(limits::logic::kCases, limits::logic::kExpansion / body.size()));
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
      if (longer.size() > limits::logic::kCases || longer.size() * longer[0].size() > limits::logic::kExpansion)
        return std::nullopt;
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
  const Sort& sort = variable.sort;
  const std::size_t most_cases = sort.kind == Sort::Enum ? limits::logic::kWrittenOutCases : limits::logic::kCases;
  if (sort.kind != Sort::Record && sort.cardinality().value_or(SIZE_MAX) <= most_cases)
    return by_each_value(variable, body);
  if (!body.is_basic()) {
    // One that ranges over a collection can be evaluated as it is.
    if (const auto bounded = bounded_form(Term::make(Op::Exists, {Term::variable(variable), body}))) {
      const Sort& domain = bounded->domain.sort();
      if (!bounded->body.is_true()) return std::nullopt;
      return negate(equal(bounded->domain, Term::constant(default_value(domain), domain)));
    }
    if (sort.kind == Sort::Record) return by_fields(variable, body);
    if (far_witness(variable, body).is_true()) return Term();
    if (auto lengths =
            sort.kind == Sort::String || sort.kind == Sort::List ? by_lengths(variable, parts) : std::nullopt)
      return lengths;
  }
  if (sort.numeric()) return NumberElimination(variable, parts, splits_left).result();
  return sort.cardinality() ? std::nullopt : by_equality_cases(variable, body);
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
  return eliminate_within(variable, body, limits::logic::kSplits);
}

}  // namespace pavane
