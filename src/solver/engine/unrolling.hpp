#pragma once

#include <functional>
#include <map>
#include <vector>

#include "solver/engine/accelerator.hpp"
#include "solver/engine/symbolic_step.hpp"

namespace pavane {

// All paths through a region that go backwards at most `rounds` times, as one formula whose size is that of the region
// times the rounds. Paths that meet share what follows.
class Unrolling {
 public:
  struct Options {
    std::size_t rounds = 0;
    Accelerator* accelerator = nullptr;  // with one, a shortcut counts as one round
    bool stop_at_heads = false;
    std::function<Term(const Term&)> weaken;  // applied to each guard and definition
  };

  // A location in one round.
  struct Point {
    Location location = 0;
    Term reached;
    Substitution values;
    std::vector<std::size_t> ways_in;
  };

  // `region` is in the graph's order and contains `start`.
  Unrolling(const FlowGraph& graph, const std::vector<Location>& region, Location start, Substitution values,
            const Options& options);

  const std::vector<Point>& points() const { return points_; }  // the first is the start
  Term formula() const { return conjoin(constraints_); }
  // The total number of rounds that shortcuts take.
  Term skipped_rounds() const;
  // From the start to a point that the model reaches.
  std::vector<Move> moves_to(std::size_t point, const Valuation& model) const;

 private:
  struct Way {
    std::size_t from;
    EdgeId edge;
    Term taken;
    SymbolicStep step;
  };

  void merge_ways(Location location, std::vector<std::size_t> ways);

  std::vector<Point> points_;
  std::vector<Way> ways_;
  std::vector<Term> constraints_;
  std::vector<Term> round_counts_;
};

}  // namespace pavane
