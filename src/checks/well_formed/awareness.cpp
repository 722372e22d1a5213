#include "checks/well_formed/awareness.hpp"

#include <algorithm>

#include "checks/well_formed/message_graph.hpp"

namespace pavane::well_formed {

Awareness::Awareness(const Automaton& automaton, TransitionId first, TransitionId other_first)
    : automaton_(&automaton) {
  for (const RoleId role : {automaton.interaction(first).sender, automaton.interaction(first).receiver}) {
    if (automaton.interaction(other_first).involves(role))
      views_[role] = {.standing = Standing::Aware, .chooses = true};
  }
}

Awareness::Standing Awareness::standing(RoleId role) const {
  const auto view = views_.find(role);
  return view == views_.end() ? Standing::Unseen : view->second.standing;
}

void Awareness::confuse(Confusion::Cause cause, RoleId role, TransitionId message) {
  if (!confusion_) confusion_ = Confusion{cause, role, message};
}

bool Awareness::see(int path, TransitionId id) {
  if (confusion_) return false;
  const Sighting sighting{id, length_[path]++};
  const std::array roles{automaton_->interaction(id).sender, automaton_->interaction(id).receiver};
  const std::size_t size_before = size_;
  for (const RoleId role : roles) {
    View& view = views_[role];
    if (view.chooses || view.standing == Standing::InOnePath) continue;
    if (view.standing != Standing::Aware) {
      record(role, view, path, sighting);
    } else if (automaton_->label(id) == automaton_->label(view.told[1 - path].id)) {
      confuse(Confusion::Cause::InBothBranches, role, id);
    }
  }
  for (const RoleId role : roles) judge_absence(role, views_[role]);
  return size_ != size_before || confusion_;
}

void Awareness::record(RoleId role, View& view, int path, const Sighting& sighting) {
  ++size_;
  const std::size_t index = view.seen[path].size();
  const std::vector<Sighting>& other = view.seen[1 - path];
  view.seen[path].push_back(sighting);
  if (index >= other.size()) {
    if (view.standing == Standing::Alike) ++lagging_[1 - path];
    view.standing = Standing::Uneven;
  } else if (automaton_->label(other[index].id) != automaton_->label(sighting.id)) {
    --lagging_[path];
    tell(role, view, index);
  } else if (index + 1 == other.size()) {
    --lagging_[path];
    view.standing = Standing::Alike;
  }
}

void Awareness::tell(RoleId role, View& view, std::size_t index) {
  view.told = {view.seen[0][index], view.seen[1][index]};
  for (const int path : {0, 1}) {
    const TransitionId id = view.told[path].id;
    const auto partner = views_.find(partner_of(role, automaton_->interaction(id)));
    const auto earlier = [&](int on) {
      return partner->second.chooses || partner->second.told[on].position < view.told[on].position;
    };
    if (partner == views_.end() || partner->second.standing != Standing::Aware || !earlier(0) || !earlier(1)) {
      confuse(Confusion::Cause::UnawarePartner, role, id);
    }
    // Its partner would have to be aware of a pair of prefixes of which one is empty.
    if (view.told[path].position == 0 && !technicality_) technicality_ = {Confusion::Cause::OpensOnlyOne, role, id};
  }
  for (const int path : {0, 1}) {
    const LabelId label = automaton_->label(view.told[path].id);
    if (std::ranges::any_of(view.seen[1 - path], [&](const Sighting& s) { return automaton_->label(s.id) == label; })) {
      confuse(Confusion::Cause::InBothBranches, role, view.told[path].id);
    }
    barred_[1 - path].push_back(label);
  }
  view.standing = Standing::Aware;
  view.seen = {};
}

void Awareness::finish(int path) {
  finished_[path] = true;
  // In the order of their messages, so that the first role to go wrong is the one that is named.
  std::vector<std::pair<std::size_t, RoleId>> waiting;
  for (const auto& [role, view] : views_) {
    const std::size_t common = view.seen[path].size();
    if (common < view.seen[1 - path].size()) waiting.emplace_back(view.seen[1 - path][common].position, role);
  }
  std::ranges::sort(waiting);
  for (const auto& entry : waiting) judge_absence(entry.second, views_[entry.second]);
}

void Awareness::judge_absence(RoleId role, View& view) {
  if (view.standing != Standing::Uneven) return;
  const int shorter = view.seen[0].size() < view.seen[1].size() ? 0 : 1;
  if (!finished_[shorter]) return;
  const TransitionId extra = view.seen[1 - shorter][view.seen[shorter].size()].id;
  if (!view.seen[shorter].empty()) {
    confuse(Confusion::Cause::OnlyMore, role, extra);
  } else if (standing(partner_of(role, automaton_->interaction(extra))) != Standing::Aware) {
    confuse(Confusion::Cause::JoinsUnaware, role, extra);
  }
  --lagging_[shorter];
  view.standing = Standing::InOnePath;
  view.seen = {};
  absentees_.emplace_back(role, shorter);
}

}  // namespace pavane::well_formed
