#include "solver/engine/prover.hpp"

#include <algorithm>

#include "solver/products.hpp"

namespace pavane {

Prover::Prover(const FlowGraph& graph, const Explorer& explorer, Solver& solver)
    : solver_(solver), facts_(graph), invariants_(graph, facts_, explorer, solver) {}

std::optional<Refutation> Prover::refute(const Goal& goal, std::size_t fact_limit) {
  solver_.deadline().throw_if_passed();
  Refutation refutation{{}, substitute(goal.condition, facts_.versions(goal.location))};
  refutation.facts = facts_.about(goal.location, refutation.goal, fact_limit);
  const Term query = conjoin({refutation.goal, all_of(refutation.facts)});
  if (too_hard_.contains(query)) return std::nullopt;
  // Z3 is slow to say that a non-linear formula has a solution, so it is asked only when no more facts are to come.
  const Answer answer = fact_limit == Facts::kAll ? solver_.check(query) : check_linearised(query, solver_);
  if (answer.status == Satisfiability::Unknown && !solver_.deadline().passed()) {
    too_hard_.insert(query);
    trouble_ = answer.reason;
  }
  return answer.unsat() ? std::optional(std::move(refutation)) : std::nullopt;
}

void Prover::minimise(Refutation& refutation) {
  // Those that come first are dropped first, and a guard explains more than an invariant.
  std::stable_partition(refutation.facts.begin(), refutation.facts.end(),
                        [](const Fact& fact) { return !fact.heads.empty(); });
  std::vector<Term> parts;
  parts.reserve(refutation.facts.size());
  for (const Fact& fact : refutation.facts) parts.push_back(fact.formula);
  std::vector<Fact> needed;
  for (const std::size_t index : solver_.conflict(parts, refutation.goal)) needed.push_back(refutation.facts[index]);
  refutation.facts = std::move(needed);
}

std::vector<Term> Prover::needed_of_invariant(const Refutation& refutation, Location head) {
  const std::vector<Term>& invariant = facts_.invariant(head);
  if (invariant.size() <= limits::engine::kShownInvariant) return invariant;
  std::vector<Fact> others = refutation.facts;
  std::erase_if(others, [&](const Fact& fact) { return fact.edges.empty() && fact.heads == std::vector{head}; });
  std::vector<Term> parts;
  parts.reserve(invariant.size());
  for (const Term& part : invariant) parts.push_back(substitute(part, facts_.versions(head)));
  std::vector<Term> needed;
  for (const std::size_t index : solver_.conflict(parts, conjoin({refutation.goal, all_of(others)})))
    needed.push_back(invariant[index]);
  return needed;
}

std::vector<Location> Prover::heads_used(const Refutation& refutation) {
  std::vector<Location> heads;
  for (const Fact& fact : refutation.facts) {
    std::ranges::copy_if(fact.heads, std::back_inserter(heads),
                         [&](Location head) { return !facts_.invariant(head).empty(); });
  }
  return heads;
}

}  // namespace pavane
