#include "projection/shortcuts.hpp"

#include <algorithm>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/counting.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

// One round of a cycle, as its counters and its guard over the given symbols.
struct CountingRound {
  std::vector<Counter> counters;
  std::vector<Term> guard;
};

std::optional<CountingRound> as_counting(const Belief& trip, const std::vector<Variable>& variables) {
  // Each number's global symbol now stands for its increase.
  Substitution increased;
  std::vector<Variable> changed;
  for (const Variable& symbol : variables) {
    const Term start = Term::variable(given_symbol(symbol));
    const auto known = trip.known.find(symbol.name);
    if (known != trip.known.end() && known->second == start) continue;
    if (!symbol.sort.numeric()) return std::nullopt;
    increased[symbol.name] = Term::make(Op::Add, {start, Term::variable(symbol)});
    changed.push_back(symbol);
  }
  Belief of_changed = trip;
  std::erase_if(of_changed.known, [&](const auto& entry) { return !increased.contains(entry.first); });
  CountingRound round{{}, conjuncts(simplify(substitute(of_changed.formula(), increased)))};
  for (const Variable& symbol : changed) {
    std::vector<Range> steps{Range::all(symbol.sort.kind == Sort::Int)};
    for (const Term& part : round.guard) {
      if (!mentions(part, symbol.name)) continue;
      const auto constraint = Constraint::of(part);
      if (!constraint || !constraint->is_about(Term::variable(symbol))) return std::nullopt;
      steps.push_back(constraint->range);
    }
    const Range step = Range::intersection_of(steps);
    if (step.intervals().size() != 1) return std::nullopt;
    round.counters.push_back({Term::variable(given_symbol(symbol)), step.intervals()[0], Term::variable(symbol)});
  }
  std::erase_if(round.guard, has_global);
  return round;
}

}  // namespace

// Each as a belief at the head, in terms of the values with which the trip began.
std::vector<Belief> Shortcuts::round_trips(StateId head) {
  const FlowGraph& silent = graph_.silent();
  std::vector<Possibility> pending{{head}};
  for (const Variable& symbol : graph_.kept(head)) {
    pending[0].belief.known[symbol.name] = Term::variable(given_symbol(symbol));
  }
  std::vector<Belief> trips;
  for (std::size_t steps = 0;
       !pending.empty() && steps < limits::projection::kTripSteps && trips.size() < limits::projection::kTrips;
       ++steps) {
    const Possibility from = std::move(pending.back());
    pending.pop_back();
    for (const TransitionId id : silent.outgoing(from.state)) {
      const StateId target = silent.edge(id).target;
      if (silent.component(target) != silent.component(head) || (target != head && silent.goes_back(id))) continue;
      Belief next = after(from.belief, id, graph_, reasoner_);
      if (next.impossible() || oversized(next.formula())) continue;
      if (target != head) {
        pending.push_back({target, std::move(next)});
      } else if (std::ranges::count(trips, next) == 0) {
        trips.push_back(std::move(next));
      }
    }
  }
  return trips;
}

std::optional<Shortcuts::Shortcut> Shortcuts::repeated(const Belief& trip, const std::vector<Variable>& variables) {
  const auto round = as_counting(trip, variables);
  if (!round || round->counters.empty()) return std::nullopt;
  const Term rounds = Term::variable(passing_symbol({"rounds", Sort::Int}));
  const auto relation = in_rounds(rounds, round->counters, conjoin(round->guard), Gaps::Quantify);
  if (!relation) return std::nullopt;
  Shortcut shortcut;
  for (const Counter& counter : round->counters) shortcut.changed.push_back(counter.end.as_variable());
  Substitution before;
  for (const Variable& symbol : variables) {
    const bool changes = std::ranges::count(shortcut.changed, symbol) > 0;
    before[given_symbol(symbol).name] = Term::variable(changes ? passing_symbol(symbol) : symbol);
  }
  shortcut.relation = substitute(reasoner_.forget(*relation, is_passing), before);
  if (shortcut.relation.has_quantifier()) return std::nullopt;
  return shortcut;
}

const std::vector<Shortcuts::Shortcut>& Shortcuts::at(StateId head) {
  if (const auto known = by_head_.find(head); known != by_head_.end()) return known->second;
  std::vector<Shortcut> found;
  for (const Belief& trip : round_trips(head)) {
    if (auto shortcut = repeated(trip, graph_.kept(head))) found.push_back(std::move(*shortcut));
  }
  return by_head_.emplace(head, std::move(found)).first->second;
}

Belief Shortcuts::extend(Belief belief, StateId head) {
  for (const Shortcut& shortcut : at(head)) {
    const auto changes = [&](const Variable& symbol) { return std::ranges::count(shortcut.changed, symbol) > 0; };
    const Term before = renamed(belief.formula(), changes, passing_symbol);
    const Belief later = Belief::of({}, reasoner_.forget(conjoin({before, shortcut.relation}), is_passing));
    if (later.rest.has_quantifier() || oversized(later.rest) || !reasoner_.possible(later.rest)) continue;
    belief = either({std::move(belief), later}, reasoner_);
  }
  return belief;
}

}  // namespace pavane::projection
