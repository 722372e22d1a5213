#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solver/engine/accelerator.hpp"
#include "solver/engine/explorer.hpp"

namespace pavane {

// A witness that meets a goal.
struct Hit {
  std::size_t goal = 0;
  WitnessId witness = 0;
  std::vector<Value> inputs;
  CallTable calls;  // of the run and the goal
  bool has_fewest_rounds = false;
};

// The ways to look for a run to one of several goals. Whatever a solver proposes, the explorer evaluates.
class RunFinder {
 public:
  RunFinder(FlowGraph& graph, Solver& solver);

  Explorer& explorer() { return explorer_; }
  // Why the last search that could not be completed stopped.
  std::string take_trouble() { return std::exchange(trouble_, {}); }

  // Among the first and the latest `limit` witnesses at each goal. `decided` is cleared if one could not be judged.
  std::optional<Hit> among_witnesses(const std::vector<Goal>& goals, std::size_t limit, bool& decided);
  // By choosing other inputs in the last few steps of a known run, at most `longest` of them.
  std::optional<Hit> by_revising(const std::vector<Goal>& goals, std::size_t longest);
  std::optional<Hit> by_stepping(const std::vector<Goal>& goals, const std::vector<Location>& region,
                                 const limits::engine::Stepping& effort);

  struct Reach {
    std::size_t rounds;
    bool shortcuts;
    bool fewest_rounds;
  };
  // By bounded model checking, from a witness that dominates the goals.
  std::optional<Hit> by_unrolling(const std::vector<Goal>& goals, WitnessId from, const Reach& reach);

  Integer length_of_run(WitnessId end) const;
  // With `folds`, the many rounds of a shortcut are left folded.
  std::optional<std::vector<Move>> run_to(WitnessId end, std::vector<Fold>* folds);

 private:
  std::optional<Hit> judge(const std::vector<Goal>& goals, std::size_t goal, WitnessId id, bool& decided);
  std::optional<Hit> arrive(const std::vector<Goal>& goals, std::size_t goal, WitnessId from, std::vector<Move> moves,
                            const Valuation& model);
  std::optional<Hit> revise(const std::vector<Goal>& goals, std::size_t goal, WitnessId end, std::size_t longest);
  std::optional<Valuation> solve(const Term& formula, WitnessId from);
  Valuation with_least(const Term& total, const Term& formula, WitnessId from, Valuation model);

  FlowGraph& graph_;
  Solver& solver_;
  Explorer explorer_;
  Accelerator accelerator_;
  std::unordered_set<Term> too_hard_;  // conditions that could not be judged once
  std::string trouble_;
};

}  // namespace pavane
