#include "solver/witness_elimination.hpp"

#include "logic/simplify.hpp"
#include "logic/witness.hpp"
#include "solver/data/refinement.hpp"
#include "support/limits/solver.hpp"

namespace pavane {

std::optional<Term> eliminate_by_witnesses(const std::vector<Variable>& variables, const Term& body, Solver& solver) {
  std::vector<Term> cases;
  while (true) {
    const Answer uncovered = solver.check(conjoin({body, negate(disjoin(cases))}));
    if (uncovered.unsat()) return simplify(disjoin(cases));
    if (!uncovered.model || cases.size() == limits::solver::kWitnesses) return std::nullopt;
    // The innermost goes first, as a term over the others, which keep their values meanwhile.
    Term instance = body;
    for (auto variable = variables.rbegin(); variable != variables.rend(); ++variable) {
      const auto value = uncovered.model->find(variable->name);
      if (value == uncovered.model->end()) continue;
      const Term witness =
          first_witness(witness_candidates(*variable, instance), *variable, instance, *uncovered.model, {})
              .value_or(Term::constant(value->second, variable->sort));
      instance = simplify(substitute(instance, Substitution{{variable->name, witness}}));
    }
    if (instance.has_quantifier()) return std::nullopt;
    cases.push_back(std::move(instance));
  }
}

}  // namespace pavane
