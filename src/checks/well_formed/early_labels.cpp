#include "checks/well_formed/early_labels.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>

#include "semantics/overtaking.hpp"
#include "support/limits/semantics.hpp"

namespace pavane::well_formed {

std::optional<std::size_t> EarlyLabels::next_of(RoleId role, const Ahead& ahead, Unmet unmet) const {
  for (std::size_t i = 0; i < ahead.size(); ++i) {
    if ((unmet >> i & 1) != 0 && example(ahead[i]).involves(role)) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> EarlyLabels::due(StateId state, const Ahead& ahead, Unmet unmet) const {
  if (automaton_.outgoing(state).empty()) return std::nullopt;
  const auto& first = automaton_.transition(automaton_.outgoing(state).front()).interaction;
  return first ? next_of(first->sender, ahead, unmet) : std::nullopt;
}

// Of like branches it takes the first: a protocol that has them is not well-formed whichever is taken.
std::optional<TransitionId> EarlyLabels::branch(StateId state, LabelId label) const {
  budget_.spend(automaton_.outgoing(state).size() / 8);
  for (const TransitionId id : automaton_.outgoing(state)) {
    if (automaton_.label(id) == label) return id;
  }
  return std::nullopt;
}

class EarlyLabels::Probing {
 public:
  struct Path {
    StateId state = 0;
    Unmet unmet = 0;
    std::set<std::string> unsent;

    bool operator<(const Path& other) const {
      return std::tie(state, unmet, unsent) < std::tie(other.state, other.unmet, other.unsent);
    }
  };

  Probing(const EarlyLabels& labels, const Ahead& ahead, VariableUses& uses) : labels_(labels), ahead_(ahead) {
    for (const LabelId label : ahead) mentioned_.insert(uses.feeding(label).begin(), uses.feeding(label).end());
    labels.budget_.spend(mentioned_.size());
  }

  bool is_early(const Path& path, RoleId role) const { return labels_.next_of(role, ahead_, path.unmet).has_value(); }

  Meeting meet(Path& path) {
    const std::size_t index = labels_.due(path.state, ahead_, path.unmet).value();
    const auto id = labels_.branch(path.state, ahead_[index]);
    if (!id) return Meeting::Refused;
    const Interaction& met = labels_.automaton_.interaction(*id);
    if (labels_.next_of(met.receiver, ahead_, path.unmet) != index) return Meeting::Refused;
    move_along(path, *id, true);
    path.unmet &= ~(Unmet{1} << index);
    if (std::ranges::any_of(path.unsent, [&](const std::string& name) { return mentions(met.assertion, name); }))
      return Meeting::Refused;
    return path.unmet == 0 ? Meeting::Completed : Meeting::GoesOn;
  }

  bool pass_over(Path& path, TransitionId id) {
    move_along(path, id, false);
    return true;
  }

  std::optional<std::uint32_t> identify(const Path& path, std::uint32_t fresh) {
    return numbers_.try_emplace(path, fresh).first->second;
  }

 private:
  void move_along(Path& path, TransitionId id, bool sent) const {
    const auto bind = [&](const std::string& name, bool has_value) {
      if (has_value) {
        path.unsent.erase(name);
      } else if (mentioned_.contains(name)) {
        path.unsent.insert(name);
      }
    };
    if (!mentioned_.empty()) {
      bind_along(
          labels_.automaton_, id, [&](const Variable& read) { return path.unsent.contains(read.name); },
          [&](const std::string& name, const std::optional<Term>& value) { bind(name, value.has_value()); },
          [&](const Variable& field) { bind(field.name, sent); });
    }
    path.state = labels_.automaton_.transition(id).target;
    labels_.budget_.spend(3 + ahead_.size() / 4 + path.unsent.size());
  }

  const EarlyLabels& labels_;
  const Ahead& ahead_;
  std::set<std::string> mentioned_;  // by the messages in question, or by the loop arguments behind those
  std::map<Path, std::uint32_t> numbers_;
};

bool EarlyLabels::permits(StateId state, const Ahead& ahead) {
  if (ahead.size() > limits::semantics::kMessagesAhead) throw GaveUp("too many messages run ahead");
  Probing probing(*this, ahead, uses_ ? *uses_ : uses_.emplace(automaton_));
  return OvertakingWalk(automaton_, probing).from({{state, all_of(ahead)}}).allowed();
}

}  // namespace pavane::well_formed
