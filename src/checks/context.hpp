#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "checks/check.hpp"
#include "checks/knowledge.hpp"
#include "checks/network/hidden_loops.hpp"
#include "checks/premises.hpp"
#include "checks/property/shared_analysis.hpp"
#include "semantics/unfolding.hpp"
#include "solver/protocol_engine.hpp"

namespace pavane {

// What the checks of one protocol share. A check builds on the others only through `premises`.
class Context {
 public:
  Context(const Automaton& automaton, Solver& solver, const CheckOptions& options);

  const Automaton& automaton;
  Solver& solver;
  const bool reorder;        // by rule [Pass]
  const bool reorders_arms;  // likewise, but the automaton is an interleaving, which that rule does not cover
  const std::optional<Network> network;  // as stated
  const bool record_queries;
  ProtocolEngine engine;
  Premises premises;
  // Runs that other checks have found to go wrong, and that may lead on to a deadlock.
  std::vector<Run> troubled_runs;
  std::vector<Run> forbidden_runs;  // of the projected system
  std::optional<Run> stuck_run;

  Knowledge& knowledge();
  Views& views() { return knowledge().views(); }
  struct Shape {
    bool has_choice = false;
    bool one_sender_to_a_state = true;
  };
  const Shape& shape() const { return shape_; }
  HiddenLoops& hidden_loops(RoleId role);
  // Whether the other roles might be kept for ever in a loop through this state.
  bool may_trap(RoleId role, StateId state);
  property::SharedAnalysis& shared_analysis();
  // Null if the runs have too many values.
  const Unfolding* unfolding(bool tell_copies_apart);
  // When some payload lets a transition be taken, in terms of the values at its source.
  const Term& enabled(TransitionId id);
  // When none can be, so that a run ends or is stuck there.
  Term stops_at(StateId state);

  // Whether history sensitivity has been proved for the sender of every interaction with this label.
  bool sender_knows(LabelId label) const;
  void note_sender_knows(TransitionId id);

  // Before a round with more effort: drops what is sound as it is, but was made with less.
  void forget_estimates();
  // Moves the troubled runs of another context of the same protocol here.
  void take_runs_from(Context& other);

  // Both throw GaveUp unless the evaluator accepts the run. It learns `calls` too, as an empty run brings none.
  Execution execution_of(const Run& run, const CallTable& calls = {});
  Trace trace_of(const Run& run) { return execution_of(run).trace(); }
  const std::string& role(RoleId id) const { return automaton.roles()[id]; }

 private:
  Shape shape_;
  std::optional<Knowledge> knowledge_;
  std::map<RoleId, HiddenLoops> hidden_loops_;
  std::optional<property::SharedAnalysis> shared_analysis_;
  std::map<bool, std::optional<Unfolding>> unfoldings_;
  std::vector<std::optional<Term>> enabled_;
  std::vector<std::size_t> unproved_senders_;  // by label
};

// An obligation with its kind, subject, span and role, and as its message the question that stays if time runs out.
struct Task {
  Obligation obligation;
  // Fills in the rest. It returns false if the obligation turns out not to apply, and may throw GaveUp.
  std::function<bool(Context&, Obligation&)> decide;
};

using Plan = std::vector<Task>;

// Each adds the tasks of its kind, in source order.
void plan_determinism(const Automaton& automaton, Plan& plan);
void plan_progress(const Automaton& automaton, Plan& plan);
void plan_invariants(const Automaton& automaton, Plan& plan);
void plan_well_definedness(const Automaton& automaton, Plan& plan);
void plan_reachability(const Automaton& automaton, Plan& plan);
void plan_history_sensitivity(const Automaton& automaton, Plan& plan);
void plan_realisability(const Automaton& automaton, Plan& plan);
void plan_deadlock_and_lock_freedom(const Automaton& automaton, Plan& plan);
void plan_result_types(const Automaton& automaton, Plan& plan);
void plan_connections(const Automaton& automaton, Plan& plan);
void plan_async_safety(const Automaton& automaton, Network network, Plan& plan);
void plan_properties(const Automaton& automaton, Plan& plan);
void plan_vacuity(const Automaton& automaton, Plan& plan);

Obligation open_question(Kind kind, std::string subject, Span span, std::string role, const std::string& claim);
void conclude(Obligation& obligation, Verdict verdict, std::string message);
// Makes an open question hold, with its claim as the message. Rules or the engine must have settled every case of it.
void accept_claim(Obligation& obligation);
// Adds evidence. Those of the calls that no step lists, such as a condition's at the end, go to its last step.
void show_run(Obligation& obligation, std::string title, Trace trace, const CallTable& calls);

// Takes over the method and the queries of a search for a bad run, and accepts the claim if there is no such run.
template <class Search>
bool found_bad_run(Obligation& obligation, Search& search) {
  obligation.method = std::move(search.method);
  obligation.queries = std::move(search.queries);
  if (search.status == Reachability::Unreachable) accept_claim(obligation);
  return search.status == Reachability::Reachable;
}

}  // namespace pavane
