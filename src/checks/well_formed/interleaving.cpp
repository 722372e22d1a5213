#include "checks/well_formed/interleaving.hpp"

#include <algorithm>
#include <set>

#include "semantics/transitions.hpp"
#include "support/rule.hpp"

namespace pavane::well_formed {
namespace {

// The first message to overtake is written right after one that lacks its sender, and any later one is at least written
// somewhere. Past the last such place of every role that is not held up, a path can show no more offers.
const Rule kNoOvertakerAhead{"no-overtaker-ahead"};

}  // namespace

Interleaving::Interleaving(const Automaton& automaton, const MessageGraph& written, bool reorder, Budget& budget)
    : automaton_(automaton), written_(written), reorder_(reorder), budget_(budget), early_(automaton, budget) {
  if (!reorder) return;
  graph_.initial = written.initial;
  for (StateId state = 0; state < written.nodes.size(); ++state) {
    graph_.nodes.push_back({.explored = written.offers(state).empty()});
    positions_.emplace_back(state, Ahead{});
  }
  busy_in_scan_.resize(automaton.roles().size());
  find_horizons();
}

void Interleaving::find_horizons() {
  flow_.emplace(control_flow(written_, budget_.deadline()));
  std::map<RoleId, std::uint32_t> first;
  std::map<RoleId, std::uint32_t> any;
  for (const NodeId node : flow_->order()) {
    for (const Offer& offer : written_.offers(node)) {
      const Interaction& message = automaton_.interaction(offer.transition);
      any[message.sender] = flow_->component(node);
      if (written_.offers(offer.target).empty()) continue;
      const RoleId next = automaton_.interaction(written_.offers(offer.target).front().transition).sender;
      if (!message.involves(next)) first[next] = std::max(first[next], flow_->component(offer.target));
    }
  }
  for (const auto& [role, component] : first) first_overtakers_.emplace_back(component, role);
  for (const auto& [role, component] : any) any_overtakers_.emplace_back(component, role);
  std::ranges::sort(first_overtakers_, std::greater{});
  std::ranges::sort(any_overtakers_, std::greater{});
}

// A message that may overtake comes first for its roles on every path, so the first path to involve a role shows all
// that the role could send.
void Interleaving::scan(StateId from, const Ahead& ahead, const std::function<bool(TransitionId)>& visit) {
  const std::size_t this_scan = ++scans_;
  const auto busy = [&](RoleId role) { return busy_in_scan_[role] == this_scan; };
  const Horizons& horizons = ahead.empty() ? first_overtakers_ : any_overtakers_;
  auto latest = horizons.begin();
  std::set<std::pair<StateId, Unmet>> seen;
  std::vector<std::pair<StateId, Unmet>> work{{from, EarlyLabels::all_of(ahead)}};
  while (!work.empty()) {
    const auto [state, unmet] = work.back();
    work.pop_back();
    budget_.spend(1 + written_.offers(state).size() + ahead.size() / 4);
    while (latest != horizons.end() && busy(latest->second)) ++latest;
    const auto past_them_all = [&, state = state] {
      return latest == horizons.end() || flow_->component(state) > latest->first;
    };
    if ((!seen.empty() && kNoOvertakerAhead.applies(past_them_all)) || !seen.emplace(state, unmet).second) continue;
    if (const auto index = early_.due(state, ahead, unmet)) {
      const StateId target = automaton_.transition(early_.branch(state, ahead[*index]).value()).target;
      work.emplace_back(after_iterations(automaton_, target), unmet & ~(Unmet{1} << *index));
      continue;
    }
    for (const Offer& offer : written_.offers(state)) {
      const Interaction& message = automaton_.interaction(offer.transition);
      if (!busy(message.sender) && !busy(message.receiver) && visit(offer.transition)) return;
    }
    for (const Offer& offer : written_.offers(state)) {
      const Interaction& message = automaton_.interaction(offer.transition);
      busy_in_scan_[message.sender] = busy_in_scan_[message.receiver] = this_scan;
      work.emplace_back(offer.target, unmet);
    }
  }
}

std::optional<Offer> Interleaving::send(StateId from, const Ahead& ahead, TransitionId id) {
  constexpr std::size_t kOvertakersNamed = 3;
  if (automaton_.transition(id).source == from) return Offer{id, settle(automaton_.transition(id).target, ahead)};
  Ahead longer = ahead;
  longer.push_back(automaton_.label(id));
  if (!early_.permits(from, longer)) return std::nullopt;
  if (overtakers_.size() < kOvertakersNamed && std::ranges::count(overtakers_, id) == 0) overtakers_.push_back(id);
  return Offer{id, settle(from, std::move(longer))};
}

// Moves the written order past the messages whose turn has come.
NodeId Interleaving::settle(StateId state, Ahead ahead) {
  state = after_iterations(automaton_, state);
  while (const auto index = early_.due(state, ahead, EarlyLabels::all_of(ahead))) {
    state = after_iterations(automaton_, automaton_.transition(early_.branch(state, ahead[*index]).value()).target);
    ahead.erase(ahead.begin() + static_cast<std::ptrdiff_t>(*index));
  }
  if (ahead.empty()) return state;
  budget_.spend(4 + 2 * ahead.size());
  const auto [entry, fresh] = numbers_.try_emplace({state, in_normal_order(ahead)}, positions_.size());
  if (fresh) {
    positions_.push_back(entry->first);
    graph_.nodes.push_back({.explored = false});
  }
  return entry->second;
}

// The least of the orders that differ only by swapping independent neighbours.
Ahead Interleaving::in_normal_order(const Ahead& ahead) const {
  Ahead sorted;
  for (const LabelId label : ahead) {
    auto place = sorted.end();
    while (place != sorted.begin() && !early_.example(label).shares_role_with(early_.example(place[-1]))) --place;
    sorted.insert(std::find_if(place, sorted.end(), [&](LabelId other) { return other > label; }), label);
  }
  return sorted;
}

std::vector<Offer> Interleaving::explore(NodeId node) {
  if (graph().nodes[node].explored) return graph().offers(node);
  const auto position = positions_[node];
  std::vector<Offer> offers;
  scan(position.first, position.second, [&](TransitionId id) {
    if (const auto offer = send(position.first, position.second, id)) offers.push_back(*offer);
    return false;
  });
  graph_.nodes[node] = {offers};
  return offers;
}

std::optional<Offer> Interleaving::find(NodeId node, const std::function<bool(TransitionId)>& wanted) {
  if (graph().nodes[node].explored) {
    budget_.spend(1 + graph().offers(node).size() / 4);
    for (const Offer& offer : graph().offers(node)) {
      if (wanted(offer.transition)) return offer;
    }
    return std::nullopt;
  }
  const auto position = positions_[node];
  std::optional<Offer> found;
  scan(position.first, position.second, [&](TransitionId id) {
    if (wanted(id)) found = send(position.first, position.second, id);
    return found.has_value();
  });
  return found;
}

}  // namespace pavane::well_formed
