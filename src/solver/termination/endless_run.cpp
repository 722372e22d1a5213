#include "solver/termination/endless_run.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <unordered_set>

#include "solver/engine/symbolic_step.hpp"
#include "solver/termination/cycle.hpp"
#include "support/budget.hpp"
#include "support/limits/properties.hpp"
#include "support/rule.hpp"

namespace pavane::termination {
namespace {

// A count of the rounds since the loop was entered, which no run can take past a bound, is a ranking function too.
const Rule kBoundedRounds{"bounded-rounds"};

using EdgePath = std::vector<EdgeId>;

// Lists rounds of a loop: the shortest through each edge, then others that take no edge twice.
class RoundListing {
 public:
  RoundListing(const TransitionSystem& system, const LoopNest& loop, const Deadline& deadline)
      : system_(system), loop_(loop), budget_(limits::properties::kCycleListingSteps, deadline) {
    for (const EdgeId id : loop.edges) {
      outgoing_[system.edges[id].source].push_back(id);
      incoming_[system.edges[id].target].push_back(id);
    }
  }

  std::vector<EdgePath> rounds() {
    const auto from_head = shortest_ways(outgoing_, &Edge::target);
    const auto to_head = shortest_ways(incoming_, &Edge::source);
    std::set<EdgeId> covered;
    for (const EdgeId through : loop_.edges) {
      if (covered.contains(through) || found_.size() == limits::properties::kCycles) continue;
      EdgePath path{through};
      while (edge(path.back()).source != loop_.head) path.push_back(from_head.at(edge(path.back()).source));
      std::ranges::reverse(path);
      while (edge(path.back()).target != loop_.head) path.push_back(to_head.at(edge(path.back()).target));
      covered.insert(path.begin(), path.end());
      found_.insert(std::move(path));
    }
    extend(loop_.head);
    std::vector<EdgePath> result(found_.begin(), found_.end());
    std::ranges::stable_sort(result, {}, &EdgePath::size);
    return result;
  }

 private:
  const Edge& edge(EdgeId id) const { return system_.edges[id]; }

  // For each location, the edge by which a breadth-first search from the head finds it.
  std::map<Location, EdgeId> shortest_ways(std::map<Location, EdgePath>& edges_at, Location Edge::*far_end) const {
    std::map<Location, EdgeId> ways;
    for (std::deque<Location> queue{loop_.head}; !queue.empty(); queue.pop_front()) {
      for (const EdgeId id : edges_at[queue.front()]) {
        if (ways.try_emplace(edge(id).*far_end, id).second) queue.push_back(edge(id).*far_end);
      }
    }
    return ways;
  }

  void extend(Location at) {
    for (const EdgeId id : outgoing_[at]) {
      if (found_.size() >= limits::properties::kCycles || !budget_.try_spend(1 + path_.size() / 4)) return;
      if (std::ranges::count(path_, id) > 0) continue;
      path_.push_back(id);
      if (edge(id).target == loop_.head) {
        found_.insert(path_);
      } else {
        extend(edge(id).target);
      }
      path_.pop_back();
    }
  }

  const TransitionSystem& system_;
  const LoopNest& loop_;
  Budget budget_;
  std::map<Location, EdgePath> outgoing_;
  std::map<Location, EdgePath> incoming_;
  EdgePath path_;
  std::set<EdgePath> found_;
};

class RoundExamination {
 public:
  using Outcome = std::variant<EndlessRun, Ranking, Undecided>;

  RoundExamination(Engine& engine, const LoopNest& loop, Solver& solver, bool record_queries)
      : engine_(engine), system_(engine.system()), loop_(loop), solver_(solver), record_queries_(record_queries) {}

  Outcome run() {
    const std::vector<EdgePath> rounds = RoundListing(system_, loop_, solver_.deadline()).rounds();
    for (const int strengthenings : {0, limits::properties::kStrengthenings}) {
      if (auto endless = among(rounds, strengthenings)) return std::move(*endless);
    }
    Engine counting(with_a_count_of_rounds(), solver_, record_queries_);
    for (const int bound : limits::properties::kRoundBounds) {
      Finding many = counting.reach({{loop_.head, {}, Term::make(Op::Greater, {count_, Term::integer(bound)})}});
      if (many.status == Reachability::Unreachable && kBoundedRounds.applies([] { return true; }))
        return Ranking{{}, bound, std::move(many.queries)};
      if (many.status != Reachability::Reachable) break;
      if (auto endless = within(many)) return std::move(*endless);
    }
    std::vector<EdgePath> pairs;
    for (std::size_t second = 0; second < rounds.size() && pairs.size() < limits::properties::kCycles; ++second) {
      for (std::size_t first = 0; first <= second; ++first)
        std::ranges::copy(rounds[second], std::back_inserter(pairs.emplace_back(rounds[first])));
    }
    if (auto endless = among(pairs, limits::properties::kStrengthenings)) return std::move(*endless);
    return Undecided{};
  }

 private:
  // Asks for a run to a recurrent condition of one of the cycles.
  std::optional<EndlessRun> among(const std::vector<EdgePath>& paths, int strengthenings) {
    std::deque<Cycle> cycles;
    std::vector<Goal> goals;
    std::vector<std::pair<Cycle*, std::optional<Term>>> aims;  // with no condition, the values are to repeat
    const auto aim_at = [&](Cycle& cycle, const std::optional<Term>& condition) {
      const Term goal = condition ? cycle.keeping(*condition) : cycle.repeating();
      if (!asked_.insert(goal).second || !solver_.check(goal).sat()) return;
      goals.push_back({loop_.head, cycle.inputs(), goal});
      aims.emplace_back(&cycle, condition);
    };
    for (const EdgePath& path : paths) {
      Cycle& cycle = cycles.emplace_back(system_, path, solver_);
      const std::vector<Term> conditions = cycle.recurrent_conditions(strengthenings);
      for (const Term& condition : conditions) aim_at(cycle, condition);
      if (conditions.empty() || strengthenings > 0) aim_at(cycle, std::nullopt);
      if (!conditions.empty() && conditions[0].is_true()) break;
    }
    if (goals.empty()) return std::nullopt;
    const Finding finding = engine_.reach(goals);
    if (finding.status != Reachability::Reachable) return std::nullopt;
    auto [cycle, condition] = aims[finding.goal];
    const std::vector<Valuation> values = values_along(finding);
    if (!condition && !values.empty()) condition = cycle->repetition_at(values.back());
    if (!condition) return std::nullopt;
    return endless(finding.moves, cycle->moves(finding.inputs), *cycle, *condition, finding.calls);
  }

  EndlessRun endless(std::vector<Move> stem, std::vector<Move> turn, const Cycle& cycle, const Term& condition,
                     const CallTable& calls) const {
    EndlessRun run{std::move(stem), std::move(turn), condition, calls};
    if (record_queries_ && !cycle.keeping(condition).has_uninterpreted_call())
      run.queries.push_back(cycle.proof_of(condition));
    return run;
  }

  TransitionSystem with_a_count_of_rounds() const {
    TransitionSystem counting = system_;
    std::set<Location> members;
    for (const EdgeId id : loop_.edges) members.insert(system_.edges[id].source);
    for (EdgeId id = 0; id < counting.edges.size(); ++id) {
      Edge& edge = counting.edges[id];
      if (!std::ranges::binary_search(loop_.edges, id)) {
        if (members.contains(edge.target)) edge.updates.push_back({count_.as_variable(), Term::integer(0)});
      } else if (edge.target == loop_.head) {
        edge.updates.push_back({count_.as_variable(), Term::make(Op::Add, {count_, Term::integer(1)})});
      }
    }
    return counting;
  }

  // The values after each move that leads to the head; none if one cannot be evaluated.
  std::vector<Valuation> values_along(const Finding& finding) const {
    std::vector<Valuation> result;
    Valuation values;
    values.calls = finding.calls;
    for (const Move& move : finding.moves) {
      const Edge& edge = system_.edges[move.edge];
      Valuation scope = values;
      for (std::size_t i = 0; i < edge.inputs.size(); ++i) scope[edge.inputs[i].name] = move.inputs[i];
      for (const auto& [variable, term] : edge.updates) {
        if (const auto value = evaluate(term, scope, solver_.oracle())) {
          values[variable.name] = *value;
        } else {
          values.erase(variable.name);
        }
      }
      if (edge.target == loop_.head) result.push_back(values);
    }
    const auto is_complete = [&](const Valuation& each) {
      return std::ranges::all_of(deciding_, [&](const Variable& variable) { return each.contains(variable.name); });
    };
    return std::ranges::all_of(result, is_complete) ? result : std::vector<Valuation>();
  }

  // Looks in a run of many rounds for values that repeat, and then for last rounds that repeat.
  std::optional<EndlessRun> within(const Finding& finding) {
    const std::vector<Move>& moves = finding.moves;
    const std::vector<Valuation> values = values_along(finding);
    if (values.empty()) return std::nullopt;
    std::vector<std::vector<Move>::const_iterator> ends;  // of the moves up to each visit of the head
    std::size_t first = 0;                                // the first visit since the run last entered the loop
    for (auto move = moves.begin(); move != moves.end(); ++move) {
      if (!std::ranges::binary_search(loop_.edges, move->edge)) first = ends.size();
      if (system_.edges[move->edge].target == loop_.head) ends.push_back(move + 1);
    }
    const auto path_between = [&](std::size_t from, std::size_t to) {
      EdgePath path;
      std::transform(ends[from], ends[to], std::back_inserter(path), [](const Move& move) { return move.edge; });
      return path;
    };
    const auto try_cycle = [&](std::size_t from, std::size_t to) -> std::optional<EndlessRun> {
      Cycle cycle(system_, path_between(from, to), solver_);
      const auto condition = cycle.recurrent_condition_at(values[from]);
      if (!condition) return std::nullopt;
      // The earliest visit that meets it makes the shortest stem.
      for (std::size_t visit = first; visit <= from; ++visit) {
        const Answer turn = solver_.check(substitute(cycle.keeping(*condition), values[visit]), values[visit].calls);
        if (!turn.model) continue;
        return endless({moves.begin(), ends[visit]}, cycle.moves(values_in(*turn.model, cycle.inputs())), cycle,
                       *condition, turn.model->calls);
      }
      return std::nullopt;
    };
    std::map<std::vector<Value>, std::size_t> seen;
    for (std::size_t visit = first; visit < ends.size(); ++visit) {
      const auto [earlier, fresh] = seen.try_emplace(values_in(values[visit], deciding_), visit);
      if (!fresh) return try_cycle(earlier->second, visit);
    }
    const std::size_t last = ends.size() - 1;
    for (std::size_t period = 1; period <= limits::properties::kRoundsInACycle && first + 2 * period <= last;
         ++period) {
      if (path_between(last - 2 * period, last - period) != path_between(last - period, last)) continue;
      if (auto found = try_cycle(last - period, last)) return found;
    }
    return std::nullopt;
  }

  Engine& engine_;
  const TransitionSystem& system_;
  const LoopNest& loop_;
  Solver& solver_;
  bool record_queries_;
  const std::vector<Variable> deciding_ = deciding_variables(system_, loop_);
  const Term count_ = Term::variable({"rounds()", Sort::Int});
  std::unordered_set<Term> asked_;
};

}  // namespace

std::variant<EndlessRun, Ranking, Undecided> examine_rounds(Engine& engine, const LoopNest& loop, Solver& solver,
                                                            bool record_queries) {
  return RoundExamination(engine, loop, solver, record_queries).run();
}

}  // namespace pavane::termination
