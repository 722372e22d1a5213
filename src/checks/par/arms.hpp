#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "automaton/forks.hpp"
#include "checks/context.hpp"
#include "support/budget.hpp"

namespace pavane {

// What the shape of a protocol says about whether its arms, checked one after another, stand for all their orders. A
// role that takes part in several arms of one `par` is a hub.
class ArmAnalysis {
 public:
  explicit ArmAnalysis(Context& written);

  // From anywhere in an arm some way leads to its end, provided that no run is stuck or breaks an invariant.
  bool arms_can_end();
  // A hub always knows which arm, if any, its next message belongs to, and learns nothing in one that another needs.
  bool hubs_keep_arms_apart();
  // Whether the labels let some message get ahead of one that is due. With `only_at_forks`, by a way through a `par`.
  bool message_can_overtake(Network network, bool only_at_forks);
  // The role that takes part in every message, if there is one.
  std::optional<RoleId> centre();
  // Whether no order of the arms makes a difference to the property.
  bool order_is_irrelevant_to(const Property& property);

 private:
  ArmId arm_of(TransitionId id) const { return forks_.arm_at(automaton_.transition(id).source); }
  bool loops_end(const std::vector<TransitionId>& transitions);
  bool knows_its_arm(RoleId hub);
  bool has_seen_what_arms_read(RoleId hub, const Forks::Fork& fork);
  std::set<ForkId> forks_with(const EventSet& events) const;

  Context& context_;
  const Automaton& automaton_;
  Forks forks_;
  Knowledge& knowledge_;
  Budget budget_;
  std::vector<std::vector<TransitionId>> transitions_;  // by arm
  std::vector<std::vector<RoleId>> hubs_;               // by fork
};

// For ArmAnalysis::message_can_overtake.
bool can_overtake_across_arms(const Automaton& automaton, const Forks& forks, ViewAutomaton& views, Network network,
                              bool only_at_forks, Budget& budget);

}  // namespace pavane
