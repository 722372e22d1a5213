// The walk past a message that is held back, as in network/hazard_walk, but on labels alone and for every order of the
// arms. What waits in one arm holds up no other, so each arm starts from the roles that were blocked at the fork. That
// an arm blocks more is forgotten at its end, which can only find more hazards.
#include <algorithm>

#include "checks/par/arms.hpp"
#include "semantics/network.hpp"

namespace pavane {
namespace {

class ArmWalk {
 public:
  ArmWalk(const Automaton& automaton, const Forks& forks, ViewAutomaton& views, Network network, bool only_at_forks,
          Budget& budget)
      : automaton_(automaton),
        forks_(forks),
        views_(views),
        network_(network),
        only_at_forks_(only_at_forks),
        budget_(budget) {
    for (const Transition& transition : automaton.transitions()) {
      if (transition.interaction && transition.interaction->receiver == views.role())
        all_senders_.insert(transition.interaction->sender);
    }
  }

  bool finds_hazard() {
    for (view_ = 0; view_ < views_.size(); ++view_) {
      std::vector<TransitionId> due;
      listened_.clear();
      for (const StateId state : views_.possible(view_)) {
        for (const TransitionId id : automaton_.outgoing(state)) {
          const auto& message = automaton_.transition(id).interaction;
          if (!message || message->receiver != views_.role()) continue;
          due.push_back(id);
          listened_.insert(message->sender);
        }
      }
      if (std::ranges::any_of(due, [&](TransitionId id) { return finds_hazard_past(id); })) return true;
    }
    return false;
  }

 private:
  struct Node {
    StateId state;
    std::vector<RoleId> blocked;
    std::vector<RoleId> at_fork;  // empty in the arm of the message that is due, and outside all arms
    bool met_fork;
    auto operator<=>(const Node&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
  };

  // The first message of an arm that the role expects stands for those of all the arms, in whatever order.
  bool expects_fork() const {
    return std::ranges::any_of(views_.possible(view_), [&](StateId at) { return forks_.arm_at(at) != Forks::kNoArm; });
  }

  bool is_hazard(TransitionId due, TransitionId id, const Node& node) {
    const Interaction& message = automaton_.interaction(id);
    if (only_at_forks_ && !node.met_fork) return false;
    if (mixes_senders(network_)) return true;
    if (network_ == Network::Fifo && message.sender == automaton_.interaction(due).sender) return false;
    if (automaton_.label(id) == automaton_.label(due)) return !message.payload.empty();
    return views_.after(view_, automaton_.label(id)) || (!node.at_fork.empty() && expects_fork());
  }

  bool finds_hazard_past(TransitionId due) {
    const Transition& held = automaton_.transition(due);
    const bool fears_all = mixes_senders(network_) || expects_fork();
    std::set<RoleId> others = fears_all ? std::set<RoleId>() : listened_;
    if (network_ == Network::Fifo) others.erase(held.interaction->sender);
    const std::set<RoleId>& rivals = fears_all ? all_senders_ : others;
    std::set<Node> seen;
    // If no message to the role overtakes at all, the same is so of these nodes whichever message is due.
    bool is_general = fears_all;
    std::vector<Node> pending{
        {held.target, Delay(network_, *held.interaction).blocked(), {}, forks_.arm_at(held.source) != Forks::kNoArm}};
    while (!pending.empty()) {
      Node node = std::move(pending.back());
      pending.pop_back();
      budget_.spend(1 + node.blocked.size() / 64);
      const Loop* marker = marker_at(automaton_, node.state);
      if (marker != nullptr) cross(*marker, node);
      const bool is_join = automaton_.incoming(node.state).size() > 1 || node.state == automaton_.initial() ||
                           (marker != nullptr && node.at_fork.empty());
      if (is_join && (harmless_.contains(node) || !seen.insert(node).second)) continue;
      if (node.at_fork.empty() && std::ranges::includes(node.blocked, rivals)) continue;
      for (const TransitionId id : automaton_.outgoing(node.state)) {
        Delay delay(network_, node.blocked, {});
        if (const auto& message = automaton_.transition(id).interaction) {
          if (message->receiver == views_.role() && delay.can_overtake(message->sender)) {
            if (is_hazard(due, id, node)) return true;
            is_general = false;
          }
          delay.pass(*message);
        }
        pending.push_back({automaton_.transition(id).target, delay.blocked(), node.at_fork, node.met_fork});
      }
    }
    if (is_general) harmless_.merge(seen);
    return false;
  }

  void cross(const Loop& marker, Node& node) const {
    node.met_fork = true;
    if (marker.kind == Loop::FirstArm) {
      node.at_fork = node.blocked;
    } else if (!node.at_fork.empty()) {
      node.blocked = marker.kind == Loop::Join ? std::exchange(node.at_fork, {}) : node.at_fork;
    } else if (marker.kind == Loop::NextArm) {
      // The arms beside that of the due message are free to go first.
      node.state = forks_.forks()[forks_.arms()[forks_.arm_at(node.state)].fork].join;
    }
  }

  const Automaton& automaton_;
  const Forks& forks_;
  ViewAutomaton& views_;
  Network network_;
  bool only_at_forks_;
  Budget& budget_;
  std::set<RoleId> all_senders_;
  std::set<RoleId> listened_;
  std::set<Node> harmless_;
  ViewState view_ = 0;
};

}  // namespace

// Jams only keep messages back, so the network without them has all the hazards of the one with them.
bool can_overtake_across_arms(const Automaton& automaton, const Forks& forks, ViewAutomaton& views, Network network,
                              bool only_at_forks, Budget& budget) {
  const Network unjammed = mixes_senders(network)          ? Network::Mailbox
                           : network == Network::Unordered ? network
                                                           : Network::Fifo;
  return ArmWalk(automaton, forks, views, unjammed, only_at_forks, budget).finds_hazard();
}

}  // namespace pavane
