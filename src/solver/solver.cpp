#include "solver/solver.hpp"

#include <algorithm>
#include <numeric>

#include "logic/guess.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/checked_elimination.hpp"
#include "solver/products.hpp"
#include "solver/small_solution.hpp"
#include "solver/z3_backend.hpp"

namespace pavane {

Solver::Solver() : z3_(std::make_unique<Z3Backend>(deadline_, statistics_)) {}
Solver::~Solver() = default;

Z3Backend& Solver::z3() {
  ++statistics_.z3_queries;
  return *z3_;
}

void Solver::start_afresh() {
  eliminated_.clear();
  z3_->disown_context();
}

Answer Solver::check(const Term& formula) {
  ++statistics_.queries;
  Term simple = simplify(formula);
  if (simple.has_quantifier()) simple = eliminate_quantifiers(simple);
  Guess guess = guess_solution(simple);
  if (guess.impossible) return {Satisfiability::Unsat};
  const std::vector<Variable> variables = free_variables(formula);
  if (!guess.model && has_subterm(simple, is_nonlinear)) {
    Answer linear = check_by_products(simple, *this);
    if (linear.unsat()) return linear;
    guess.model = linear.model ? std::move(linear.model) : small_solution(simple, *this);
  }
  if (!guess.model && !simple.is_basic()) return {Satisfiability::Unknown, std::nullopt, "Z3 is not given this sort"};
  if (!guess.model) return z3().check(simple, variables);
  for (const Variable& variable : variables) guess.model->try_emplace(variable.name, default_value(variable.sort));
  return {Satisfiability::Sat, std::move(guess.model)};
}

Answer Solver::check(const Term& formula, const CallTable& given) {
  Answer answer =
      check(given.empty() || !formula.has_uninterpreted_call() ? formula : conjoin({given.formula(), formula}));
  if (answer.model) answer.model->calls.merge(given);
  return answer;
}

void Solver::set_effort(Effort effort) {
  if (effort != effort_) std::erase_if(eliminated_, [](const auto& entry) { return entry.second.has_quantifier(); });
  effort_ = effort;
}

std::vector<std::size_t> Solver::conflict(const std::vector<Term>& parts, const Term& background) {
  constexpr std::size_t kFew = 8;
  constexpr std::size_t kMostTries = 200;
  std::vector<std::size_t> kept(parts.size());
  std::iota(kept.begin(), kept.end(), 0);
  if (parts.size() > kFew && background.is_basic() && std::ranges::all_of(parts, &Term::is_basic)) {
    std::vector<Term> simple;
    std::ranges::transform(parts, std::back_inserter(simple), simplify);
    kept = z3().core(simple, simplify(background)).value_or(kept);
  }
  if (kept.size() > kMostTries) return kept;
  for (std::size_t at = 0; at < kept.size();) {
    std::vector<Term> others{background};
    for (const std::size_t index : kept) {
      if (index != kept[at]) others.push_back(parts[index]);
    }
    const Answer without = check(conjoin(others));
    if (without.status == Satisfiability::Unknown) break;
    if (without.unsat()) {
      kept.erase(kept.begin() + static_cast<std::ptrdiff_t>(at));
    } else {
      ++at;
    }
  }
  return kept;
}

Term Solver::eliminate_quantifiers(const Term& formula) {
  const Term simple = simplify(formula);
  return simple.has_quantifier() ? simplify(eliminate_with_z3(simple)) : simple;
}

Term Solver::eliminate_with_z3(const Term& formula) {
  if (!formula.has_quantifier()) return formula;
  if (formula.is_quantifier()) {
    if (const auto known = eliminated_.find(formula); known != eliminated_.end()) return known->second;
    Term result = eliminate_outermost(formula);
    if (!deadline_.passed()) eliminated_.emplace(formula, result);
    return result;
  }
  std::vector<Term> parts;
  for (const Term& part : formula.arguments()) parts.push_back(eliminate_with_z3(part));
  return formula.with_arguments(std::move(parts));
}

// Its leading quantifiers of one kind go together, once those inside them have gone.
Term Solver::eliminate_outermost(const Term& formula) {
  std::vector<Variable> variables;
  Term body = formula;
  for (; body.op() == formula.op(); body = Term(body[1])) variables.push_back(body[0].as_variable());
  const auto dual = [&](const Term& term) { return formula.op() == Op::ForAll ? simplify(negate(term)) : term; };
  if (!body.is_basic() || has_subterm(body, is_nonlinear)) return formula;
  body = dual(eliminate_quantifiers(body));
  const auto result = body.has_quantifier() ? std::nullopt : checked_elimination(variables, body, *this);
  return result ? dual(*result) : formula;
}

Oracle Solver::oracle() {
  return [this](const Term& closed) -> std::optional<bool> {
    const Answer answer = check(closed);
    return answer.status == Satisfiability::Unknown ? std::nullopt : std::optional(answer.sat());
  };
}

}  // namespace pavane
