#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "solver/engine/engine.hpp"

namespace pavane {

// What may really happen: paths of the automaton, through nodes that a check has numbered. Node 0 is the start.
struct Track {
  enum class Demand : std::uint8_t {
    Everything,  // the transition's invariants and assertion
    Assertion,
    Nothing,
    Payload,  // only that the payload is the given one; the track then has no values of its own
  };

  struct Step {
    std::uint32_t source = 0;
    std::uint32_t target = 0;
    TransitionId transition = 0;
    bool seen = true;  // by its roles; else it is still to come when the run ends
    Demand demand = Demand::Everything;
    const std::vector<Value>* payload = nullptr;
    bool remembered = false;  // aims can then speak of its payload, by `as_remembered`
  };

  std::vector<StateId> states;  // by node
  std::vector<Step> steps;
};

// Where a run on the track stands, and where each observer believes that the protocol does.
struct Situation {
  std::uint32_t node = 0;
  std::array<StateId, 2> believed{};
};

// A condition on the values of the real run, those of the beliefs (see `as_believed`), and any values of `inputs`.
struct Aim {
  std::vector<Variable> inputs;
  Term condition;
  std::uint32_t tag = 0;  // for the caller
};

struct ViewQuestion {
  const Track& track;
  std::vector<RoleId> observers;  // one or two
  std::vector<std::uint32_t> ends;
  // Asked at the ends. With two observers, only where the first believes that it has a message to send or receive.
  std::function<std::vector<Aim>(const Situation&)> aims;
};

struct ViewAnswer {
  Reachability status = Reachability::Unknown;
  std::string method;
  std::vector<SolverQuery> queries;
  std::size_t cost = 0;  // the size of the product

  // When Reachable.
  Situation situation;
  std::uint32_t tag = 0;
  std::vector<Value> inputs;
  Run run;   // every step on the track
  Run seen;  // only the interactions that were seen
  std::array<Run, 2> beliefs;
  CallTable calls;  // that all of them rely on
};

// Is there a run on the track, and for each observer a run of the protocol that gives it the same view, such that
// together they meet an aim? This asks the engine about the product of the track with copies of the automaton.
ViewAnswer search_views(const Automaton& automaton, const ViewQuestion& question, Solver& solver, bool record_queries);

// Asks the same of one role on one track, many times over. The questions share the invariants of one product.
class ViewComparison {
 public:
  ViewComparison(const Automaton& automaton, const Track& track, RoleId role, Solver& solver, bool record_queries);
  ~ViewComparison();

  ViewAnswer search(std::uint32_t end, const std::function<std::vector<Aim>(const Situation&)>& aims);

 private:
  struct Shared;

  const Automaton& automaton_;
  const Track& track_;
  RoleId role_;
  Solver& solver_;
  bool record_queries_;
  std::unique_ptr<Shared> shared_;
  bool missed_ = false;  // the shared product once had no proof, and would only double the cost of the next miss
};

// A term about the values at a state, as one about the values that an observer believes in.
Term as_believed(const Term& term, std::size_t observer);
// The variable that keeps one field of the positional payload of the last step to be remembered.
Variable as_remembered(const Variable& field);
// When an observer that believes the protocol to be at `state` is willing to pass a message with this label.
Term willingness(const Automaton& automaton, StateId state, LabelId label, std::size_t observer);
// The track of all the automaton's paths, whose nodes are its states, but for the initial state and 0 changing places.
Track whole_track(const Automaton& automaton);
std::uint32_t node_on_whole_track(const Automaton& automaton, StateId state);

}  // namespace pavane
