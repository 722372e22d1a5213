#pragma once

#include <map>
#include <optional>
#include <vector>

#include "checks/property/monitored.hpp"
#include "solver/engine/flow_graph.hpp"
#include "solver/termination/ranking.hpp"

namespace pavane::property {

// What all the properties of one protocol share: an engine on the automaton alone, the invariants of its loops, and
// their ranking functions. Each is worked out when it is first needed.
class SharedAnalysis {
 public:
  SharedAnalysis(const Automaton& automaton, Solver& solver, bool record_queries);

  const Monitored& automaton_alone() const { return alone_; }
  Engine& engine() { return engine_; }

  // Adds the loops' invariants to what is known at a product's locations. Returns the queries that prove them.
  std::vector<SolverQuery> lend_invariants(Monitored& product);
  // Whether to try without them first. The invariants of a whole collection cost more than most properties of one
  // element do, and make each of their queries dearer.
  bool lending_is_dear();

  // The loops that some of a product's edges make, each headed where the protocol's own loop is.
  std::vector<termination::LoopNest> loops_among(const Monitored& product, const std::vector<EdgeId>& edges);
  // The innermost loop of the automaton that has all these transitions, which lie on one cycle.
  const termination::LoopNest& loop_around(std::vector<TransitionId> transitions);
  // With the measure that the loop states as the first guess.
  std::optional<termination::Ranking> rank(const Monitored& product, const termination::LoopNest& loop);
  // The loop of the protocol that starts its rounds at a state, if it is recorded.
  const Loop* loop_at(StateId state) const;
  const FlowGraph& graph();

 private:
  struct Invariant {
    Term formula;
    std::vector<SolverQuery> queries;
  };

  void forget_what_more_effort_may_improve();

  const Automaton& automaton_;
  Solver& solver_;
  bool record_queries_;
  Monitored alone_;
  Engine engine_;
  std::optional<FlowGraph> graph_;
  Effort effort_;
  std::map<StateId, Invariant> invariants_;
  std::optional<std::vector<termination::LoopNest>> loops_;
  std::map<std::vector<EdgeId>, std::optional<termination::Ranking>> rankings_;  // of the automaton alone
};

// The goals of getting to an `assert` while it is false.
Targets breaking(const Automaton& automaton, const Assert& claim);

}  // namespace pavane::property
