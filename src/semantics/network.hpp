// Networks. Each role does whatever fits its view, and sends without waiting. A protocol is safe on a network if the
// roles' views always fit one run, and the network is empty whenever nothing more can happen.
//
// The views are then the whole of a run too: the first message of a fitting run that is not done could still be sent.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "automaton/network.hpp"
#include "automaton/run.hpp"

namespace pavane {

// Messages wait in the same queue if these are equal, and only the head of a queue can be taken.
using QueueId = std::array<RoleId, 2>;
// Nothing on an unordered network, where no message waits for another.
std::optional<QueueId> queue_of(Network network, const Interaction& message);
// Whether messages of several senders can meet in one queue. Only then can one block it for good.
bool mixes_senders(Network network);

// One role sends or takes a message. The message's transition is any that has its label.
struct Action {
  Step message;
  bool takes = false;
};
using Schedule = std::vector<Action>;

RoleId actor_of(const Automaton& automaton, const Action& action);
bool same_message(const Automaton& automaton, const Step& left, const Step& right);

// What the roles have done, and what is in flight. It knows the network's rules, but not what a role is willing to do.
class Traffic {
 public:
  Traffic(const Automaton& automaton, Network network);

  // False, with nothing changed, if the message to be taken is not at the head of its queue.
  bool perform(const Action& action);
  bool can_take(const Step& message) const { return place_of(message).has_value(); }

  Network network() const { return network_; }
  const Schedule& schedule() const { return schedule_; }
  const std::vector<Run>& views() const { return views_; }  // by role
  // Places in the schedule: the sends of the messages in flight, oldest first, and the send that an action takes.
  const std::vector<std::size_t>& in_flight() const { return in_flight_; }
  std::size_t send_of(std::size_t action) const { return sends_[action]; }

 private:
  std::optional<std::size_t> place_of(const Step& message) const;

  const Automaton* automaton_;
  Network network_;
  Schedule schedule_;
  std::vector<Run> views_;
  std::vector<std::size_t> in_flight_;
  std::vector<std::size_t> sends_;
};

// Follows a run past a message that is held back, and says how far the other roles can get without it.
class Delay {
 public:
  enum class Fate : std::uint8_t { Unsent, InFlight, Taken };

  // Where senders share a queue, it is the sending that is held back. Elsewhere it is the taking.
  Delay(Network network, const Interaction& held_back);
  Delay(Network network, std::vector<RoleId> blocked, std::vector<RoleId> jammed);

  // For the next message of the run.
  Fate pass(const Interaction& message);

  // Sorted. A blocked role waits for the message. A jammed one can send, but behind a message that waits.
  const std::vector<RoleId>& blocked() const { return blocked_; }
  const std::vector<RoleId>& jammed() const { return jammed_; }
  // Whether the role's next message could get ahead of the one that is held back, if it went to the same receiver.
  bool can_overtake(RoleId sender) const;

 private:
  Network network_;
  std::vector<RoleId> blocked_;
  std::vector<RoleId> jammed_;
};

}  // namespace pavane
