#pragma once

#include <optional>
#include <string>
#include <vector>

#include "automaton/variable_uses.hpp"
#include "semantics/replay/front.hpp"

namespace pavane {

// Where a front stands and what it is offered, whatever its values. With a `par`, each arm is followed by itself.
class Course {
 public:
  explicit Course(const Automaton& automaton);

  Front start() const;
  void move_on(Front& front, TransitionId id) const;

  const std::vector<TransitionId>& offers(const Front& front) const {
    return has_arms_ ? front.offers : automaton_.outgoing(front.state);
  }
  bool at_iteration(const Front& front) const {
    return !offers(front).empty() && !automaton_.transition(offers(front).front()).interaction;
  }
  // What it is offered once it is past any iterations.
  std::vector<TransitionId> next_messages(const Front& from) const;
  // Whether the message is not offered here, but is after some steps that involve neither of its roles.
  bool is_offered_only_later(const Front& front, const MessageEvent& message, RoleId sender, RoleId receiver);

  Cursors places_of(const Front& front) const { return has_arms_ ? front.cursors : Cursors{front.state}; }
  const Span& span_of(const Front& front) const;
  bool is_live(const std::string& name, const Front& front);
  VariableUses& uses() { return uses_ ? *uses_ : uses_.emplace(automaton_); }

  bool has_arms() const { return has_arms_; }
  // Only if it has arms.
  bool lie_in_different_arms(TransitionId first, TransitionId second) const;

 private:
  void set_cursors(Front& front, Cursors cursors) const;

  const Automaton& automaton_;
  bool has_arms_;
  std::optional<ArmStepper> stepper_;  // without arms, it is made only to look ahead
  std::optional<VariableUses> uses_;
};

}  // namespace pavane
