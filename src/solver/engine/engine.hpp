#pragma once

#include <map>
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
  std::string method;        // how it was decided, or why it was not
  std::string_view attempt;  // the name of the one that settled it, if any
  std::vector<SolverQuery> queries;

  // When Reachable.
  std::size_t goal = 0;
  std::vector<Move> moves;
  std::vector<Fold> folds;  // only if they were allowed; the asker is to confirm them
  std::vector<Value> inputs;
  CallTable calls;  // all that the run and the goal rely on

  // When Unreachable, and only from `can_take`.
  std::vector<EdgeId> excluded_by;
  std::vector<Term> invariants;
};

// Can this symbolic transition system reach one of these goals? Every question about data comes to this. The answer
// is a run that the evaluator has followed, a proof for all runs, or unknown; cheap ways to either come first.
// Those that cost more than the solver's effort allows are left out, and the question can be asked again with more.
// Questions throw GaveUp once the solver's deadline has passed, and the engine can be asked again afterwards.
class Engine {
 public:
  Engine(TransitionSystem system, Solver& solver, bool record_queries);
  ~Engine();

  const TransitionSystem& system() const { return system_; }
  enum class Runs : std::uint8_t { WrittenOut, MayBeFolded };
  Finding reach(const std::vector<Goal>& goals, Runs runs = Runs::WrittenOut);
  // Expects a yes, and leaves the moves out.
  Finding can_take(EdgeId edge);
  // What can be inferred about `variables` at a location on a cycle.
  Term invariant(Location at, const std::vector<Variable>& variables);

 private:
  friend class Search;
  struct Analysis;

  template <class Question>
  auto at_current_effort(Question question);
  Analysis& analysis_observing(const std::vector<Goal>& goals);

  TransitionSystem system_;
  std::map<EdgeId, Term> written_guards_;  // those with a quantifier or a call, as they were given
  bool calls_functions_ = false;
  Solver& solver_;
  bool record_queries_;
  Effort effort_;
  bool hindered_ = false;  // more effort might have made the analysis stronger
  bool left_out_ = false;  // the last question had no effort for some attempts
  int undecided_edges_ = 0;
  std::unique_ptr<Analysis> analysis_;
};

}  // namespace pavane
