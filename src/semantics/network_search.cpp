// Most orders of the roles' actions lead to the same place, so each state takes those of a stubborn set of roles only
// (Valmari, 1989): no other role can enable one of their actions, or change what one does. Both kinds of fault last
// once they have happened, so this finds one if there is any, provided that no role is put off for ever.
#include "semantics/network_search.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "semantics/accounts.hpp"
#include "semantics/habits.hpp"
#include "semantics/transitions.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

// These two serve where the views are known to fit a run, and the only question is whether the roles can all stop with
// a message in flight. They cannot once a role will always have something to send.
const Rule kEndlessSender{"endless-sender"};
// A role with one queue can do nothing but send until it takes the head. If it will be ready for that whatever it
// sends, it takes it in every schedule that stops, and the same stop is reached if it does so at once.
const Rule kHeadTakenAtOnce{"head-taken-at-once"};

using Numbers = std::vector<std::uint32_t>;

class NetworkSearch {
 public:
  NetworkSearch(const Automaton& plain, Network network, Budget& budget, bool only_stops)
      : plain_(plain),
        roles_(static_cast<RoleId>(plain.roles().size())),
        budget_(budget),
        only_stops_(only_stops),
        synchronous_(network == Network::Synchronous),
        one_queue_each_(mixes_senders(network)),
        views_(plain, budget.deadline()),
        accounts_(plain, budget) {
    Numbering<QueueId> queues;
    for (LabelId label = 0; label < plain.label_count(); ++label) {
      const Interaction& message = message_in(plain, label);
      queue_of_.push_back(queues.number(queue_of(network, message).value_or(QueueId{label, 0})));
      senders_to_.resize(queues.size());
      senders_to_[queue_of_.back()].insert(message.sender);
    }
    for (RoleId role = 0; role < roles_; ++role) habits_.emplace_back(plain, views_.of(role), budget);
    Numbers start(roles_);
    start.push_back(accounts_.at_start());
    states_.number(std::move(start));
    arrivals_.emplace_back();
  }

  std::optional<NetworkFault> search() {
    do {
      while (!fault_ && attended_.size() < states_.size()) expand(static_cast<std::uint32_t>(attended_.size()));
    } while (!fault_ && attend_to_neglected_role());
    return fault_;
  }

 private:
  struct Link {
    std::uint32_t source = 0;
    std::uint32_t target = 0;
    Deed deed = 0;
  };

  // A state is each role's view, then the set of accounts, then the labels in flight, queue by queue.
  Numbers::const_iterator flight_in(const Numbers& state) const { return state.begin() + roles_ + 1; }

  std::optional<LabelId> head_of(const Numbers& state, std::uint32_t queue) const {
    const auto head = std::find_if(flight_in(state), state.end(), [&](LabelId l) { return queue_of_[l] == queue; });
    return head == state.end() ? std::nullopt : std::optional(*head);
  }

  struct Prospect {
    std::vector<Deed> deeds;
    std::vector<RoleId> depends_on;
  };

  // Only a role that has messages in flight can make a queue grow, so only then is it worth asking what it can still
  // do.
  bool is_ahead(const Numbers& state, RoleId role) const {
    return std::any_of(flight_in(state), state.end(), [&](LabelId l) { return message_in(plain_, l).sender == role; });
  }

  Prospect prospect_of(const Numbers& state, RoleId role) {
    Prospect prospect;
    for (const ViewAutomaton::Move& move : views_.of(role).moves(state[role])) {
      budget_.spend();
      const std::uint32_t queue = queue_of_[move.label];
      const RoleId sender = message_in(plain_, move.label).sender;
      if (synchronous_) {
        const RoleId partner = sender == role ? message_in(plain_, move.label).receiver : sender;
        prospect.depends_on.push_back(partner);
        if (sender == role && views_.of(partner).after(state[partner], move.label))
          prospect.deeds.push_back(deed_for(move.label, false));
      } else if (sender == role) {
        prospect.deeds.push_back(deed_for(move.label, false));
        prospect.depends_on.insert(prospect.depends_on.end(), senders_to_[queue].begin(), senders_to_[queue].end());
      } else if (const auto head = head_of(state, queue); head == move.label) {
        prospect.deeds.push_back(deed_for(move.label, true));
      } else if (head) {
        prospect.depends_on.push_back(message_in(plain_, *head).receiver);
      } else if (!is_ahead(state, sender) || habits_[sender].may_still_send(state[sender], move.label)) {
        prospect.depends_on.push_back(sender);
      }
    }
    return prospect;
  }

  std::vector<Prospect> prospects_at(std::uint32_t number) {
    std::vector<Prospect> prospects;
    prospects.reserve(roles_);
    for (RoleId role = 0; role < roles_; ++role) prospects.push_back(prospect_of(states_[number], role));
    return prospects;
  }

  std::set<RoleId> stubborn_set(const std::vector<Prospect>& prospects, RoleId seed) {
    std::set<RoleId> roles{seed};
    for (std::vector<RoleId> pending{seed}; !pending.empty();) {
      const Prospect& prospect = prospects[pending.back()];
      pending.pop_back();
      budget_.spend(1 + prospect.depends_on.size());
      std::ranges::copy_if(prospect.depends_on, std::back_inserter(pending),
                           [&](RoleId role) { return roles.insert(role).second; });
    }
    return roles;
  }

  // Taking comes before sending, and the roles that lag before those that are ahead, which keeps the queues short.
  void expand(std::uint32_t number) {
    attended_.emplace_back();
    const std::vector<Prospect> prospects = prospects_at(number);
    if (only_stops_ && one_queue_each_ && is_settled_by_habit(number, prospects)) return;
    std::map<RoleId, std::size_t> awaited = accounts_.awaited(states_[number][roles_]);
    std::optional<std::tuple<bool, bool, std::size_t, std::size_t, std::set<RoleId>>> best;
    for (RoleId seed = 0; seed < roles_; ++seed) {
      std::set<RoleId> roles = stubborn_set(prospects, seed);
      std::size_t deeds = 0;
      bool sends = false;
      bool takes = false;
      for (const RoleId role : roles) {
        deeds += prospects[role].deeds.size();
        sends = sends || !std::ranges::all_of(prospects[role].deeds, is_taking);
        takes = takes || std::ranges::any_of(prospects[role].deeds, is_taking);
      }
      std::tuple candidate(sends, !takes, SIZE_MAX - awaited[seed], deeds, std::move(roles));
      if (deeds > 0 && (!best || candidate < *best)) best = std::move(candidate);
    }
    if (best) return attend(number, prospects, std::get<4>(*best));
    if (flight_in(states_[number]) != states_[number].end()) fault_ = NetworkFault{schedule_to(number), true};
  }

  bool is_settled_by_habit(std::uint32_t number, const std::vector<Prospect>& prospects) {
    for (RoleId role = 0; role < roles_; ++role) {
      if (kEndlessSender.applies([&] { return habits_[role].never_falls_silent(states_[number][role]); })) return true;
    }
    for (RoleId role = 0; role < roles_; ++role) {
      const std::vector<Deed>& deeds = prospects[role].deeds;
      const auto take = std::ranges::find_if(deeds, is_taking);
      if (take == deeds.end() || deeds.size() == 1 ||
          !kHeadTakenAtOnce.applies([&] { return habits_[role].takes_at_any_time(states_[number][role], *take / 2); }))
        continue;
      follow(number, role, *take);
      return true;
    }
    return false;
  }

  void attend(std::uint32_t number, const std::vector<Prospect>& prospects, const std::set<RoleId>& roles) {
    for (const RoleId role : roles) {
      if (!attended_[number].insert(role).second) continue;
      for (const Deed deed : prospects[role].deeds) {
        if (!fault_) follow(number, role, deed);
      }
    }
  }

  void follow(std::uint32_t number, RoleId role, Deed deed) {
    const LabelId label = deed / 2;
    Numbers state = states_[number];
    budget_.spend(state.size());
    state[role] = views_.of(role).after(state[role], label).value();
    if (!only_stops_) state[roles_] = accounts_.after(state[roles_], deed);
    const auto queue = [&](LabelId each) { return queue_of_[each]; };
    if (synchronous_) {
      const RoleId receiver = message_in(plain_, label).receiver;
      state[receiver] = views_.of(receiver).after(state[receiver], label).value();
      state[roles_] = accounts_.after(state[roles_], deed_for(label, true));
    } else if (is_taking(deed)) {
      state.erase(std::find(flight_in(state), state.cend(), label));
    } else if (!only_stops_ || !is_blocked_for_good(state, queue(label))) {
      state.insert(std::ranges::upper_bound(flight_in(state), state.cend(), queue(label), {}, queue), label);
    }
    const bool misfit = state[roles_] == 0;
    const Link link{number, states_.number(std::move(state)), deed};
    links_.push_back(link);
    if (arrivals_.size() < states_.size()) arrivals_.push_back(link);
    if (misfit) fault_ = NetworkFault{schedule_to(link.target)};
  }

  // Then it makes no difference what else waits in the queue.
  bool is_blocked_for_good(const Numbers& state, std::uint32_t queue) {
    const auto head = head_of(state, queue);
    if (!head) return false;
    const RoleId receiver = message_in(plain_, *head).receiver;
    return std::ranges::none_of(views_.of(receiver).moves(state[receiver]), [&](const ViewAutomaton::Move& move) {
      return move.label == *head || message_in(plain_, move.label).sender == receiver || queue_of_[move.label] != queue;
    });
  }

  // Returns whether some role could act, but would never be asked to from there on.
  bool attend_to_neglected_role() {
    for (RoleId role = 0; role < roles_ && !only_stops_; ++role) {
      budget_.spend(links_.size());
      Numbers asked;
      for (std::uint32_t number = 0; number < attended_.size(); ++number) {
        if (attended_[number].contains(role)) asked.push_back(number);
      }
      const std::vector<bool> will_be_asked = nodes_leading_to(states_.size(), links_, std::move(asked));
      for (std::uint32_t number = states_.size(); number-- > 0;) {
        if (will_be_asked[number] || prospect_of(states_[number], role).deeds.empty()) continue;
        const std::vector<Prospect> prospects = prospects_at(number);
        attend(number, prospects, stubborn_set(prospects, role));
        return true;
      }
    }
    return false;
  }

  Schedule schedule_to(std::uint32_t number) const {
    Schedule schedule;
    for (; number != 0; number = arrivals_[number].source) {
      const Deed deed = arrivals_[number].deed;
      if (synchronous_) schedule.push_back({{example_of(plain_, deed / 2), {}}, true});
      schedule.push_back({{example_of(plain_, deed / 2), {}}, is_taking(deed)});
    }
    std::ranges::reverse(schedule);
    return schedule;
  }

  const Automaton& plain_;
  RoleId roles_;
  Budget& budget_;
  bool only_stops_;
  bool synchronous_;
  bool one_queue_each_;
  Views views_;
  Accounts accounts_;
  std::vector<Habits> habits_;                // by role
  Numbers queue_of_;                          // by label
  std::vector<std::set<RoleId>> senders_to_;  // by queue
  Numbering<Numbers> states_;
  std::vector<std::set<RoleId>> attended_;  // the roles whose deeds have been followed, for each expanded state
  std::vector<Link> links_;
  std::vector<Link> arrivals_;  // how each state was first reached
  std::optional<NetworkFault> fault_;
};

}  // namespace

std::optional<NetworkFault> search_network(const Automaton& plain, Network network, Budget& budget, bool only_stops) {
  return NetworkSearch(plain, network, budget, only_stops).search();
}

}  // namespace pavane
