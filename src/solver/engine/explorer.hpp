#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "solver/engine/flow_graph.hpp"
#include "solver/solver.hpp"
#include "support/limits/engine.hpp"

namespace pavane {

using WitnessId = std::uint32_t;

// A state that a concrete run reaches, with the last step of that run.
struct Witness {
  Location location = 0;
  Valuation values;  // of the live variables
  WitnessId parent = 0;
  Move move;
  std::size_t breadth = 0;  // how many values of each input have been tried from here
  bool exhausted = false;   // every state that can follow is a witness too
};

// Runs the system on concrete values, and keeps all that it reaches as one tree of runs. So one run settles many
// questions, and a search can start from a state nearby rather than from the beginning. Each step is evaluated.
class Explorer {
 public:
  // It starts by giving each location one witness, where the simplest inputs lead to one.
  Explorer(const FlowGraph& graph, Solver& solver);

  const Witness& witness(WitnessId id) const { return witnesses_[id]; }
  const std::vector<WitnessId>& at(Location location) const { return by_location_[location]; }
  bool has_taken(EdgeId edge) const { return taken_.contains(edge); }
  // Nothing if the evaluator rejects a move.
  std::optional<WitnessId> follow(WitnessId from, const std::vector<Move>& moves);

  // Goes on breadth first within `region`, until `wanted` accepts a new witness or the effort is spent.
  void deepen(const std::vector<Location>& region, const limits::engine::Stepping& effort,
              const std::function<bool(WitnessId)>& wanted);
  // Follows some long runs, each of which keeps to a random few edges, and takes each input always as large as it can
  // or always as small. That drains what breadth first would take for ever to. It is done only once.
  void roam();
  // Tries every input from every witness in `region`. It gives up for good at an input with many values, or once the
  // states prove to be many.
  void list_if_few(const std::vector<Location>& region);
  // For a region that nothing leads into: its witnesses are all the states that it has.
  bool knows_all_of(const std::vector<Location>& region) const;

 private:
  struct InputChoices {
    std::vector<Move> moves;
    bool complete = true;
    bool all_or_none = false;  // they are of no use unless they are complete
    std::optional<std::size_t>
        leaning;  // one is enough, and this seed says which end of each input's range is tried first
  };

  std::optional<WitnessId> step(WitnessId from, const Move& move, bool& decided);
  void expand(WitnessId id, std::size_t breadth, bool all_or_none = false);
  void roam_with(std::size_t seed);
  void visit_new_locations();
  InputChoices choose_inputs(EdgeId id, const Valuation& values, std::size_t breadth, InputChoices choices);
  void choose_each(EdgeId id, const Term& guard, std::vector<Variable> kept, Valuation chosen, std::size_t breadth,
                   InputChoices& choices);
  void choose_any(EdgeId id, const Term& guard, Valuation chosen, InputChoices& choices);
  const std::vector<Value>& landmarks();
  bool full() const;

  const FlowGraph& graph_;
  Solver& solver_;
  std::deque<Witness> witnesses_;
  std::vector<std::vector<WitnessId>> by_location_;
  std::unordered_multimap<std::size_t, WitnessId> by_state_;
  std::vector<WitnessId> first_arrivals_;  // not yet gone on from
  std::unordered_set<EdgeId> taken_;
  std::unordered_set<EdgeId> too_hard_;  // the solver gave up on their guards once
  std::optional<std::vector<Value>> landmarks_;
  std::size_t stored_values_ = 0;
  std::size_t work_ = 0;
  bool has_roamed_ = false;
  std::size_t listing_work_left_ = limits::engine::kFewStates.work;
};

// The value of a term in a run. A call that the run has not settled yet gets some result that fits, and keeps it.
std::optional<Value> value_in_run(const Term& term, Valuation& values, Solver& solver);

// The values after a move, or nothing if its guard is false; `decided` is cleared if the evaluator cannot tell.
std::optional<Valuation> values_after(const FlowGraph& graph, const Move& move, Valuation values, Solver& solver,
                                      bool& decided);

}  // namespace pavane
