#include "solver/solver.hpp"

#include <algorithm>
#include <numeric>

#include "logic/guess.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/checked_elimination.hpp"
#include "solver/data/refinement.hpp"
#include "solver/products.hpp"
#include "solver/small_solution.hpp"
#include "solver/witness_elimination.hpp"
#include "solver/z3_backend.hpp"
#include "support/limits/solver.hpp"

namespace pavane {
namespace {

class Nesting {
 public:
  explicit Nesting(int& depth) : depth_(++depth) {}
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --depth_; }

 private:
  int& depth_;
};

// Looking into a collection through what builds it takes fewer lemmas than looking into its name.
std::optional<std::pair<Variable, Term>> collection_definition(const Term& formula) {
  for (const Term& part : conjuncts(formula)) {
    for (std::size_t side = 0; side < 2 && part.op() == Op::Equal && part[0].sort().is_collection(); ++side) {
      if (part[side].is_variable() && !mentions(part[1 - side], part[side].name()))
        return std::pair(part[side].as_variable(), part[1 - side]);
    }
  }
  return std::nullopt;
}

// The value of a term, of which the model may lack variables and calls. They did not matter, and can be anything.
std::optional<Value> completed(const Term& term, Valuation& model, const Oracle& oracle) {
  for (const Variable& variable : free_variables(term)) model.try_emplace(variable.name, default_value(variable.sort));
  return evaluate_choosing(term, model, any_result(model.calls, oracle), oracle);
}

bool divides_by_much(const Term& body, const std::vector<Variable>& variables) {
  return has_subterm(body, [&](const Term& term) {
    if ((term.op() != Op::Modulo && term.op() != Op::Divide) || !term[1].is_constant()) return false;
    return abs(as_rational(term[1].value())) > limits::solver::kEliminatedDivisor &&
           std::ranges::any_of(variables, [&](const Variable& v) { return mentions(term[0], v.name); });
  });
}

}  // namespace

Solver::Solver() : z3_(std::make_unique<Z3Backend>(deadline_, effort_, statistics_)) {}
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
  const Nesting nesting(depth_);
  if (depth_ > limits::solver::kNesting)
    return {Satisfiability::Unknown, std::nullopt, "the quantifiers are nested too deeply"};
  Term simple = simplify(formula);
  if (simple.has_quantifier()) simple = eliminate_quantifiers(simple);
  Answer answer = check_simplified(simple);
  if (!answer.model) return answer;
  // What simplifying took away can be anything.
  for (const Variable& variable : free_variables(formula))
    answer.model->try_emplace(variable.name, default_value(variable.sort));
  if (formula.has_uninterpreted_call()) completed(formula, *answer.model, {});
  return answer;
}

Answer Solver::check_simplified(const Term& formula) {
  Guess guess = guess_solution(formula);
  if (guess.impossible) return {Satisfiability::Unsat};
  if (!guess.model && has_subterm(formula, is_nonlinear)) {
    Answer linear = check_by_products(formula, *this);
    if (linear.unsat()) return linear;
    guess.model = linear.model ? std::move(linear.model) : small_solution(formula, *this);
  }
  if (guess.model) return {Satisfiability::Sat, std::move(guess.model)};
  if (auto definition = formula.is_basic() ? std::nullopt : collection_definition(formula)) {
    const auto& [variable, value] = *definition;
    const Term rest = substitute(formula, Substitution{{variable.name, value}});
    if (rest.size() <= limits::solver::kInlinedDefinitions) {
      Answer answer = check_simplified(simplify(rest));
      if (!answer.model) return answer;
      if (auto found = completed(value, *answer.model, oracle())) {
        (*answer.model)[variable.name] = std::move(*found);
        return answer;
      }
    }
  }
  if (!formula.is_basic() || formula.has_quantifier()) {
    Answer answer = check_by_refinement(formula, *this);
    if (answer.status != Satisfiability::Unknown || !formula.is_basic()) return answer;
  }
  return z3().check(formula, free_variables(formula));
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
  std::vector<std::size_t> kept(parts.size());
  std::iota(kept.begin(), kept.end(), 0);
  if (parts.size() > kFew && background.is_basic() && std::ranges::all_of(parts, &Term::is_basic)) {
    std::vector<Term> simple;
    std::ranges::transform(parts, std::back_inserter(simple), simplify);
    kept = z3().core(simple, simplify(background)).value_or(kept);
  }
  if (kept.size() > limits::solver::kMinimisedConflict) return kept;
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
  if (formula.op() == Op::Count) return formula;
  if (formula.is_quantifier()) {
    if (const auto known = eliminated_.find(formula); known != eliminated_.end()) return known->second;
    // While it is being worked on, it stands for itself.
    eliminated_.emplace(formula, formula);
    Term result = eliminate_outermost(formula);
    eliminated_.erase(formula);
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
  // With nothing else in it, it is a plain question.
  if (!formula.has_uninterpreted_call() && free_variables(formula).empty()) {
    const Answer answer = check(dual(body));
    return answer.status == Satisfiability::Unknown ? formula : dual(Term::boolean(answer.sat()));
  }
  if (bounded_form(formula) || has_subterm(body, is_nonlinear)) return formula;
  body = dual(eliminate_quantifiers(body));
  if (body.has_quantifier()) return formula;
  auto result = eliminate_by_witnesses(variables, body, *this);
  if (!result && body.is_basic() && !divides_by_much(body, variables))
    result = checked_elimination(variables, body, *this);
  return result ? dual(*result) : formula;
}

Oracle Solver::oracle() {
  return [this](const Term& closed) -> std::optional<bool> {
    const Answer answer = check(closed);
    return answer.status == Satisfiability::Unknown ? std::nullopt : std::optional(answer.sat());
  };
}

}  // namespace pavane
