#include "logic/witness.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/language.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "support/limits/logic.hpp"

namespace pavane {
namespace {

Term plus(const Term& term, const Rational& amount) { return Term::make(Op::Add, {term, number(amount, term.sort())}); }

bool is_by_constant(const Term& term, Op op) {
  return term.op() == op && term.sort().kind == Sort::Int && term[1].is_constant() && as_rational(term[1].value()) != 0;
}

class CandidateFinder {
 public:
  CandidateFinder(const Variable& variable, const Term& body) : self_(Term::variable(variable)) {
    for (const Variable& other : free_variables(body)) {
      if (other.name != variable.name) outer_.insert(other.name);
    }
    has_subterm(body, [&](const Term& part) {
      if (mentions(part, variable.name)) learn_from(part);
      return found_.size() >= limits::logic::kCandidates;
    });
    const std::vector<Term> boundaries = found_;
    has_subterm(body, [&](const Term& part) {
      if (!part.is_constant() || !part.sort().numeric()) offer_forms_of(part);
      return found_.size() >= limits::logic::kCandidates;
    });
    if (variable.sort.numeric()) offer_neighbours(boundaries);
    if (variable.sort.kind == Sort::String) offer_joined_parts();
    offer(Term::constant(default_value(variable.sort), variable.sort));
  }

  std::vector<Term> take() { return std::move(found_); }

 private:
  bool is_outer(const Term& term) const {
    return !term.has_quantifier() &&
           std::ranges::all_of(free_variables(term), [&](const Variable& v) { return outer_.contains(v.name); });
  }

  void offer(const Term& term) {
    if (term.sort() != self_.sort() || found_.size() >= limits::logic::kCandidates || !is_outer(term)) return;
    Term simple = simplify(term);
    if (seen_.insert(simple).second) found_.push_back(std::move(simple));
  }

  void offer_forms_of(const Term& part) {
    const Sort& sort = self_.sort();
    if (!sort.numeric() || part.is_variable() || traits(part.op()).family != Family::Arithmetic) offer(part);
    if ((sort.kind == Sort::List || sort.kind == Sort::Set) && part.sort() == sort.element())
      offer(Term::make(sort.kind == Sort::List ? Op::List : Op::Set, {part}));
    if (part.sort().kind == Sort::List && part.sort().element() == sort)
      offer(Term::make(Op::Index, {part, Term::integer(0)}));
  }

  void learn_from(const Term& part) {
    if (traits(part.op()).family == Family::Text && part.op() != Op::Matches && is_outer(part[1])) {
      (part.op() == Op::StartsWith ? prefixes_ : part.op() == Op::EndsWith ? suffixes_ : middles_).push_back(part[1]);
    }
    if (part.is_comparison() && part[0].sort().numeric()) {
      solve(Term::make(Op::Subtract, part.arguments()), number(0, part[0].sort()));
    } else if (part.is_comparison()) {
      for (const std::size_t side : {0, 1}) {
        if (part[side] == self_) offer(part[1 - side]);
      }
    }
  }

  // Offers the values that would make `term` about equal to `target`.
  void solve(const Term& term, const Term& target) {
    const Linear sum = Linear::of(term);
    for (const auto& [atom, factor] : sum.summands) {
      if (!mentions(atom, self_.name())) continue;
      Linear value;
      value.add(Linear::of(target), 1 / factor);
      value.add(sum, -1 / factor);
      value.add(Linear::of(atom), 1);
      const Term exact = value.to_term(Sort::Real);
      const Term aim = atom.sort().kind == Sort::Int ? Term::make(Op::Floor, {exact}) : exact;
      if (is_outer(aim)) solve_atom(atom, simplify(aim));
      if (is_by_constant(atom, Op::Modulo)) solve_atom(atom, Term::integer(0));
    }
  }

  void solve_atom(const Term& atom, const Term& target) {
    if (++steps_ > limits::logic::kCandidates) return;
    if (atom == self_) return offer(target);
    if (is_by_constant(atom, Op::Modulo)) {
      // The value that has wrapped round comes first, since a protocol's numbers are mostly within their modulus.
      const Term dividend = Linear::of(atom[0]).factor_of(self_) == 1 ? atom[0] : self_;
      offer(Term::make(
          Op::Modulo, {Term::make(Op::Add, {target, simplify(Term::make(Op::Subtract, {self_, dividend}))}), atom[1]}));
      solve(atom[0], target);
    } else if (is_by_constant(atom, Op::Divide)) {
      const Term least = Term::make(Op::Multiply, {target, atom[1]});
      solve(atom[0], least);
      solve(atom[0], plus(least, abs(as_rational(atom[1].value())) - 1));
    } else if (atom.op() == Op::IfThenElse) {
      solve(atom[1], target);
      solve(atom[2], target);
    } else if (atom.op() == Op::Floor) {
      solve(atom[0], target);
    }
  }

  void offer_neighbours(const std::vector<Term>& boundaries) {
    for (const int step : {1, -1}) {
      for (const Term& boundary : boundaries) offer(plus(boundary, step));
    }
    for (std::size_t i = 0; i < boundaries.size(); ++i) {
      if (self_.sort().kind == Sort::Int) offer(plus(boundaries[i], 2));
      for (std::size_t j = 0; j < i && self_.sort().kind == Sort::Real; ++j)
        offer(Term::make(Op::Divide, {Term::make(Op::Add, {boundaries[i], boundaries[j]}), Term::integer(2)}));
    }
  }

  void offer_joined_parts() {
    const Term filler = Term::constant(std::string("a"), Sort::String);
    const std::vector<Term> plain = found_;
    for (const Term& text : plain) offer(Term::make(Op::Concat, {text, filler}));
    std::vector<Term> parts = prefixes_;
    parts.insert(parts.end(), middles_.begin(), middles_.end());
    parts.push_back(filler);
    parts.insert(parts.end(), suffixes_.begin(), suffixes_.end());
    if (parts.size() > 1) offer(Term::make(Op::Concat, std::move(parts)));
  }

  Term self_;
  std::unordered_set<std::string> outer_;
  std::vector<Term> found_;
  std::unordered_set<Term> seen_;
  std::vector<Term> prefixes_;
  std::vector<Term> middles_;
  std::vector<Term> suffixes_;
  std::size_t steps_ = 0;
};

// What a formula comes to as the variable goes through ever larger or longer values. A collection is finite, so it has
// none of them in the end. What cannot be told counts as false, which in a simplified formula only asks for more.
class Horizon {
 public:
  Horizon(const Variable& variable, int direction) : self_(Term::variable(variable)), direction_(direction) {
    const Sort::Kind kind = variable.sort.kind;
    growing_ = kind == Sort::String || kind == Sort::List ? Term::make(Op::Length, {self_}) : self_;
  }

  // Remainders of the variable stay in it, and repeat with `period`.
  Term of(const Term& formula) {
    if (!has(formula)) return formula;
    if (formula.op() == Op::And || formula.op() == Op::Or) {
      std::vector<Term> parts;
      for (const Term& part : formula.arguments()) parts.push_back(of(part));
      return formula.op() == Op::And ? conjoin(parts) : disjoin(parts);
    }
    if (const auto constraint = formula.is_comparison() ? Constraint::of(formula) : std::nullopt)
      return of(*constraint);
    const auto apart = [&](const Term& moving, const Term& fixed) { return escapes(moving) && !has(fixed); };
    if (formula.op() == Op::NotEqual)
      return Term::boolean(apart(formula[0], formula[1]) || apart(formula[1], formula[0]));
    return Term::boolean(formula.op() == Op::Not && formula[0].op() == Op::In && apart(formula[0][0], formula[0][1]));
  }

  Integer period = 1;

 private:
  bool has(const Term& term) const { return mentions(term, self_.name()); }

  // It takes each value for finitely many values of the variable.
  bool escapes(const Term& term) const {
    if (term == self_) return true;
    if (term.op() == Op::Record || term.op() == Op::Concat)
      return std::ranges::any_of(term.arguments(), [&](const Term& part) { return escapes(part); });
    return term.sort().numeric() && is_linear(term);
  }

  bool is_linear(const Term& term) const {
    const Linear sum = Linear::of(term);
    return sum.factor_of(self_) != 0 &&
           std::ranges::all_of(sum.summands, [&](const Summand& s) { return s.atom == self_ || !has(s.atom); });
  }

  Term of(const Constraint& constraint) {
    for (const Summand& s : constraint.sum.summands) {
      if (s.atom == growing_ || !has(s.atom)) continue;
      if (!is_by_constant(s.atom, Op::Modulo) || !is_linear(s.atom[0])) return Term::boolean(false);
      period = lcm(period, std::get<Integer>(s.atom[1].value()));
    }
    const int sign = sgn(constraint.sum.factor_of(growing_)) * direction_;
    if (sign == 0) return constraint.to_term();
    const std::vector<Interval>& intervals = constraint.range.intervals();
    return Term::boolean(!intervals.empty() && !(sign > 0 ? intervals.back().high : intervals.front().low));
  }

  Term self_;
  Term growing_;
  int direction_;
};

}  // namespace

std::vector<Term> witness_candidates(const Variable& variable, const Term& body) {
  return CandidateFinder(variable, body).take();
}

Term far_witness(const Variable& variable, const Term& body) {
  if (variable.sort.cardinality()) return Term::boolean(false);
  std::vector<Term> parts;
  std::vector<TextCondition> conditions;
  for (const Term& part : conjuncts(body)) {
    auto condition = variable.sort.kind == Sort::String ? text_condition(part, variable) : std::nullopt;
    condition ? conditions.push_back(std::move(*condition)) : parts.push_back(part);
  }
  if (!conditions.empty()) {
    const auto language = Language::of(conditions);
    if (!language || !language->infinite()) return Term::boolean(false);
  }
  std::vector<Term> cases;
  for (const int direction : variable.sort.numeric() ? std::vector{1, -1} : std::vector{1}) {
    Horizon horizon(variable, direction);
    const Term limit = horizon.of(conjoin(parts));
    for (std::size_t phase = 0; phase < horizon.period && phase < limits::logic::kCases; ++phase)
      cases.push_back(substitute(limit, Substitution{{variable.name, Term::integer(phase)}}));
  }
  return simplify(disjoin(cases));
}

}  // namespace pavane
