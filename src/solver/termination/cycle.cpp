#include "solver/termination/cycle.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "solver/termination/convex_piece.hpp"
#include "support/limits/properties.hpp"

namespace pavane::termination {

Cycle::Cycle(const TransitionSystem& system, std::vector<EdgeId> edges, Solver& solver)
    : solver_(solver), edges_(std::move(edges)) {
  std::vector<Term> guards;
  for (const EdgeId id : edges_) {
    const Edge& edge = system.edges[id];
    Substitution values = after_;
    for (const Variable& input : edge.inputs) {
      inputs_.push_back({"?step" + std::to_string(inputs_.size()) + input.name, input.sort});
      values[input.name] = Term::variable(inputs_.back());
    }
    input_counts_.push_back(edge.inputs.size());
    guards.push_back(substitute(edge.guard, values));
    for (const auto& [variable, value] : edge.updates) after_[variable.name] = simplify(substitute(value, values));
  }
  guard_ = simplify(conjoin(guards));
  const auto add_read_by = [&](const Term& term) {
    for (const Variable& read : free_variables(term)) {
      if (std::ranges::count(inputs_, read) + std::ranges::count(deciding_, read) == 0) deciding_.push_back(read);
    }
  };
  add_read_by(guard_);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows on the way
  for (std::size_t i = 0; i < deciding_.size(); ++i) add_read_by(substitute(Term::variable(deciding_[i]), after_));
}

Term Cycle::keeping(const Term& condition) const { return conjoin({condition, guard_, substitute(condition, after_)}); }

Term Cycle::repeating() const {
  std::vector<Term> parts{guard_};
  for (const Variable& variable : deciding_)
    parts.push_back(equal(Term::variable(variable), substitute(Term::variable(variable), after_)));
  return simplify(conjoin(parts));
}

std::vector<Move> Cycle::moves(const std::vector<Value>& inputs) const {
  std::vector<Move> result;
  auto next = inputs.begin();
  for (std::size_t i = 0; i < edges_.size(); ++i) {
    const auto first = std::exchange(next, next + static_cast<std::ptrdiff_t>(input_counts_[i]));
    result.push_back({edges_[i], {first, next}});
  }
  return result;
}

SolverQuery Cycle::proof_of(const Term& condition) const {
  return {"the cycle can be taken again whenever " + to_string(condition) + ", and keeps that",
          {condition, negate(exists(inputs_, conjoin({guard_, substitute(condition, after_)})))}};
}

// When the cycle can be taken so as to meet a demand on the values before it and the inputs.
Term Cycle::leading_to(const Term& demand) {
  solver_.deadline().throw_if_passed();
  ++eliminations_;
  return solver_.eliminate_quantifiers(exists(inputs_, conjoin({guard_, demand})));
}

bool Cycle::is_recurrent(const Term& condition) {
  return solver_.check(conjoin({condition, negate(leading_to(substitute(condition, after_)))})).unsat();
}

Term Cycle::not_approaching_its_bounds(const std::vector<Term>& literals) const {
  std::vector<Term> demands;
  for (const Term& literal : literals) {
    demands.push_back(substitute(literal, after_));
    if (!literal.is_comparison() || !literal[0].sort().numeric() || literal.op() == Op::Equal) continue;
    const Term gap = Term::make(Op::Subtract, literal.arguments());
    demands.push_back(
        Term::make(outcomes(literal.op()).above ? Op::GreaterEqual : Op::LessEqual, {substitute(gap, after_), gap}));
  }
  return conjoin(demands);
}

// Asking for one more turn never ends where a value creeps towards a bound. So each convex case of the condition is
// also tried with the demand that nothing does.
void Cycle::search(const Term& condition, int strengthenings, const Valuation* values, std::vector<Term>& found) {
  const auto finished = [&] {
    return eliminations_ >= limits::properties::kEliminationsForACycle || (values != nullptr && !found.empty());
  };
  if (finished() ||
      (values != nullptr ? holds(condition, *values, solver_.oracle()) != true : !solver_.check(condition).sat()))
    return;
  if (is_recurrent(condition)) {
    const Term plain = weakened(condition);
    if (std::ranges::count(found, plain) == 0) found.push_back(plain);
    return;
  }
  if (strengthenings == 0) return;
  Term untried = condition;
  for (std::size_t i = 0; i < (values != nullptr ? 1 : limits::properties::kCasesOfACondition) && !finished(); ++i) {
    std::optional<Valuation> model = values != nullptr ? *values : solver_.check(untried).model;
    if (!model) break;
    for (const Variable& read : free_variables(condition)) model->try_emplace(read.name, default_value(read.sort));
    const std::vector<Term> literals = implicant(condition, *model);
    untried = conjoin({untried, negate(conjoin(literals))});
    search(simplify(conjoin({conjoin(literals), leading_to(not_approaching_its_bounds(literals))})), strengthenings - 1,
           values, found);
  }
  if (!finished())
    search(simplify(conjoin({condition, leading_to(substitute(condition, after_))})), strengthenings - 1, values,
           found);
}

// Without the parts that it is recurrent without, so that more runs meet it and it reads better.
Term Cycle::weakened(const Term& condition) {
  std::vector<Term> parts = conjuncts(condition);
  for (std::size_t i = parts.size(); parts.size() > 1 && i-- > 0;) {
    std::vector<Term> fewer = parts;
    fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
    if (is_recurrent(conjoin(fewer))) parts = std::move(fewer);
  }
  return conjoin(parts);
}

std::vector<Term> Cycle::recurrent_conditions(int strengthenings) {
  std::vector<Term> found;
  eliminations_ = 0;
  search(leading_to({}), strengthenings, nullptr, found);
  return found;
}

std::optional<Term> Cycle::repetition_at(const Valuation& values) {
  if (!solver_.check(substitute(repeating(), values), values.calls).sat()) return std::nullopt;
  std::vector<Term> parts;
  for (const Variable& variable : deciding_)
    parts.push_back(equal(Term::variable(variable), Term::constant(values.at(variable.name), variable.sort)));
  return simplify(conjoin(parts));
}

std::optional<Term> Cycle::recurrent_condition_at(const Valuation& values) {
  if (auto same = repetition_at(values)) return same;
  std::vector<Term> found;
  eliminations_ = 0;
  const Term open = leading_to({});
  search(open, limits::properties::kStrengthenings, &values, found);
  // What the cycle never changes may as well be taken as it is, which can make a product linear.
  std::vector<Term> fixed{open};
  for (const Variable& variable : deciding_) {
    if (substitute(Term::variable(variable), after_) == Term::variable(variable))
      fixed.push_back(equal(Term::variable(variable), Term::constant(values.at(variable.name), variable.sort)));
  }
  eliminations_ = 0;
  if (fixed.size() > 1) search(conjoin(fixed), limits::properties::kStrengthenings, &values, found);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

}  // namespace pavane::termination
