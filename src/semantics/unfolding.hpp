#pragma once

#include <optional>
#include <vector>

#include "automaton/run.hpp"
#include "solver/solver.hpp"

namespace pavane {

// A protocol written out without values: a state for each state and values that a run reaches, and a label for each
// message with its payload. What holds of its labels then holds of the protocol's runs, exactly.
//
// Like messages whose payloads nothing depends on, and which all have one assertion, have one label between them
// however many payloads they allow. With `tell_copies_apart` they have two, which is enough to see two change places.
struct Unfolding {
  struct Options {
    bool invariants_hold = false;  // so that values which only they read do not matter
    bool tell_copies_apart = false;
  };

  // Nothing if the runs have too many values, or depend on a function that has no body.
  static std::optional<Unfolding> of_runs(const Automaton& automaton, Solver& solver, Options options);
  // Of all paths, whatever they assert. The messages have no payloads.
  static Unfolding of_paths(const Automaton& automaton, bool tell_copies_apart);

  // The label of a message of the protocol.
  std::optional<LabelId> label_of(const Automaton& automaton, const Step& message) const;

  Automaton plain;
  std::vector<StateId> origins;  // the protocol's state, for each of these
  std::vector<Step> messages;    // the protocol's message, for each label
  std::vector<bool> inert;       // for each of the protocol's labels: one payload stands for all
};

}  // namespace pavane
