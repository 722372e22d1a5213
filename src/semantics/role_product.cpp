#include "semantics/role_product.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "semantics/transitions.hpp"

namespace pavane {

RoleProduct::RoleProduct(const Automaton& automaton, const Unfolding& unfolding, Run start, bool beside_protocol,
                         Budget& budget)
    : unfolding_(unfolding), start_(std::move(start)), budget_(budget), arrivals_(1) {
  for (RoleId role = 0; role < automaton.roles().size(); ++role)
    views_.emplace_back(unfolding.plain, role, budget.deadline(), ViewAutomaton::Entries::Exact);
  State state(views_.size());
  state.push_back(beside_protocol ? places_.number({unfolding.plain.initial()}) : 0);
  for (const Step& message : start_)
    state = after(std::move(state), unfolding.label_of(automaton, message).value()).value();
  states_.number(std::move(state));
}

const Interaction& RoleProduct::interaction(LabelId label) const { return message_in(unfolding_.plain, label); }

std::optional<RoleProduct::State> RoleProduct::after(State state, LabelId label) {
  for (const RoleId role : {interaction(label).receiver, interaction(label).sender}) {
    const auto next = views_[role].after(state[role], label);
    if (!next) return std::nullopt;
    state[role] = *next;
  }
  std::vector<StateId> targets;
  for (const StateId place : places_[state.back()]) {
    for (const TransitionId id : offered_at(unfolding_.plain, place, label))
      targets.push_back(unfolding_.plain.transition(id).target);
  }
  state.back() = places_.number(std::move(targets));
  return state;
}

std::uint32_t RoleProduct::expand_next() {
  const std::uint32_t state = expanded();
  moves_.emplace_back();
  for (RoleId sender = 0; sender < views_.size(); ++sender) {
    for (const ViewAutomaton::Move& move : views_[sender].moves(view(state, sender))) {
      if (interaction(move.label).sender != sender) continue;
      budget_.spend(views_.size());
      auto next = after(states_[state], move.label);
      if (!next) continue;
      moves_[state].push_back({move.label, states_.number(std::move(*next))});
      if (arrivals_.size() < states_.size()) arrivals_.push_back({move.label, state});
    }
  }
  return state;
}

Run RoleProduct::path_to(std::uint32_t state) const {
  Run messages;
  for (; state != 0; state = arrivals_[state].state) messages.push_back(unfolding_.messages[arrivals_[state].label]);
  messages.insert(messages.end(), start_.rbegin(), start_.rend());
  std::ranges::reverse(messages);
  return messages;
}

}  // namespace pavane
