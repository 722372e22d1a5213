#include "projection/reasoner.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/eliminate.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

bool true_under(const Term& formula, Valuation values) {
  for (const Variable& variable : free_variables(formula)) {
    values.try_emplace(variable.name, default_value(variable.sort));
  }
  return holds(formula, values).value_or(false);
}

// Replaces each variable that a conjunct defines. Quantifiers are otherwise taken in a fixed order, and a product
// stops them.
Term without_defined(Term formula, const std::vector<Variable>& variables) {
  for (const Variable& variable : variables) {
    for (const Term& part : conjuncts(formula)) {
      const auto value = part.op() == Op::Equal ? solve_for(variable, part) : std::nullopt;
      if (!value) continue;
      formula = simplify(substitute(formula, Substitution{{variable.name, *value}}));
      break;
    }
  }
  return formula;
}

void add_nearby_bounds(const Constraint& constraint, std::vector<Term>& facts) {
  const bool integral = constraint.range.integral();
  const auto add = [&](Op comparison, const Rational& bound) {
    facts.push_back(Constraint{constraint.sum, Range::where(comparison, bound, integral)}.to_term());
  };
  for (const Interval& interval : constraint.range.intervals()) {
    if (const auto& low = interval.low) {
      add(Op::LessEqual, low->value);
      add(Op::GreaterEqual, low->value - (integral ? 1 : 0));
    }
    if (const auto& high = interval.high) {
      add(Op::GreaterEqual, high->value);
      add(Op::LessEqual, high->value + (integral ? 1 : 0));
    }
  }
}

}  // namespace

// The small budgets are over too soon for this to matter.
std::size_t Reasoner::weight_of(const Term& formula) const {
  const auto is_dear = [](const Term& part) { return is_nonlinear(part) || part.sort().is_collection(); };
  const bool dear = work_ > limits::projection::kWorkToDraw && has_subterm(formula, is_dear);
  return dear ? limits::projection::kWorkOfADearNode : 1;
}

std::size_t Reasoner::cost_of(const Term& formula) const {
  return formula.size() * (formula.has_quantifier() ? limits::projection::kWorkOfEliminatingANode : weight_of(formula));
}

bool Reasoner::hopeless(const Term& formula) const {
  return undecided_ >= limits::projection::kUndecidedQueries &&
         (formula.has_quantifier() || has_subterm(formula, is_nonlinear));
}

Answer Reasoner::noted(Answer answer) {
  deadline().throw_if_passed();
  if (answer.status == Satisfiability::Unknown) {
    ++undecided_;
    afford(limits::projection::kWorkOfAnUndecidedQuery);
  }
  return answer;
}

bool Reasoner::afford(std::size_t work) {
  if (may_stop_asking_) return budget_.try_spend(work);
  budget_.spend(work);
  return true;
}

Answer Reasoner::check(const Term& formula) {
  work_ += formula.size() * weight_of(formula);
  return hopeless(formula) || !afford(cost_of(formula)) ? Answer{} : noted(solver_.check(formula));
}

bool Reasoner::possible(const Term& formula) {
  if (formula.is_constant()) return formula.is_true();
  if (const auto known = possible_.find(formula); known != possible_.end()) return known->second;
  return possible_.emplace(formula, !check(formula).unsat()).first->second;
}

bool Reasoner::implies(const Term& premise, const Term& conclusion) {
  return premise == conclusion || !possible(conjoin({premise, negate(conclusion)}));
}

Answer Reasoner::difference(const Term& left, const Term& right) {
  work_ += left.size() + right.size();
  return hopeless(left) || hopeless(right) || !afford(cost_of(left) + cost_of(right))
             ? Answer{}
             : noted(labels_.difference(left, right));
}

Term Reasoner::forget(const Term& formula, const std::vector<Variable>& variables) {
  Term simple = simplify(exists(variables, formula));
  if (simple.has_quantifier() && has_subterm(simple, is_nonlinear))
    simple = simplify(exists(variables, without_defined(simplify(formula), variables)));
  if (!simple.has_quantifier()) return simple;
  if (!std::ranges::all_of(variables, [&](const Variable& symbol) { return remembers(symbol); })) {
    const auto binds_one = [&](const Term& part) {
      return part.is_quantifier() && (is_global(part[0].as_variable()) || is_passing(part[0].as_variable()));
    };
    std::vector<Term> parts = conjuncts(simple);
    if (std::erase_if(parts, [&](const Term& part) { return has_subterm(part, binds_one); }) > 0)
      note_forgotten(variables);
    return conjoin(parts);
  }
  if (const auto known = eliminated_.find(simple); known != eliminated_.end()) return known->second;
  if (!afford(cost_of(simple))) return simple;
  const Term result = solver_.eliminate_quantifiers(simple);
  if (result.has_quantifier() && simple.is_basic() && !has_subterm(simple, is_nonlinear))
    afford(limits::projection::kWorkOfAnUndecidedQuery);
  return eliminated_[simple] = result;
}

void Reasoner::note_forgotten(const std::vector<Variable>& symbols) {
  for (const Variable& symbol : symbols) forgotten_.insert(written_name(symbol.name));
}

Term Reasoner::shorten(const Term& formula, const Term& context) {
  Term simple = simplify(formula);
  if (budget_.spent() && may_stop_asking_) return simple;
  if (simple.size() > limits::projection::kSizeToShorten) return implies(context, simple) ? Term() : simple;
  return simplify(without_idle_parts(simple, context));
}

// Dillig, Dillig and Aiken (SAS 2010): an operand matters only where the others leave the result open.
Term Reasoner::without_idle_parts(const Term& formula, const Term& context) {
  if (formula.op() != Op::And && formula.op() != Op::Or) {
    if (formula.is_constant()) return formula;
    if (implies(context, formula)) return {};
    return possible(conjoin({context, formula})) ? formula : Term::boolean(false);
  }
  const bool conjunctive = formula.op() == Op::And;
  std::vector<Term> parts = formula.arguments();
  for (Term& part : parts) {
    const Term original = std::exchange(part, Term::boolean(conjunctive));
    part = without_idle_parts(original, conjoin({context, conjunctive ? conjoin(parts) : negate(disjoin(parts))}));
  }
  return conjunctive ? conjoin(parts) : disjoin(parts);
}

std::vector<Term> Reasoner::consequences(const Term& premise, std::vector<Term> candidates) {
  std::erase_if(candidates, [&](const Term& candidate) { return !implies(premise, candidate); });
  return candidates;
}

std::size_t AssertionClasses::number(const Term& formula, Reasoner& reasoner) {
  if (const auto known = numbers_.find(formula); known != numbers_.end()) return known->second;
  const std::size_t found = classify(formula, reasoner);
  numbers_.emplace(formula, found);
  return found;
}

std::size_t AssertionClasses::classify(const Term& formula, Reasoner& reasoner) {
  std::size_t at = 0;
  while (nodes_[at].if_false != 0) at = nodes_[at].if_false + (true_under(formula, nodes_[at].test) ? 1 : 0);
  std::optional<Valuation> test;
  for (const Term& other : nodes_[at].formulas) {
    Answer answer = reasoner.difference(formula, other);
    if (answer.unsat()) return numbers_.at(other);
    if (answer.model) test = std::move(answer.model);
  }
  nodes_[at].formulas.push_back(formula);
  if (test) {
    const std::size_t children = nodes_.size();
    nodes_.resize(children + 2);
    for (const Term& each : nodes_[at].formulas) {
      nodes_[children + (true_under(each, *test) ? 1 : 0)].formulas.push_back(each);
    }
    nodes_[at] = {{}, std::move(*test), children};
  }
  return numbers_.size();
}

std::vector<Term> separate_facts(const Term& formula) {
  std::vector<Term> facts;
  for (const Term& part : conjuncts(formula)) {
    if (part.op() != Op::Equal || !part[0].sort().numeric()) {
      facts.push_back(part);
      continue;
    }
    for (const Op bound : {Op::LessEqual, Op::GreaterEqual}) facts.push_back(Term::make(bound, part.arguments()));
  }
  return facts;
}

std::vector<Term> suggested_facts(const Term& formula) {
  std::vector<Term> facts = conjuncts(formula);
  for (const Term& part : conjuncts(formula)) {
    facts.push_back(simplify(negate(part)));
    if (const auto constraint = Constraint::of(part)) add_nearby_bounds(*constraint, facts);
  }
  std::unordered_set<Term> seen;
  std::erase_if(facts, [&](const Term& fact) { return fact.is_constant() || !seen.insert(fact).second; });
  return facts;
}

bool oversized(const Term& term) {
  return term.size() > limits::projection::kBeliefSize || has_subterm(term, [](const Term& part) {
           if (!part.is_constant() || !part.sort().numeric()) return false;
           const Rational value = as_rational(part.value());
           return mpz_sizeinbase(value.get_num_mpz_t(), 2) + mpz_sizeinbase(value.get_den_mpz_t(), 2) >
                  limits::projection::kNumberBits;
         });
}

}  // namespace pavane::projection
