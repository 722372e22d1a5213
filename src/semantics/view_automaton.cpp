#include "semantics/view_automaton.hpp"

#include <algorithm>

#include "semantics/finality.hpp"
#include "support/limits/semantics.hpp"

namespace pavane {

ViewAutomaton::ViewAutomaton(const Automaton& automaton, RoleId role, const Deadline& deadline, Entries entries)
    : automaton_(automaton),
      role_(role),
      deadline_(deadline),
      exact_entries_(entries == Entries::Exact),
      seen_(automaton.states().size()) {
  entries_.number({automaton.initial()});
}

StateId ViewAutomaton::landing(StateId state) {
  const auto is_join = [&](StateId at) { return automaton_.incoming(at).size() > 1 || at == automaton_.initial(); };
  const auto goes_straight_on = [&](StateId at) {
    const std::vector<TransitionId>& ways = automaton_.outgoing(at);
    return !is_join(at) && ways.size() == 1 && !automaton_.transition(ways[0]).involves(role_);
  };
  if (exact_entries_ || !goes_straight_on(state)) return state;
  const auto [entry, fresh] = landings_.try_emplace(state, state);
  if (!fresh) return entry->second;
  StateId end = state;
  while (goes_straight_on(end)) end = automaton_.transition(automaton_.outgoing(end)[0]).target;
  return entry->second = is_join(end) ? end : state;
}

const ViewAutomaton::Expansion& ViewAutomaton::expanded(ViewState view) {
  if (view >= expansions_.size()) expansions_.resize(view + 1);
  Expansion& expansion = expansions_[view];
  if (!expansion.possible.empty()) return expansion;
  deadline_.throw_if_passed();
  if (stored_ > limits::semantics::kViewEntries)
    throw GaveUp(automaton_.roles()[role_] + " can be unsure where the protocol stands in too many ways to list");

  std::vector<StateId>& possible = expansion.possible = entries(view);
  std::vector<std::pair<LabelId, StateId>> visible;
  for (const StateId state : possible) seen_[state] = true;
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows on the way
  for (std::size_t next = 0; next < possible.size(); ++next) {
    for (const TransitionId id : automaton_.outgoing(possible[next])) {
      const Transition& transition = automaton_.transition(id);
      if (transition.involves(role_)) {
        visible.emplace_back(automaton_.label(id), landing(transition.target));
      } else if (!seen_[transition.target]) {
        seen_[transition.target] = true;
        possible.push_back(transition.target);
      }
    }
  }
  for (const StateId state : possible) seen_[state] = false;
  std::ranges::sort(possible);
  std::ranges::sort(visible);
  visible.erase(std::unique(visible.begin(), visible.end()), visible.end());
  for (auto first = visible.begin(); first != visible.end();) {
    const LabelId label = first->first;
    std::vector<StateId> targets;
    for (; first != visible.end() && first->first == label; ++first) targets.push_back(first->second);
    expansion.moves.push_back({label, entries_.number(std::move(targets))});
  }
  constexpr std::size_t kOverheadOfAState = 40;
  stored_ += possible.size() + 3 * visible.size() + kOverheadOfAState;
  return expansion;
}

std::optional<ViewState> ViewAutomaton::after(ViewState view, LabelId label) {
  const std::vector<Move>& all = moves(view);
  const auto found = std::ranges::lower_bound(all, label, {}, &Move::label);
  return found != all.end() && found->label == label ? std::optional(found->target) : std::nullopt;
}

bool ViewAutomaton::may_stop_at(StateId state) {
  if (may_stop_.empty()) may_stop_ = may_stop_without(automaton_, role_);
  return may_stop_[state];
}

bool ViewAutomaton::is_final(ViewState view) {
  return std::ranges::any_of(entries(view), [&](StateId state) { return may_stop_at(state); });
}

bool ViewAutomaton::is_expected(ViewState view) {
  if (may_act_.empty()) may_act_ = may_still_act(automaton_, role_);
  return std::ranges::all_of(possible(view), [&](StateId state) { return may_act_[state]; });
}

Views::Views(const Automaton& automaton, const Deadline& deadline)
    : automaton_(automaton), deadline_(deadline), views_(automaton.roles().size()), parts_(views_.size()) {
  for (const Transition& transition : automaton.transitions()) {
    if (!transition.interaction) continue;
    ++interactions_;
    ++parts_[transition.interaction->sender];
    ++parts_[transition.interaction->receiver];
  }
}

ViewAutomaton& Views::of(RoleId role) {
  if (!views_[role]) views_[role] = std::make_unique<ViewAutomaton>(automaton_, role, deadline_);
  return *views_[role];
}

}  // namespace pavane
