#include "solver/engine/unrolling.hpp"

#include <algorithm>
#include <unordered_set>

namespace pavane {

Unrolling::Unrolling(const FlowGraph& graph, const std::vector<Location>& region, Location start, Substitution values,
                     const Options& options) {
  const std::unordered_set<Location> inside(region.begin(), region.end());
  const auto weakened = [&](const Term& term) { return options.weaken ? options.weaken(term) : term; };
  std::map<std::pair<std::size_t, std::uint32_t>, std::vector<std::size_t>> waiting;  // by round and rank
  const auto leave_last_point = [&](std::size_t round, EdgeId id, bool shortcut) {
    const Location target = graph.edge(id).target;
    const std::size_t next_round = round + (graph.goes_back(id) ? 1 : 0);
    if (next_round > options.rounds || !inside.contains(target)) return;
    const std::string suffix = "u" + std::to_string(ways_.size());
    Way way{
        points_.size() - 1, id, version_of({"?taken", Sort::Bool}, suffix), {graph, id, points_.back().values, suffix}};
    constraints_.push_back(disjoin({negate(way.taken), conjoin({points_.back().reached, weakened(way.step.guard)})}));
    std::ranges::transform(way.step.definitions, std::back_inserter(constraints_), weakened);
    if (shortcut) {
      round_counts_.push_back(Term::variable(way.step.inputs[0]));
      constraints_.push_back(disjoin({way.taken, equal(round_counts_.back(), Term::integer(0))}));
    }
    waiting[{next_round, graph.rank(target)}].push_back(ways_.size());
    ways_.push_back(std::move(way));
  };
  points_.push_back({start, Term(), std::move(values), {}});
  for (std::size_t round = 0;;) {
    const Location at = points_.back().location;
    if (points_.size() == 1 || !options.stop_at_heads || !graph.is_head(at)) {
      for (const EdgeId id : graph.outgoing(at)) leave_last_point(round, id, false);
    }
    if (options.accelerator != nullptr) {
      for (const EdgeId id : options.accelerator->shortcuts(at)) leave_last_point(round, id, true);
    }
    if (waiting.empty()) break;
    auto next = waiting.extract(waiting.begin());
    round = next.key().first;
    merge_ways(graph.order()[next.key().second], std::move(next.mapped()));
  }
}

void Unrolling::merge_ways(Location location, std::vector<std::size_t> ways) {
  Point point{location, Term(), ways_[ways[0]].step.after, std::move(ways)};
  for (auto& [name, value] : point.values) {
    const auto value_by = [&, &name = name](std::size_t way) { return ways_[way].step.after.at(name); };
    if (std::ranges::all_of(point.ways_in, [&, &value = value](std::size_t way) { return value_by(way) == value; }))
      continue;
    value = version_of({name, value.sort()}, "p" + std::to_string(points_.size()));
    for (const std::size_t way : point.ways_in)
      constraints_.push_back(disjoin({negate(ways_[way].taken), equal(value, value_by(way))}));
  }
  std::vector<Term> taken;
  for (const std::size_t way : point.ways_in) taken.push_back(ways_[way].taken);
  point.reached = disjoin(taken);
  points_.push_back(std::move(point));
}

Term Unrolling::skipped_rounds() const {
  if (round_counts_.empty()) return Term::integer(0);
  return round_counts_.size() == 1 ? round_counts_[0] : Term::make(Op::Add, round_counts_);
}

std::vector<Move> Unrolling::moves_to(std::size_t point, const Valuation& model) const {
  std::vector<Move> moves;
  while (point != 0) {
    const auto& ways = points_[point].ways_in;
    const auto taken =
        std::ranges::find_if(ways, [&](std::size_t way) { return holds(ways_[way].taken, model) == true; });
    const Way& way = ways_[taken == ways.end() ? ways[0] : *taken];
    moves.push_back({way.edge, values_in(model, way.step.inputs)});
    point = way.from;
  }
  std::ranges::reverse(moves);
  return moves;
}

}  // namespace pavane
