#pragma once

#include <map>
#include <vector>

#include "checks/context.hpp"

namespace pavane {

// A point where one role, going by the labels it has seen, might do the wrong thing over queues.
struct Hazard {
  enum class Sort : std::uint8_t {
    UndueSend,     // it may send `label`, which is not its next action here
    UndueValues,   // it may send `label` with a payload that is not accepted here
    CrossedSends,  // it may send `label` as if another sender here had gone first, and so may each of those
    SendOrListen,  // it may send `label`, while `transition` is a message to it
    Overtaken,     // it may receive `label`, and `transition` sends that before the message that is due has been taken
  };

  Sort sort = Sort::UndueSend;
  LabelId label = 0;
  TransitionId transition = 0;
};

// Walks the automaton beside one role's view automaton, and collects where the conditions of Li, Stutz, Wies and
// Zufferey (CAV 2023) fail if values are ignored. To see which messages can arrive early, it also walks on past each
// message to the role as if that were still in its queue, keeping the set of roles that wait because of it.
//
// Those conditions take each state to have one sender. Where there are several, each may count on another to move.
class QueueWalk {
 public:
  QueueWalk(Context& context, RoleId role);

  const Track& track() const { return track_; }
  const std::vector<Hazard>& hazards() const { return hazards_; }
  const std::map<std::uint32_t, std::vector<std::uint32_t>>& hazards_at() const { return hazards_at_; }  // by node

 private:
  // The global state, the view, and on the way past a message: the other sender plus one, and the roles that wait.
  using Key = std::array<std::uint32_t, 4>;

  struct Offers {
    std::vector<LabelId> sends;
    std::vector<RoleId> senders;                    // that it listens to
    std::map<StateId, std::vector<LabelId>> undue;  // the sends that cannot come next from a global state
  };

  const Offers& offers(ViewState view);
  void find_undue_sends(ViewState view, Offers& offers);
  bool can_send_later_message(RoleId sender, StateId state);
  bool all_senders_can_defer(StateId state);
  void add_step(std::uint32_t from, Key to, TransitionId id, bool seen);
  void add_hazard(std::uint32_t node, Hazard hazard);
  void expand_in_step(std::uint32_t node);
  void expand_past_message(std::uint32_t node);

  Context& context_;
  const Automaton& automaton_;
  RoleId role_;
  ViewAutomaton& view_;
  Numbering<Key> nodes_;
  SetNumbering sets_;
  std::unordered_map<ViewState, Offers> offers_;
  std::unordered_map<StateId, bool> all_defer_;
  Track track_;
  std::vector<Hazard> hazards_;
  std::map<std::uint32_t, std::vector<std::uint32_t>> hazards_at_;
  std::size_t work_ = 0;
};

}  // namespace pavane
