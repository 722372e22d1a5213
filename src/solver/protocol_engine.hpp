#pragma once

#include <memory>
#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "solver/engine/engine.hpp"

namespace pavane {

struct RunSearch {
  Reachability status = Reachability::Unknown;
  Run run;             // when Reachable; a long one may be folded
  std::string method;  // how it was decided, or why it was not
  // When Unreachable: the transitions whose assertions or invariants the proof needs (from `can_take`).
  std::vector<TransitionId> excluded_by;
  std::vector<Term> invariants;      // and the inferred ones
  std::vector<SolverQuery> queries;  // if the engine records them
  std::vector<Value> inputs;         // when Reachable: of those that `reach` was given
  CallTable calls;                   // and what the run and the condition rely on
};

// The reachability engine, asked about one automaton in the order as written.
// Its questions throw GaveUp once the solver's deadline has passed.
class ProtocolEngine {
 public:
  ProtocolEngine(const Automaton& automaton, Solver& solver, bool record_queries = false);

  // Is there a run to `state` after which `condition` is true? Its free variables are bound on every path there,
  // or are among `inputs`, which may have any value.
  RunSearch reach(StateId state, const Term& condition, const std::vector<Variable>& inputs = {});
  // Is there a run whose last step is `transition`, after which `condition` is true? It may mention the payload.
  RunSearch take(TransitionId transition, const Term& condition = {});
  // As `take`, but leaves the run out, which spares its cost.
  RunSearch can_take(TransitionId transition);
  // What was inferred, and checked, to hold whenever a run is at `state`, which lies on a cycle.
  Term inferred_invariant(StateId state);

 private:
  Engine& engine();
  RunSearch search(const Goal& goal, std::optional<TransitionId> last, const Term& condition,
                   const std::vector<Variable>& inputs);
  RunSearch confirmed(Finding finding, std::optional<TransitionId> last, const Term& condition,
                      const std::vector<Variable>& inputs = {});

  const Automaton& automaton_;
  Solver& solver_;
  bool record_queries_;
  std::unique_ptr<Engine> engine_;
};

// A transition as an edge whose inputs are its positional payload.
Edge edge_for(const Automaton& automaton, TransitionId transition);
// The declared invariant that is true whenever a run is at `state`.
Term declared_invariant(const Automaton& automaton, StateId state);

}  // namespace pavane
