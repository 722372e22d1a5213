#include "semantics/habits.hpp"

#include <algorithm>

#include "semantics/transitions.hpp"

namespace pavane {

bool Habits::is_send(LabelId label) const { return message_in(plain_, label).sender == views_.role(); }

std::vector<bool> Habits::views_leading_to(const std::function<bool(const std::vector<ViewAutomaton::Move>&)>& test) {
  struct Edge {
    ViewState source;
    ViewState target;
  };
  std::vector<Edge> edges;
  std::vector<ViewState> ends;
  for (ViewState each = 0; each < views_.size(); ++each) {
    const std::vector<ViewAutomaton::Move>& moves = views_.moves(each);
    budget_.spend(1 + moves.size() / 4);
    for (const ViewAutomaton::Move& move : moves) edges.push_back({each, move.target});
    if (test(moves)) ends.push_back(each);
  }
  return nodes_leading_to(views_.size(), edges, std::move(ends));
}

bool Habits::never_falls_silent(ViewState view) {
  const auto is_silent = [&](const std::vector<ViewAutomaton::Move>& moves) {
    return std::ranges::none_of(moves, [&](const ViewAutomaton::Move& move) { return is_send(move.label); });
  };
  if (may_fall_silent_.empty()) may_fall_silent_ = views_leading_to(is_silent);
  return !may_fall_silent_[view];
}

bool Habits::may_still_send(ViewState view, LabelId label) {
  if (views_.after(view, label)) return true;
  const auto has_it = [&](const std::vector<ViewAutomaton::Move>& moves) {
    return std::ranges::binary_search(moves, label, {}, &ViewAutomaton::Move::label);
  };
  if (!may_send_.contains(label)) may_send_[label] = views_leading_to(has_it);
  return may_send_[label][view];
}

bool Habits::takes_at_any_time(ViewState view, LabelId label) {
  const auto [entry, fresh] = at_any_time_.try_emplace({view, label}, false);
  if (!fresh) return entry->second;
  std::set<ViewState> seen{view};
  for (std::vector<ViewState> pending{view}; !pending.empty();) {
    const ViewState before = pending.back();
    pending.pop_back();
    const auto taken = views_.after(before, label);
    if (!taken) return false;
    for (const ViewAutomaton::Move& move : views_.moves(before)) {
      budget_.spend();
      if (!is_send(move.label)) continue;
      const auto sooner = views_.after(*taken, move.label);
      const auto later = views_.after(move.target, label);
      if (!sooner || !later || !have_one_future(*sooner, *later)) return false;
      if (seen.insert(move.target).second) pending.push_back(move.target);
    }
  }
  return entry->second = true;
}

bool Habits::have_one_future(ViewState left, ViewState right) {
  std::set<std::pair<ViewState, ViewState>> assumed;
  for (std::vector pending{std::pair(left, right)}; !pending.empty();) {
    const auto pair = pending.back();
    pending.pop_back();
    if (pair.first == pair.second || alike_.contains(pair) || !assumed.insert(pair).second) continue;
    const std::vector<ViewAutomaton::Move>& first = views_.moves(pair.first);
    const std::vector<ViewAutomaton::Move>& second = views_.moves(pair.second);
    budget_.spend(1 + first.size());
    if (!std::ranges::equal(first, second, {}, &ViewAutomaton::Move::label, &ViewAutomaton::Move::label)) return false;
    for (std::size_t i = 0; i < first.size(); ++i) pending.emplace_back(first[i].target, second[i].target);
  }
  alike_.merge(assumed);
  return true;
}

}  // namespace pavane
