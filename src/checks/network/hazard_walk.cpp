#include "checks/network/hazard_walk.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "semantics/transitions.hpp"

namespace pavane {
namespace {

// A run goes on from every state that has a way out.
const ConditionalRule kNeverStuck{"never-stuck", {Kind::TemporallySatisfiable}};
const ConditionalRule kNeverBroken{"never-broken", {Kind::Invariant}};
// By history sensitivity, the payloads that the sender believes a state to accept are those that it does.
const Rule kSenderKnowsPayloads{"sender-knows-payloads"};

}  // namespace

HazardWalk::HazardWalk(Context& context, RoleId role, Network network, Budget& budget)
    : context_(context),
      automaton_(context.automaton),
      role_(role),
      network_(network),
      budget_(budget),
      view_(context.views().of(role)) {
  std::vector<RoleId> senders;
  for (LabelId label = 0; label < automaton_.label_count(); ++label) {
    const Interaction& message = message_in(automaton_, label);
    if (message.receiver == role) senders.push_back(message.sender);
  }
  all_senders_ = sets_[sets_.number(std::move(senders))];
  nodes_.number({automaton_.initial(), 0, 0, 0, kNone, kNone});
  track_.states.push_back(automaton_.initial());
  for (std::uint32_t number = 0; number < nodes_.size(); ++number) {
    if (node(number).blocked == 0) {
      expand_in_step(number);
    } else {
      expand_past_message(number);
    }
  }
}

HazardWalk::Node HazardWalk::node(std::uint32_t number) const {
  const auto& key = nodes_[number];
  return {key[0], key[1], key[2], key[3], key[4], key[5]};
}

const HazardWalk::Offers& HazardWalk::offers(ViewState view) {
  const auto [entry, fresh] = offers_.try_emplace(view);
  Offers& offers = entry->second;
  if (!fresh) return offers;
  for (const ViewAutomaton::Move& move : view_.moves(view)) {
    const RoleId sender = message_in(automaton_, move.label).sender;
    if (sender == role_) {
      offers.sends.push_back(move.label);
    } else if (std::ranges::find(offers.senders, sender) == offers.senders.end()) {
      offers.senders.push_back(sender);
    }
  }
  return offers;
}

bool HazardWalk::may_end_at(StateId state) {
  const std::vector<TransitionId>& outgoing = automaton_.outgoing(state);
  if (outgoing.empty()) return true;
  return !context_.premises.applies(automaton_.transition(outgoing[0]).interaction ? kNeverStuck : kNeverBroken) &&
         std::ranges::none_of(outgoing, [&](TransitionId id) { return context_.enabled(id).is_true(); });
}

void HazardWalk::add_step(std::uint32_t from, const Node& to, TransitionId id) {
  const StateId state = automaton_.transition(id).target;
  const std::uint32_t number = nodes_.number({state, to.view, to.blocked, to.jammed, to.rival, to.due});
  if (number == track_.states.size()) track_.states.push_back(state);
  track_.steps.push_back({from, number, id, to.blocked == 0});
  track_.steps.back().remembered = to.due != kNone && node(from).due == kNone;
  budget_.spend(1 + sets_[to.blocked].size() / 4);
}

void HazardWalk::add_hazard(std::uint32_t number, Hazard hazard) {
  hazards_at_[number].push_back(static_cast<std::uint32_t>(hazards_.size()));
  hazards_.push_back(hazard);
  budget_.spend();
}

// Whatever the role may send must be able to come next. The other roles lead on until the run ends, or goes round for
// ever, or gets to a message to or from the role, so those are the only places to look.
void HazardWalk::expand_in_step(std::uint32_t number) {
  const Node at = node(number);
  const std::vector<LabelId>& sends = offers(at.view).sends;
  bool is_its_turn = false;
  for (const TransitionId id : automaton_.outgoing(at.state)) {
    if (!automaton_.transition(id).involves(role_)) {
      add_step(number, at, id);
      continue;
    }
    add_step(number, {0, view_.after(at.view, automaton_.label(id)).value()}, id);
    is_its_turn = automaton_.interaction(id).sender == role_;
    if (is_its_turn) continue;
    for (const LabelId label : sends) add_hazard(number, {Hazard::Sort::SendOrListen, label, id});
    hold_back(number, id);
  }
  if (sends.empty()) return;
  const bool may_end = !is_its_turn && may_end_at(at.state);
  const bool may_loop = !is_its_turn && context_.may_trap(role_, at.state);
  for (const LabelId label : sends) {
    const auto is_known_offer = [&] {
      return context_.sender_knows(label) && !offered_at(automaton_, at.state, label).empty();
    };
    if (is_its_turn ? !kSenderKnowsPayloads.applies(is_known_offer) : may_end)
      add_hazard(number, {Hazard::Sort::UndueSend, label});
    if (may_loop) add_hazard(number, {Hazard::Sort::Trapped, label});
  }
}

void HazardWalk::hold_back(std::uint32_t number, TransitionId id) {
  Node next = node(number);
  const Interaction& due = automaton_.interaction(id);
  const Delay delay(network_, due);
  if (network_ == Network::Unordered) next.due = automaton_.label(id);
  if (network_ == Network::Unordered || mixes_senders(network_)) return add_step_past(number, next, delay, id);
  for (const RoleId rival : offers(next.view).senders) {
    next.rival = rival;
    if (rival != due.sender) add_step_past(number, next, delay, id);
  }
}

// It goes no further once nobody is left who could overtake.
void HazardWalk::add_step_past(std::uint32_t from, Node to, const Delay& delay, TransitionId id) {
  const std::vector<RoleId>& rivals = mixes_senders(network_) ? all_senders_ : offers(to.view).senders;
  const auto can_overtake = [&](RoleId sender) { return delay.can_overtake(sender); };
  if (to.rival == kNone ? std::ranges::none_of(rivals, can_overtake) : !can_overtake(to.rival)) return;
  to.blocked = sets_.number(delay.blocked());
  to.jammed = sets_.number(delay.jammed());
  add_step(from, to, id);
}

void HazardWalk::expand_past_message(std::uint32_t number) {
  const Node at = node(number);
  for (const TransitionId id : automaton_.outgoing(at.state)) {
    Delay delay(network_, sets_[at.blocked], sets_[at.jammed]);
    const auto& message = automaton_.transition(id).interaction;
    const bool overtakes = message && message->receiver == role_ && delay.can_overtake(message->sender) &&
                           (at.rival == kNone || at.rival == message->sender);
    if (overtakes) {
      // In a queue that senders share, a message that the role refuses does harm too.
      const LabelId label = automaton_.label(id);
      const bool is_indistinguishable = label == at.due && message->payload.empty();
      if (mixes_senders(network_) || (view_.after(at.view, label) && !is_indistinguishable))
        add_hazard(number, {Hazard::Sort::Overtaken, label, id, label == at.due});
      if (network_ != Network::Unordered) continue;
    }
    if (message) delay.pass(*message);
    add_step_past(number, at, delay, id);
  }
}

}  // namespace pavane
