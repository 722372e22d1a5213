#include "semantics/network.hpp"

#include <algorithm>

namespace pavane {
namespace {

constexpr RoleId kEveryRole = UINT32_MAX;

// Which ends of a message choose its queue.
struct Discipline {
  bool by_sender;
  bool by_receiver;
};

std::optional<Discipline> discipline_of(Network network) {
  switch (network) {
    case Network::Synchronous:
    case Network::Fifo:
      return Discipline{true, true};
    case Network::Mailbox:
      return Discipline{false, true};
    case Network::Outbox:
      return Discipline{true, false};
    case Network::Bus:
      return Discipline{false, false};
    case Network::Unordered:
      break;
  }
  return std::nullopt;
}

bool mixes_receivers(Network network) {
  const auto discipline = discipline_of(network);
  return discipline && !discipline->by_receiver;
}

bool has_role(const std::vector<RoleId>& roles, RoleId role) { return std::ranges::binary_search(roles, role); }

void add_role(std::vector<RoleId>& roles, RoleId role) {
  const auto place = std::ranges::lower_bound(roles, role);
  if (place == roles.end() || *place != role) roles.insert(place, role);
}

}  // namespace

std::optional<QueueId> queue_of(Network network, const Interaction& message) {
  const auto discipline = discipline_of(network);
  if (!discipline) return std::nullopt;
  return QueueId{discipline->by_sender ? message.sender : kEveryRole,
                 discipline->by_receiver ? message.receiver : kEveryRole};
}

bool mixes_senders(Network network) {
  const auto discipline = discipline_of(network);
  return discipline && !discipline->by_sender;
}

RoleId actor_of(const Automaton& automaton, const Action& action) {
  const Interaction& interaction = automaton.interaction(action.message.transition);
  return action.takes ? interaction.receiver : interaction.sender;
}

bool same_message(const Automaton& automaton, const Step& left, const Step& right) {
  return automaton.label(left.transition) == automaton.label(right.transition) && left.payload == right.payload;
}

Traffic::Traffic(const Automaton& automaton, Network network)
    : automaton_(&automaton), network_(network), views_(automaton.roles().size()) {}

std::optional<std::size_t> Traffic::place_of(const Step& message) const {
  const auto queue = queue_of(network_, automaton_->interaction(message.transition));
  for (std::size_t place = 0; place < in_flight_.size(); ++place) {
    const Step& waiting = schedule_[in_flight_[place]].message;
    if (same_message(*automaton_, waiting, message)) return place;
    if (queue && queue == queue_of(network_, automaton_->interaction(waiting.transition))) break;
  }
  return std::nullopt;
}

bool Traffic::perform(const Action& action) {
  if (action.takes) {
    const auto place = place_of(action.message);
    if (!place) return false;
    sends_.push_back(in_flight_[*place]);
    in_flight_.erase(in_flight_.begin() + static_cast<std::ptrdiff_t>(*place));
  } else {
    sends_.push_back(schedule_.size());
    in_flight_.push_back(schedule_.size());
  }
  views_[actor_of(*automaton_, action)].push_back(action.message);
  schedule_.push_back(action);
  return true;
}

Delay::Delay(Network network, const Interaction& held_back) : Delay(network, {held_back.receiver}, {}) {
  if (mixes_senders(network)) {
    add_role(blocked_, held_back.sender);
  } else if (mixes_receivers(network)) {
    jammed_.push_back(held_back.sender);
  }
}

Delay::Delay(Network network, std::vector<RoleId> blocked, std::vector<RoleId> jammed)
    : network_(network), blocked_(std::move(blocked)), jammed_(std::move(jammed)) {}

// On a bus even a jammed role's message joins the queue first, and stays ahead.
bool Delay::can_overtake(RoleId sender) const {
  return !has_role(blocked_, sender) && (mixes_senders(network_) || !has_role(jammed_, sender));
}

Delay::Fate Delay::pass(const Interaction& message) {
  if (!has_role(blocked_, message.sender) && !has_role(jammed_, message.sender) &&
      !has_role(blocked_, message.receiver))
    return Fate::Taken;
  add_role(blocked_, message.receiver);
  std::erase(jammed_, message.receiver);
  if (has_role(blocked_, message.sender)) return Fate::Unsent;
  if (mixes_receivers(network_)) add_role(jammed_, message.sender);
  return Fate::InFlight;
}

}  // namespace pavane
