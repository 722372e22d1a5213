// `par` as written. Its arms stand one after another, each behind an iteration that assigns nothing, and one more such
// iteration follows the last. That form grows with the text, and `interleaved` gives the automaton that it stands for.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "automaton/automaton.hpp"

namespace pavane {

using ArmId = std::uint32_t;
using ForkId = std::uint32_t;

class Forks {
 public:
  static constexpr ArmId kNoArm = UINT32_MAX;

  struct Arm {
    ForkId fork = 0;
    StateId entry = 0;
    StateId exit = 0;  // the next arm's entry, or the join
  };

  struct Fork {
    std::vector<ArmId> arms;
    ArmId within = kNoArm;
    StateId join = 0;
    Span span;
  };

  explicit Forks(const Automaton& automaton);

  const std::vector<Fork>& forks() const { return forks_; }
  const std::vector<Arm>& arms() const { return arms_; }
  // The innermost arm that a state, and the transitions that leave it, belong to.
  ArmId arm_at(StateId state) const { return arm_at_[state]; }
  bool lies_in(StateId state, ForkId fork) const;

 private:
  std::vector<Fork> forks_;
  std::vector<Arm> arms_;
  std::vector<ArmId> arm_at_;
};

// Where each arm that has not ended is, sorted: a state of the interleavings.
using Cursors = std::vector<StateId>;

// Steps through the interleavings without building them.
class ArmStepper {
 public:
  // Is told of each marker that is passed, and of how many cursors there are then.
  using OnMarker = std::function<void(TransitionId, std::size_t)>;

  explicit ArmStepper(const Automaton& written) : written_(written), forks_(written) {}

  const Forks& forks() const { return forks_; }
  Cursors start(const OnMarker& on_marker = {}) const;
  // An iteration concerns its own arm alone, so it may as well come first: if there is one, it is the only offer.
  std::vector<TransitionId> offers(const Cursors& cursors) const;
  Cursors after(Cursors cursors, TransitionId id, const OnMarker& on_marker = {}) const;
  // The messages that can come once other roles have gone on, while the two have not.
  std::vector<TransitionId> offers_without(const Cursors& cursors, RoleId first, RoleId second) const;

 private:
  Cursors arrive(Cursors cursors, StateId state, ArmId from) const;
  Cursors past_markers(Cursors cursors, const OnMarker& on_marker) const;

  const Automaton& written_;
  Forks forks_;
};

// The iteration that opens an arm or closes a `par` at this state, if that is what comes next.
const Loop* marker_at(const Automaton& automaton, StateId state);

// Otherwise what follows that arm cannot be reached as written, and only `interleaved` may be given the automaton.
bool every_arm_has_an_end(const Automaton& written);

// Every interleaving of the arms, with `as_written` set. Null if that has more transitions than the limit.
std::shared_ptr<const Automaton> interleaved(const std::shared_ptr<const Automaton>& written);

}  // namespace pavane
