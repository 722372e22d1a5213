// `par` as written. Its arms stand one after another, each behind an iteration that assigns nothing, and one more such
// iteration follows the last. That form grows with the text, and `interleaved` gives the automaton that it stands for.
#pragma once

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

// The iteration that opens an arm or closes a `par` at this state, if that is what comes next.
const Loop* marker_at(const Automaton& automaton, StateId state);

// Otherwise what follows that arm cannot be reached as written, and only `interleaved` may be given the automaton.
bool every_arm_has_an_end(const Automaton& written);

// Every interleaving of the arms, with `as_written` set. Null if that has more transitions than the limit.
std::shared_ptr<const Automaton> interleaved(const std::shared_ptr<const Automaton>& written);

}  // namespace pavane
