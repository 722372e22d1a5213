#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "checks/context.hpp"
#include "semantics/network.hpp"

namespace pavane {

// A point where one role, going by the labels it has seen, might do the wrong thing over a network.
struct Hazard {
  enum class Sort : std::uint8_t {
    UndueSend,     // it may send `label`, though the protocol refuses that here or goes no further
    Trapped,       // it may send `label`, though the other roles may be in a loop that they cannot leave
    SendOrListen,  // it may send `label`, while `transition` is a message to it
    Overtaken,     // `transition`, with `label`, can get to it before the message that is due
  };

  Sort sort = Sort::UndueSend;
  LabelId label = 0;
  TransitionId transition = 0;
  bool like_due = false;  // it has the label of the message that is due, so only another payload is a fault
};

// Walks the automaton beside one role's view automaton, and collects where the conditions for safety fail if values are
// ignored. To see which messages can arrive early, it also walks on past each message to the role as if that were held
// back. Every state must have one sender.
class HazardWalk {
 public:
  HazardWalk(Context& context, RoleId role, Network network, Budget& budget);

  const Track& track() const { return track_; }
  const std::vector<Hazard>& hazards() const { return hazards_; }
  const std::map<std::uint32_t, std::vector<std::uint32_t>>& hazards_at() const { return hazards_at_; }  // by node

 private:
  static constexpr std::uint32_t kNone = UINT32_MAX;

  struct Node {
    StateId state = 0;
    ViewState view = 0;
    // Past a message that is held back:
    std::uint32_t blocked = 0;  // sets of roles
    std::uint32_t jammed = 0;
    RoleId rival = kNone;  // the sender that is watched, where only its first message can overtake
    LabelId due = kNone;   // where a like message can
  };

  struct Offers {
    std::vector<LabelId> sends;
    std::vector<RoleId> senders;  // that it listens to
  };

  Node node(std::uint32_t number) const;
  const Offers& offers(ViewState view);
  bool may_end_at(StateId state);
  void add_step(std::uint32_t from, const Node& to, TransitionId id);
  void add_hazard(std::uint32_t number, Hazard hazard);
  void expand_in_step(std::uint32_t number);
  void hold_back(std::uint32_t number, TransitionId id);
  void add_step_past(std::uint32_t from, Node to, const Delay& delay, TransitionId id);
  void expand_past_message(std::uint32_t number);

  Context& context_;
  const Automaton& automaton_;
  RoleId role_;
  Network network_;
  Budget& budget_;
  ViewAutomaton& view_;
  std::vector<RoleId> all_senders_;  // to the role
  Numbering<std::array<std::uint32_t, 6>> nodes_;
  SetNumbering sets_;
  std::unordered_map<ViewState, Offers> offers_;
  Track track_;
  std::vector<Hazard> hazards_;
  std::map<std::uint32_t, std::vector<std::uint32_t>> hazards_at_;
};

}  // namespace pavane
