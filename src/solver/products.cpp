#include "solver/products.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "logic/eliminate.hpp"
#include "logic/simplify.hpp"
#include "solver/polynomial.hpp"
#include "support/limits/engine.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

// Each monomial and each quotient of unknowns becomes a new variable, which only allows more solutions. The lemmas
// that are added are true of all numbers: what division means, and that a product of two sums that are not negative
// is not negative (Handelman, 1988). So if the linear formula has no solution, neither has the given one.
const Rule kLinearisedProducts{"linearised-products"};

Term versus_zero(const Linear& sum, Op comparison) { return Constraint::comparing(sum, comparison).to_term(); }
bool is_monomial(const Summand& summand) { return summand.atom.op() == Op::Multiply; }

// Equal things must have equal monomials, so equations that define a variable are used up first.
// It gives what is left, and those equations.
std::pair<Term, Term> with_definitions_inlined(Term formula) {
  std::vector<Term> definitions;
  for (bool changed = true; changed && formula.size() < limits::engine::kLinearisedSize;) {
    changed = false;
    for (const Term& part : conjuncts(formula)) {
      if (part.op() != Op::Equal || !part[0].sort().numeric() || has_subterm(part, is_nonlinear)) continue;
      for (const Variable& variable : free_variables(part)) {
        const auto value = variable.sort.numeric() ? solve_for(variable, part) : std::nullopt;
        if (!value) continue;
        definitions.push_back(part);
        formula = simplify(substitute(formula, Substitution{{variable.name, *value}}));
        changed = true;
        break;
      }
      if (changed) break;
    }
  }
  return {formula, conjoin(definitions)};
}

class Linearisation {
 public:
  explicit Linearisation(const Term& formula) {
    parts_.push_back(rewrite(formula, [&](const Term& term) { return without_division(term); }));
    parts_.insert(parts_.end(), divisions_.begin(), divisions_.end());
    for (Term& part : parts_) part = rewrite(part, multiplied_out);
    has_subterm(simplify(conjoin(parts_)), [&](const Term& term) {
      if (term.is_comparison() && term[0].sort().numeric()) note_comparison(term);
      return false;
    });
  }

  Term plain() { return named(conjoin(parts_)); }

  Term with_lemmas() {
    for (const Term& factor : std::vector(factors_)) note_factor(factor);
    for (std::size_t i = 0; i < bounds_.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        if (may_meet(bounds_[i].sum, bounds_[j].sum)) multiply(bounds_[i], bounds_[j]);
      }
    }
    for (const Linear& zero : equations_) {
      for (const Term& factor : factors_) {
        if (may_meet(zero, Linear::of(factor)))
          offer(versus_zero(zero, Op::Equal), zero, Linear::of(factor), Op::Equal);
      }
    }
    // A monomial that nothing else mentions can have any value, so its lemma says nothing.
    std::erase_if(lemmas_, [&](const Lemma& lemma) {
      return std::ranges::any_of(lemma.product.summands, [&](const Summand& s) {
        return is_monomial(s) && !monomials_.contains(s.atom) && mentions_[s.atom] < 2;
      });
    });
    std::ranges::stable_sort(lemmas_, {}, [](const Lemma& lemma) { return lemma.product.summands.size(); });
    if (lemmas_.size() > limits::engine::kProductLemmas) lemmas_.resize(limits::engine::kProductLemmas);
    for (const Lemma& lemma : lemmas_)
      parts_.push_back(disjoin({negate(lemma.premise), versus_zero(lemma.product, lemma.comparison)}));
    return plain();
  }

 private:
  struct Sign {
    Linear sum;  // is not negative
    bool strict = false;
    Term term() const { return versus_zero(sum, strict ? Op::Greater : Op::GreaterEqual); }
  };
  struct Lemma {
    Term premise;
    Linear product;
    Op comparison = Op::Equal;
  };

  static Term multiplied_out(const Term& term) {
    const bool multiplies = term.op() == Op::Multiply || term.op() == Op::Power;
    return multiplies && is_nonlinear(term) ? expanded(term).to_term(term.sort()) : term;
  }

  const Term& name_for(const Term& term) {
    const std::string name = "?product" + std::to_string(names_.size());
    return names_.try_emplace(term, Term::variable({name, term.sort()})).first->second;
  }

  Term named(const Term& formula) {
    return rewrite(formula, [&](const Term& term) { return is_nonlinear(term) ? name_for(term) : term; });
  }

  // Nothing is said of a division by zero.
  Term without_division(const Term& term) {
    if ((term.op() != Op::Divide && term.op() != Op::Modulo) || !is_nonlinear(term)) return term;
    const Term division = Term::make(Op::Divide, term.arguments());
    const bool fresh = !names_.contains(division);
    Term quotient = name_for(division);
    const Term rest = Term::make(Op::Subtract, {term[0], Term::make(Op::Multiply, {quotient, term[1]})});
    const Term zero = number(0, term.sort());
    const auto less = [](const Term& a, const Term& b) { return Term::make(Op::Less, {a, b}); };
    if (fresh && term.sort().kind == Sort::Real) {
      divisions_.push_back(disjoin({equal(term[1], zero), equal(rest, zero)}));
    } else if (fresh) {
      for (const Term& size : {term[1], Term::make(Op::Negate, {term[1]})})
        divisions_.push_back(
            disjoin({negate(less(zero, size)), conjoin({negate(less(rest, zero)), less(rest, size)})}));
    }
    if (term.op() == Op::Divide) return quotient;
    Term remainder = name_for(term);
    divisions_.push_back(disjoin({equal(term[1], zero), equal(remainder, rest)}));
    // A counter that wraps is at most one turn out of range, and those cases need no product.
    for (const int turns : {-1, 0, 1}) {
      const Term wrapped =
          Term::make(Op::Subtract, {term[0], Term::make(Op::Multiply, {Term::integer(turns), term[1]})});
      divisions_.push_back(disjoin({less(wrapped, zero), negate(less(wrapped, term[1])), equal(remainder, wrapped)}));
    }
    return remainder;
  }

  void note_bound(Linear sum, bool strict) {
    const auto same = [&](const Sign& known) {
      return known.sum.summands == sum.summands && known.sum.constant == sum.constant && known.strict == strict;
    };
    if (bounds_.size() < limits::engine::kMultipliedBounds && std::ranges::none_of(bounds_, same))
      bounds_.push_back({std::move(sum), strict});
  }

  void note_comparison(const Term& comparison) {
    const Constraint constraint = Constraint::of(comparison).value();
    for (const Summand& s : constraint.sum.summands) {
      if (!is_monomial(s) || !monomials_.insert(s.atom).second) continue;
      const std::vector<Term> factors = factors_of(s.atom);
      for (const Term& factor : factors) {
        for (const Term& other : factors) {
          if (&other != &factor) partners_[factor].insert(other);
        }
        if (std::ranges::find(factors_, factor) == factors_.end()) factors_.push_back(factor);
      }
    }
    const bool linear = std::ranges::none_of(constraint.sum.summands, is_monomial);
    for (const Interval& interval : constraint.range.intervals()) {
      if (interval.is_point()) equations_.push_back({constraint.sum.summands, -interval.low->value});
      if (!linear || interval.is_point()) continue;
      if (interval.low) note_bound({constraint.sum.summands, -interval.low->value}, interval.low->strict);
      if (!interval.high) continue;
      Linear room{{}, interval.high->value};
      room.add(constraint.sum, -1);
      note_bound(std::move(room), interval.high->strict);
    }
  }

  // Whatever the formula says of a factor, it is below zero, zero or above.
  void note_factor(const Term& factor) {
    const bool whole = factor.sort().kind == Sort::Int;
    for (const int side : {1, -1}) {
      note_bound({{{factor, side}}, 0}, false);
      note_bound({{{factor, side}}, whole ? -1 : 0}, !whole);
    }
  }

  // Whether their product may have one of the formula's monomials. Most have none, and this is much quicker to tell.
  bool may_meet(const Linear& a, const Linear& b) const {
    return std::ranges::any_of(a.summands, [&](const Summand& s) {
      const auto partners = partners_.find(factors_of(s.atom)[0]);
      return partners != partners_.end() && std::ranges::any_of(b.summands, [&](const Summand& other) {
               return partners->second.contains(other.atom);
             });
    });
  }

  void multiply(const Sign& a, const Sign& b) {
    offer(conjoin({a.term(), b.term()}), a.sum, b.sum, a.strict && b.strict ? Op::Greater : Op::GreaterEqual);
  }

  void offer(Term premise, const Linear& left, const Linear& right, Op comparison) {
    if (left.summands.size() * right.summands.size() > limits::engine::kMonomials) return;
    Linear product = multiplied(left, right);
    if (std::ranges::none_of(product.summands, [&](const Summand& s) { return monomials_.contains(s.atom); })) return;
    for (const Summand& s : product.summands) ++mentions_[s.atom];
    lemmas_.push_back({std::move(premise), std::move(product), comparison});
  }

  std::vector<Term> parts_;
  std::vector<Term> divisions_;
  std::unordered_map<Term, Term> names_;
  std::unordered_set<Term> monomials_;  // of the formula itself
  std::vector<Term> factors_;
  std::unordered_map<Term, std::unordered_set<Term>> partners_;  // what each factor is multiplied by
  std::vector<Sign> bounds_;
  std::vector<Linear> equations_;
  std::vector<Lemma> lemmas_;
  std::unordered_map<Term, std::size_t> mentions_;  // in lemmas
};

// Unknown with no reason if the formula cannot be linearised.
Answer linear_answer(const Term& formula, Solver& solver) {
  if (!kLinearisedProducts.is_on() || formula.size() > limits::engine::kLinearisedSize ||
      has_subterm(formula, &Term::is_binder))
    return {};
  const auto [rest, definitions] = with_definitions_inlined(formula);
  const auto check = [&, &definitions = definitions](const Term& linear) {
    return has_subterm(simplify(linear), is_nonlinear) ? Answer() : solver.check(conjoin({linear, definitions}));
  };
  Linearisation linearisation(rest);
  Answer answer = check(linearisation.plain());
  if (answer.sat() && (!answer.model || holds(formula, *answer.model) != true))
    answer = check(linearisation.with_lemmas());
  if (answer.unsat()) kLinearisedProducts.count_use();
  return answer;
}

}  // namespace

Answer check_by_products(const Term& formula, Solver& solver) {
  Answer answer = linear_answer(formula, solver);
  return answer.unsat() || (answer.model && holds(formula, *answer.model) == true) ? std::move(answer) : Answer();
}

Answer check_linearised(const Term& formula, Solver& solver) {
  if (!has_subterm(formula, is_nonlinear)) return solver.check(formula);
  Answer answer = linear_answer(simplify(formula), solver);
  if (answer.status == Satisfiability::Unknown && answer.reason.empty()) return solver.check(formula);
  for (const Variable& variable : answer.model ? free_variables(formula) : std::vector<Variable>())
    answer.model->try_emplace(variable.name, default_value(variable.sort));
  return answer;
}

}  // namespace pavane
