#pragma once

#include <memory>
#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "solver/solver.hpp"

namespace pavane {

enum class Reachability : std::uint8_t { Reachable, Unreachable, Unknown };

struct RunSearch {
  Reachability status = Reachability::Unknown;
  Run run;             // when Reachable
  std::string method;  // how it was decided, or why it was not
  // When Unreachable: the transitions whose assertions or invariants the proof needs, if asked for.
  std::vector<TransitionId> excluded_by;
  std::vector<SolverQuery> queries;  // if the engine records them
};

class Engine;

// The reachability engine, asked about one automaton in the order as written.
// Its questions throw GaveUp once the solver's deadline has passed.
class ProtocolEngine {
 public:
  ProtocolEngine(const Automaton& automaton, Solver& solver, bool record_queries = false);
  ~ProtocolEngine();

  // Is there a run to `state` after which `condition` is true? Its free variables are bound on every path there.
  RunSearch reach(StateId state, const Term& condition);
  // Is there a run whose last step is `transition`, after which `condition` is true? It may mention the payload.
  RunSearch take(TransitionId transition, const Term& condition = {});
  // As `take`, but leaves the run out, which spares its cost.
  RunSearch can_take(TransitionId transition);
  // What was inferred, and checked, to hold whenever a run is at `state`, which lies on a cycle.
  Term inferred_invariant(StateId state);

 private:
  const Automaton& automaton_;
  Solver& solver_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace pavane
