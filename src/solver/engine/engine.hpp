#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "solver/engine/transition_system.hpp"
#include "solver/solver.hpp"

namespace pavane {

enum class Reachability : std::uint8_t { Reachable, Unreachable, Unknown };

struct Finding {
  Reachability status = Reachability::Unknown;
  std::string method;  // how it was decided, or why it was not
  std::vector<SolverQuery> queries;

  // When Reachable.
  std::size_t goal = 0;
  std::vector<Move> moves;
  std::vector<Value> inputs;

  // When Unreachable, and only from `can_take`.
  std::vector<EdgeId> excluded_by;
  std::vector<Term> invariants;
};

// Can this symbolic transition system reach one of these goals? Every question about data comes to this. The answer
// is a run that the evaluator has followed, a proof for all runs, or unknown; cheap ways to either come first.
// Questions throw GaveUp once the solver's deadline has passed, and the engine can be asked again afterwards.
class Engine {
 public:
  Engine(TransitionSystem system, Solver& solver, bool record_queries);
  ~Engine();

  const TransitionSystem& system() const { return system_; }
  Finding reach(const std::vector<Goal>& goals);
  // Expects a yes, and leaves the moves out.
  Finding can_take(EdgeId edge);
  // What can be inferred about `variables` at a location on a cycle.
  Term invariant(Location at, const std::vector<Variable>& variables);

 private:
  struct Analysis;
  class Search;

  Analysis& analysis_observing(const std::vector<Goal>& goals);

  TransitionSystem system_;
  Solver& solver_;
  bool record_queries_;
  int undecided_edges_ = 0;
  std::unique_ptr<Analysis> analysis_;
};

}  // namespace pavane
