#include "checks/system/queue_walk.hpp"

#include <algorithm>
#include <set>
#include <unordered_set>

#include "automaton/offers.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostQueueWork = 4'000'000;
constexpr std::size_t kNodesBetweenClockReadings = 256;

}  // namespace

QueueWalk::QueueWalk(Context& context, RoleId role)
    : context_(context), automaton_(context.automaton), role_(role), view_(context.views().of(role)) {
  nodes_.number({automaton_.initial()});
  track_.states.push_back(automaton_.initial());
  for (std::uint32_t node = 0; node < nodes_.size(); ++node) {
    if (node % kNodesBetweenClockReadings == 0) context.solver.deadline().throw_if_passed();
    if (work_ > kMostQueueWork) throw GaveUp("there are too many cases to compare");
    if (nodes_[node][2] == 0) {
      expand_in_step(node);
    } else {
      expand_past_message(node);
    }
  }
}

const QueueWalk::Offers& QueueWalk::offers(ViewState view) {
  const auto [entry, fresh] = offers_.try_emplace(view);
  Offers& offers = entry->second;
  if (!fresh) return offers;
  for (const ViewAutomaton::Move& move : view_.moves(view)) {
    const RoleId sender = automaton_.interaction(example_of(automaton_, move.label)).sender;
    if (sender == role_) {
      offers.sends.push_back(move.label);
    } else if (std::ranges::find(offers.senders, sender) == offers.senders.end()) {
      offers.senders.push_back(sender);
    }
  }
  find_undue_sends(view, offers);
  return offers;
}

// Labels that the same states offer are due at the same states, so each such group costs one search.
void QueueWalk::find_undue_sends(ViewState view, Offers& offers) {
  const std::vector<StateId>& possible = view_.possible(view);
  if (offers.sends.empty() || possible.size() == 1) return;
  std::map<LabelId, std::vector<StateId>> offering;
  for (const StateId state : possible) {
    for (const LabelId label : labels_at(automaton_, state)) offering[label].push_back(state);
  }
  std::map<std::vector<StateId>, std::vector<LabelId>> groups;
  for (const LabelId label : offers.sends) groups[offering[label]].push_back(label);
  for (const auto& [states, labels] : groups) {
    std::unordered_set<StateId> due(states.begin(), states.end());
    for (std::vector<StateId> pending = states; !pending.empty();) {
      const StateId state = pending.back();
      pending.pop_back();
      for (const TransitionId id : automaton_.incoming(state)) {
        const Transition& transition = automaton_.transition(id);
        if (!transition.involves(role_) && std::ranges::binary_search(possible, transition.source) &&
            due.insert(transition.source).second)
          pending.push_back(transition.source);
      }
    }
    for (const StateId state : possible) {
      work_ += due.contains(state) ? 1 : labels.size();
      if (!due.contains(state)) std::ranges::copy(labels, std::back_inserter(offers.undue[state]));
    }
    if (work_ > kMostQueueWork) throw GaveUp("there are too many cases to compare");
  }
}

// Whether other roles can lead on to a message of the sender's that the state does not offer.
bool QueueWalk::can_send_later_message(RoleId sender, StateId state) {
  std::unordered_set<StateId> met{state};
  for (std::vector<StateId> pending{state}; !pending.empty();) {
    const StateId next = pending.back();
    pending.pop_back();
    for (const TransitionId id : automaton_.outgoing(next)) {
      ++work_;
      const Transition& transition = automaton_.transition(id);
      if (!transition.involves(sender)) {
        if (met.insert(transition.target).second) pending.push_back(transition.target);
      } else if (transition.interaction->sender == sender &&
                 offered_at(automaton_, state, automaton_.label(id)).empty()) {
        return true;
      }
    }
  }
  return false;
}

// For a state at which this role and others send.
bool QueueWalk::all_senders_can_defer(StateId state) {
  const auto [entry, fresh] = all_defer_.try_emplace(state);
  if (!fresh) return entry->second;
  std::set<RoleId> senders;
  for (const TransitionId id : automaton_.outgoing(state)) {
    if (const auto& interaction = automaton_.transition(id).interaction) senders.insert(interaction->sender);
  }
  return entry->second = senders.size() > 1 && senders.contains(role_) &&
                         std::ranges::all_of(senders, [&](RoleId each) { return can_send_later_message(each, state); });
}

void QueueWalk::add_step(std::uint32_t from, Key to, TransitionId id, bool seen) {
  to[0] = automaton_.transition(id).target;
  const std::uint32_t node = nodes_.number(to);
  if (node == track_.states.size()) track_.states.push_back(to[0]);
  track_.steps.push_back({from, node, id, seen});
  work_ += 1 + sets_[to[3]].size() / 4;
}

void QueueWalk::add_hazard(std::uint32_t node, Hazard hazard) {
  hazards_at_[node].push_back(static_cast<std::uint32_t>(hazards_.size()));
  hazards_.push_back(hazard);
  ++work_;
}

void QueueWalk::expand_in_step(std::uint32_t node) {
  const StateId state = nodes_[node][0];
  const ViewState view = nodes_[node][1];
  const Offers& offered = offers(view);
  const std::vector<TransitionId>& outgoing = automaton_.outgoing(state);
  const auto involves_role = [&](TransitionId id) { return automaton_.transition(id).involves(role_); };
  for (const TransitionId id : outgoing) {
    if (!involves_role(id)) {
      add_step(node, nodes_[node], id, true);
      continue;
    }
    const LabelId label = automaton_.label(id);
    add_step(node, {0, view_.after(view, label).value()}, id, true);
    const RoleId sender = automaton_.interaction(id).sender;
    if (sender == role_) {
      const bool first = offered_at(automaton_, state, label)[0] == id;
      if (first && !context_.sender_knows(label) && std::ranges::all_of(outgoing, involves_role))
        add_hazard(node, {Hazard::Sort::UndueValues, label, id});
      continue;
    }
    for (const LabelId send : offered.sends) add_hazard(node, {Hazard::Sort::SendOrListen, send, id});
    for (const RoleId other : offered.senders) {
      if (other != sender) add_step(node, {0, view, other + 1, sets_.with(0, role_)}, id, false);
    }
  }
  if (const auto undue = offered.undue.find(state); undue != offered.undue.end()) {
    for (const LabelId label : undue->second) add_hazard(node, {Hazard::Sort::UndueSend, label});
  }
  if (outgoing.size() < 2 || !all_senders_can_defer(state)) return;
  for (const LabelId label : offered.sends) {
    if (offered_at(automaton_, state, label).empty()) add_hazard(node, {Hazard::Sort::CrossedSends, label});
  }
}

void QueueWalk::expand_past_message(std::uint32_t node) {
  const auto [state, view, other_plus_one, waiting] = nodes_[node];
  const RoleId other = other_plus_one - 1;
  for (const TransitionId id : automaton_.outgoing(state)) {
    const auto& interaction = automaton_.transition(id).interaction;
    Key next = nodes_[node];
    if (interaction && sets_.contains(waiting, interaction->sender)) {
      if (interaction->receiver == other) continue;
      next[3] = sets_.with(waiting, interaction->receiver);
    } else if (interaction && interaction->sender == other && interaction->receiver == role_) {
      // Later messages on this channel queue up behind this one.
      if (view_.after(view, automaton_.label(id)))
        add_hazard(node, {Hazard::Sort::Overtaken, automaton_.label(id), id});
      continue;
    }
    add_step(node, next, id, false);
  }
}

}  // namespace pavane
