#pragma once

#include <functional>
#include <optional>
#include <random>
#include <vector>

#include "automaton/run.hpp"
#include "solver/solver.hpp"

namespace pavane {

// Plays every role of a protocol, in the order as written. The same seed gives the same choices on every machine.
class Player {
 public:
  Player(const Automaton& automaton, Solver& solver, std::uint64_t seed);

  // A step from where the run stands, with random values that make `wish` true after it. Nothing if none was found.
  std::optional<Step> step(const Execution& run, TransitionId id, const Term& wish = {});

  // Offers a step that is worth taking before any other, if there is one.
  using Preference = std::function<std::optional<Step>(const Execution&)>;
  // Goes on for `wandering` messages at random, then makes for the end, and stops when the run has `most` messages.
  void play_on(Execution& run, std::size_t wandering, std::size_t most, const Preference& prefer = {},
               const std::function<void(const Step&)>& on_taken = {});
  // A whole run of at most so many messages.
  Trace random_run(std::size_t most);

 private:
  std::size_t below(std::size_t bound) { return static_cast<std::size_t>(random_() % bound); }
  Value varied(const Value& value, const Sort& sort);
  Value varied_collection(const CompoundValue& collection);
  Value proposal(const Value& current, const Sort& sort, const std::vector<Value>& likely);
  std::vector<TransitionId> in_order_of_trying(StateId state, bool wandering);

  const Automaton& automaton_;
  Solver& solver_;
  std::mt19937_64 random_;
  std::vector<std::size_t> to_end_;  // for each state, the fewest transitions; SIZE_MAX if there is no way
};

// The messages of a trace. Each has the calls of the iterations before it too.
Trace messages_of(const Trace& trace);

}  // namespace pavane
