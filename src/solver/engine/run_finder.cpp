#include "solver/engine/run_finder.hpp"

#include <algorithm>

#include "solver/engine/unrolling.hpp"
#include "support/limits/engine.hpp"

namespace pavane {

RunFinder::RunFinder(FlowGraph& graph, Solver& solver)
    : graph_(graph), solver_(solver), explorer_(graph, solver), accelerator_(graph) {}

std::optional<Valuation> RunFinder::solve(const Term& formula, WitnessId from) {
  solver_.deadline().throw_if_passed();
  Answer answer = solver_.check(formula, explorer_.witness(from).values.calls);
  if (answer.status == Satisfiability::Unknown) trouble_ = answer.reason;
  if (answer.sat() && !answer.model)
    trouble_ = "the run that Z3 found has a value that cannot be written down, such as an irrational number";
  return std::move(answer.model);
}

std::optional<Hit> RunFinder::judge(const std::vector<Goal>& goals, std::size_t goal, WitnessId id, bool& decided) {
  const auto& [location, inputs, condition] = goals[goal];
  const Valuation& values = explorer_.witness(id).values;
  if (const auto met = holds(condition, values))
    return *met ? std::optional(Hit{goal, id, values_in({}, inputs), values.calls}) : std::nullopt;
  const Answer answer =
      too_hard_.contains(condition) ? Answer() : solver_.check(substitute(condition, values), values.calls);
  if (answer.model) return arrive(goals, goal, id, {}, *answer.model);
  if (!answer.unsat()) {
    too_hard_.insert(condition);
    decided = false;
  }
  return std::nullopt;
}

std::optional<Hit> RunFinder::arrive(const std::vector<Goal>& goals, std::size_t goal, WitnessId from,
                                     std::vector<Move> moves, const Valuation& model) {
  if (!moves.empty()) moves[0].calls = model.calls;
  if (const auto end = moves.empty() ? from : explorer_.follow(from, moves)) {
    Valuation values = explorer_.witness(*end).values;
    std::vector<Value> inputs = values_in(model, goals[goal].inputs);
    for (std::size_t i = 0; i < inputs.size(); ++i) values[goals[goal].inputs[i].name] = inputs[i];
    if (values.calls.merge(model.calls) && value_in_run(goals[goal].condition, values, solver_) == Value(true))
      return Hit{goal, *end, std::move(inputs), values.calls};
  }
  trouble_ = kUnconfirmedRun;
  return std::nullopt;
}

std::optional<Hit> RunFinder::among_witnesses(const std::vector<Goal>& goals, std::size_t limit, bool& decided) {
  std::optional<Hit> earliest;
  for (std::size_t goal = 0; goal < goals.size(); ++goal) {
    const std::vector<WitnessId>& ids = explorer_.at(goals[goal].location);
    for (std::size_t i = 0; i < ids.size(); ++i) {
      if (i == limit) i = std::max(i, ids.size() - limit);
      if (earliest && ids[i] > earliest->witness) break;
      if (auto hit = judge(goals, goal, ids[i], decided)) earliest = std::move(hit);
    }
  }
  return earliest;
}

std::optional<Hit> RunFinder::revise(const std::vector<Goal>& goals, std::size_t goal, WitnessId end,
                                     std::size_t longest) {
  std::vector<EdgeId> tail;  // last first
  WitnessId from = end;
  for (std::size_t length = 1; length <= longest && from != 0; length *= 2) {
    bool has_choice = false;
    for (; tail.size() < length && from != 0; from = explorer_.witness(from).parent) {
      tail.push_back(explorer_.witness(from).move.edge);
      has_choice = has_choice || !graph_.edge(tail.back()).inputs.empty();
    }
    if (!has_choice) continue;
    Substitution values = constants_for(graph_.live(explorer_.witness(from).location), explorer_.witness(from).values);
    std::vector<Term> parts;
    std::vector<std::vector<Variable>> inputs;
    for (auto edge = tail.rbegin(); edge != tail.rend(); ++edge) {
      SymbolicStep step(graph_, *edge, values, std::to_string(inputs.size()));
      parts.push_back(conjoin({step.guard, conjoin(step.definitions)}));
      inputs.push_back(std::move(step.inputs));
      values = std::move(step.after);
    }
    parts.push_back(substitute(goals[goal].condition, values));
    if (parts.back().is_false()) continue;
    const std::string before = take_trouble();
    const auto model = solve(conjoin(parts), from);
    if (!trouble_.empty()) return std::nullopt;
    trouble_ = before;
    if (!model) continue;
    std::vector<Move> moves;
    for (std::size_t i = 0; i < tail.size(); ++i)
      moves.push_back({tail[tail.size() - 1 - i], values_in(*model, inputs[i])});
    return arrive(goals, goal, from, std::move(moves), *model);
  }
  return std::nullopt;
}

std::optional<Hit> RunFinder::by_revising(const std::vector<Goal>& goals, std::size_t longest) {
  for (std::size_t goal = 0; goal < goals.size(); ++goal) {
    const std::vector<WitnessId>& ids = explorer_.at(goals[goal].location);
    if (ids.empty()) continue;
    if (auto hit = revise(goals, goal, ids.front(), longest)) return hit;
  }
  return std::nullopt;
}

std::optional<Hit> RunFinder::by_stepping(const std::vector<Goal>& goals, const std::vector<Location>& region,
                                          const limits::engine::Stepping& effort) {
  const auto goals_at = by_location(goals);
  std::optional<Hit> hit;
  bool decided = true;
  explorer_.deepen(region, effort, [&](WitnessId id) {
    for (auto [goal, end] = goals_at.equal_range(explorer_.witness(id).location); goal != end && !hit; ++goal)
      hit = judge(goals, goal->second, id, decided);
    return hit.has_value();
  });
  return hit;
}

// Bisection, after one try at the common case that the model is already the least.
Valuation RunFinder::with_least(const Term& total, const Term& formula, WitnessId from, Valuation model) {
  const auto total_in = [&](const Valuation& values) {
    return std::get<Integer>(evaluate(total, values).value_or(Integer(0)));
  };
  Integer low = 0;
  Integer high = total_in(model);
  for (Integer bound = high - 1; low < high && trouble_.empty(); bound = (low + high) / 2) {
    if (auto better = solve(conjoin({formula, Term::make(Op::LessEqual, {total, Term::integer(bound)})}), from)) {
      model = std::move(*better);
      high = std::min(bound, total_in(model));
    } else {
      low = bound + 1;
    }
  }
  return model;
}

std::optional<Hit> RunFinder::by_unrolling(const std::vector<Goal>& goals, WitnessId from, const Reach& reach) {
  const Location start = explorer_.witness(from).location;
  std::vector<Location> targets = locations_of(goals);
  // From a head, the ways round its loop belong to the region too.
  for (const EdgeId id : graph_.incoming(start)) {
    if (graph_.goes_back(id) && graph_.dominates(start, graph_.edge(id).source))
      targets.push_back(graph_.edge(id).source);
  }
  const std::vector<Location> region = graph_.leading_to(targets, start);
  const bool cyclic = std::ranges::any_of(region, [&](Location at) { return graph_.is_head(at); });
  if (reach.rounds > 0 && (!cyclic || region.size() * reach.rounds > limits::engine::kUnrolledPoints))
    return std::nullopt;
  const Unrolling paths(graph_, region, start, constants_for(graph_.live(start), explorer_.witness(from).values),
                        {reach.rounds, reach.shortcuts ? &accelerator_ : nullptr});
  const auto goals_at = by_location(goals);
  std::vector<std::pair<std::size_t, std::size_t>> endings;
  std::vector<Term> chosen;
  std::vector<Term> parts{paths.formula()};
  for (std::size_t index = 0; index < paths.points().size(); ++index) {
    const Unrolling::Point& point = paths.points()[index];
    for (auto [goal, end] = goals_at.equal_range(point.location); goal != end; ++goal) {
      chosen.push_back(version_of({"?ending", Sort::Bool}, std::to_string(endings.size())));
      endings.emplace_back(index, goal->second);
      parts.push_back(disjoin(
          {negate(chosen.back()), conjoin({point.reached, substitute(goals[goal->second].condition, point.values)})}));
    }
  }
  parts.push_back(disjoin(chosen));
  auto model = solve(conjoin(parts), from);
  if (!model) return std::nullopt;
  if (reach.fewest_rounds) model = with_least(paths.skipped_rounds(), conjoin(parts), from, std::move(*model));
  for (std::size_t i = 0; i < endings.size(); ++i) {
    const auto [point, goal] = endings[i];
    if (holds(chosen[i], *model) != true) continue;
    auto hit = arrive(goals, goal, from, paths.moves_to(point, *model), *model);
    if (hit)
      hit->has_fewest_rounds =
          reach.fewest_rounds && reach.shortcuts && length_of_run(hit->witness) > limits::engine::kUnfoldedRunSteps;
    return hit;
  }
  return std::nullopt;
}

Integer RunFinder::length_of_run(WitnessId end) const {
  Integer length = 0;
  for (; end != 0; end = explorer_.witness(end).parent) length += accelerator_.length(explorer_.witness(end).move);
  return length;
}

std::optional<std::vector<Move>> RunFinder::run_to(WitnessId end, std::vector<Fold>* folds) {
  std::vector<WitnessId> ids;
  for (; end != 0; end = explorer_.witness(end).parent) ids.push_back(end);
  std::vector<Move> moves;
  for (auto id = ids.rbegin(); id != ids.rend(); ++id) {
    const Witness& witness = explorer_.witness(*id);
    if (!accelerator_.spell_out(witness.move, explorer_.witness(witness.parent).values, solver_, moves, folds))
      return std::nullopt;
  }
  return moves;
}

}  // namespace pavane
