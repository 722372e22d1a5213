#include "solver/small_solution.hpp"

#include <algorithm>

#include "logic/guess.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "support/limits/solver.hpp"

namespace pavane {
namespace {

// A variable whose value brings some product or quotient nearer to being linear.
std::optional<Variable> first_factor(const Term& formula) {
  const std::vector<Variable> free = free_variables(formula);
  std::optional<Variable> factor;
  has_subterm(formula, [&](const Term& part) {
    if (!is_nonlinear(part)) return false;
    const std::vector<Variable> inside = free_variables(part.op() == Op::Power ? part[0] : part.arguments().back());
    const auto found = std::ranges::find_first_of(inside, free);
    if (found != inside.end()) factor = *found;
    return factor.has_value();
  });
  return factor;
}

std::optional<Valuation> fix_factors(const Term& formula, Solver& solver, std::size_t& work) {
  if (formula.is_false() || formula.has_quantifier()) return std::nullopt;
  if (!has_subterm(formula, is_nonlinear)) return solver.check(formula).model;
  const auto factor = first_factor(formula);
  if (!factor) return std::nullopt;
  for (const Value& value : likely_values(*factor, formula, limits::solver::kValuesForAFactor, {Integer(-1)}).values) {
    work += formula.size();
    if (work > limits::solver::kSmallSolutionWork) break;
    const Term rest = simplify(substitute(formula, Substitution{{factor->name, Term::constant(value, factor->sort)}}));
    if (auto model = fix_factors(rest, solver, work)) {
      (*model)[factor->name] = value;
      return model;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Valuation> small_solution(const Term& formula, Solver& solver) {
  std::size_t work = 0;
  return fix_factors(formula, solver, work);
}

}  // namespace pavane
