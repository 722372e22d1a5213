#include "solver/engine/inference/horn.hpp"

#include <algorithm>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/unrolling.hpp"
#include "solver/z3_backend.hpp"
#include "support/limits/engine.hpp"

namespace pavane {
namespace {

// Negations are innermost after simplifying, so replacing a part by `true` only allows more.
Term within_reach_of_spacer(const Term& formula) {
  const auto unreadable = [](const Term& t) {
    return !t.is_basic() || t.is_quantifier() || t.op() == Op::Length || is_nonlinear(t);
  };
  const auto weaken = [&](const auto& self, const Term& term) -> Term {
    if (!has_subterm(term, unreadable)) return term;
    if (term.op() != Op::And && term.op() != Op::Or) return {};
    std::vector<Term> parts;
    for (const Term& part : term.arguments()) parts.push_back(self(self, part));
    return term.op() == Op::And ? conjoin(parts) : disjoin(parts);
  };
  return weaken(weaken, simplify(formula));
}

HornAtom atom_for(const HornProblem& problem, std::size_t relation, const Substitution& values) {
  HornAtom atom{relation, {}};
  for (const Variable& parameter : problem.relations[relation]) atom.arguments.push_back(values.at(parameter.name));
  return atom;
}

}  // namespace

Lemmas ask_spacer(const FlowGraph& graph, Facts& facts, const std::vector<Goal>& goals, Solver& solver) {
  const auto goals_at = by_location(goals);
  const std::vector<Location> region = graph.leading_to(locations_of(goals));
  HornProblem problem;
  std::vector<Location> starts;
  std::unordered_map<Location, std::size_t> relation_of;
  for (const Location at : region) {
    if (!graph.is_head(at) && at != graph.initial()) continue;
    relation_of[at] = starts.size();
    starts.push_back(at);
    std::erase_if(problem.relations.emplace_back(graph.live(at)),
                  [](const Variable& variable) { return !Term::variable(variable).is_basic(); });
  }
  if (starts.size() == 1 || region.size() > limits::engine::kHornLocations) return {};
  problem.clauses.push_back({std::nullopt, Term(), HornAtom{}});
  for (const Location start : starts) {
    solver.deadline().throw_if_passed();
    Substitution values;
    for (const Variable& variable : graph.live(start)) values[variable.name] = version_of(variable, "start");
    const HornAtom premise = atom_for(problem, relation_of[start], values);
    const Term known =
        within_reach_of_spacer(substitute(conjoin({graph.known(start), conjoin(facts.invariant(start))}), values));
    const Unrolling paths(graph, region, start, values, {1, nullptr, true, within_reach_of_spacer});
    const Term body = conjoin({known, paths.formula()});
    std::vector<Term> bad;
    for (const Unrolling::Point& point : paths.points()) {
      if (graph.is_head(point.location) && !point.ways_in.empty()) {
        problem.clauses.push_back(
            {premise, conjoin({body, point.reached}), atom_for(problem, relation_of[point.location], point.values)});
        continue;
      }
      for (auto [goal, end] = goals_at.equal_range(point.location); goal != end; ++goal) {
        bad.push_back(
            conjoin({point.reached, within_reach_of_spacer(substitute(goals[goal->second].condition, point.values))}));
      }
    }
    if (!bad.empty()) problem.clauses.push_back({premise, conjoin({body, disjoin(bad)}), std::nullopt});
  }
  const std::vector<std::vector<Term>> answer = solver.z3().solve(problem);
  Lemmas lemmas;
  for (std::size_t relation = 0; relation < answer.size(); ++relation) lemmas[starts[relation]] = answer[relation];
  return lemmas;
}

}  // namespace pavane
