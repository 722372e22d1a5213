#include "semantics/accounts.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "semantics/transitions.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

// Let a message be the next deed of both its roles, and change places with any other roles' message that can come just
// before it. Then each run that fits the views has a twin with the same views that begins with it.
const Rule kSettledMessageGoesFirst{"settled-message-goes-first"};

}  // namespace

RoleId Accounts::doer_of(Deed deed) const {
  const Interaction& message = message_in(plain_, deed / 2);
  return is_taking(deed) ? message.receiver : message.sender;
}

std::uint32_t Accounts::after(std::uint32_t set, Deed deed) {
  const auto doer = [&](Deed each) { return doer_of(each); };
  Numbers result;
  for (const std::uint32_t number : sets_[set]) {
    Numbers account = accounts_[number];
    account.insert(std::ranges::upper_bound(account.begin() + 1, account.end(), doer(deed), {}, doer), deed);
    settle(accounts_.number(std::move(account)), result);
  }
  return sets_.number(std::move(result));
}

std::map<RoleId, std::size_t> Accounts::awaited(std::uint32_t set) {
  std::map<RoleId, std::size_t> roles;
  for (const std::uint32_t number : sets_[set]) {
    for (const RoleId role : ways(number).awaited) roles[role] = std::max(roles[role], accounts_[number].size());
  }
  return roles;
}

const Accounts::Ways& Accounts::ways(std::uint32_t number) {
  const auto [entry, fresh] = ways_.try_emplace(number);
  Ways& found = entry->second;
  if (!fresh) return found;
  const StateId state = accounts_[number][0];
  std::map<LabelId, Numbers> settled;
  for (const TransitionId id : plain_.outgoing(state)) {
    Numbers account = accounts_[number];
    budget_.spend(account.size());
    account[0] = plain_.transition(id).target;
    std::vector<RoleId> idle;
    const auto agrees = [&](Deed deed) {
      const auto first = std::ranges::find(account.begin() + 1, account.end(), doer_of(deed),
                                           [&](Deed each) { return doer_of(each); });
      if (first == account.end()) return idle.push_back(doer_of(deed)), true;
      return *first == deed && (account.erase(first), true);
    };
    if (!agrees(deed_for(plain_.label(id), false)) || !agrees(deed_for(plain_.label(id), true))) continue;
    found.next.push_back(accounts_.number(std::move(account)));
    idle.empty() ? settled[plain_.label(id)].push_back(found.next.back()) : found.awaited.push_back(idle[0]);
  }
  for (auto& [label, next] : settled) {
    const LabelId first = label;
    if (next.size() < found.next.size() && kSettledMessageGoesFirst.applies([&] { return can_go_first(first, state); }))
      return found = {std::move(next), {}};
  }
  return found;
}

bool Accounts::can_go_first(LabelId label, StateId state) {
  auto known = holding_back_.find(label);
  if (known == holding_back_.end()) known = holding_back_.emplace(label, states_that_hold_back(label)).first;
  return !known->second.contains(state);
}

// Those from which other roles' messages lead to the label by a last step that cannot change places with it.
std::set<StateId> Accounts::states_that_hold_back(LabelId label) {
  const Interaction& message = message_in(plain_, label);
  const auto is_unrelated = [&](TransitionId id) {
    budget_.spend();
    return !plain_.transition(id).involves(message.sender) && !plain_.transition(id).involves(message.receiver);
  };
  const auto can_swap = [&](TransitionId before, TransitionId own) {
    return std::ranges::any_of(offered_at(plain_, plain_.transition(before).source, label), [&](TransitionId first) {
      return std::ranges::any_of(
          offered_at(plain_, plain_.transition(first).target, plain_.label(before)),
          [&](TransitionId second) { return plain_.transition(second).target == plain_.transition(own).target; });
    });
  };
  std::vector<StateId> pending;
  for (const TransitionId own : plain_.with_label(label)) {
    for (const TransitionId before : plain_.incoming(plain_.transition(own).source)) {
      if (is_unrelated(before) && !can_swap(before, own)) pending.push_back(plain_.transition(before).source);
    }
  }
  std::set<StateId> states;
  while (!pending.empty()) {
    const StateId state = pending.back();
    pending.pop_back();
    if (!states.insert(state).second) continue;
    for (const TransitionId id : plain_.incoming(state)) {
      if (is_unrelated(id)) pending.push_back(plain_.transition(id).source);
    }
  }
  return states;
}

bool Accounts::fits(std::uint32_t start) {
  if (const auto known = fitting_.find(start); known != fitting_.end()) return known->second;
  std::map<std::uint32_t, std::uint32_t> reached_from{{start, start}};
  for (Numbers pending{start}; !pending.empty();) {
    std::uint32_t number = pending.back();
    pending.pop_back();
    budget_.spend();
    const auto known = fitting_.find(number);
    if (accounts_[number].size() == 1 || (known != fitting_.end() && known->second)) {
      for (; number != start; number = reached_from[number]) fitting_[number] = true;
      return fitting_[start] = true;
    }
    if (known != fitting_.end()) continue;
    for (const std::uint32_t next : ways(number).next) {
      if (reached_from.try_emplace(next, number).second) pending.push_back(next);
    }
  }
  for (const auto& entry : reached_from) fitting_[entry.first] = false;
  return false;
}

void Accounts::settle(std::uint32_t number, Numbers& result) {
  if (!fits(number)) return;
  if (accounts_[number].size() == 1 || !ways(number).awaited.empty()) return result.push_back(number);
  for (const std::uint32_t next : ways(number).next) settle(next, result);
}

}  // namespace pavane
