#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "solver/engine/flow_graph.hpp"
#include "solver/solver.hpp"

namespace pavane {

// Turns a cycle that only adds constants into one edge that goes round it any number of times,
// so that a search can jump to round one million. The edge's first input is the number of rounds. Such a
// shortcut allows no more than the cycle does, and serves only to find runs.
class Accelerator {
 public:
  explicit Accelerator(FlowGraph& graph) : graph_(graph) {}

  const std::vector<EdgeId>& shortcuts(Location head);
  // How many plain moves a move stands for.
  Integer length(const Move& move) const;
  // Appends those moves, taken from `values`; false if the evaluator rejects one. With `folds`, only the first
  // rounds and the last are written out.
  bool spell_out(const Move& move, Valuation values, Solver& solver, std::vector<Move>& moves,
                 std::vector<Fold>* folds) const;

  // One edge of a cycle, with its inputs in terms of the values as the round begins and the shortcut's own inputs.
  struct Leg {
    EdgeId edge;
    std::vector<Term> inputs;
  };

 private:
  bool add_shortcuts(Location head, const std::vector<EdgeId>& cycle, std::vector<EdgeId>& added);

  FlowGraph& graph_;
  std::unordered_map<Location, std::vector<EdgeId>> by_head_;
  std::unordered_map<EdgeId, std::vector<Leg>> legs_;
};

}  // namespace pavane
