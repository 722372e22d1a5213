#include "codegen/tables/arms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "automaton/forks.hpp"

namespace pavane::codegen {
namespace {

// A phantom's label is the number of its `par`, a space, and one of these.
constexpr std::string_view kOpensFirst = "first";
constexpr std::string_view kOpensNext = "next";
constexpr std::string_view kJoins = "join";

std::set<ArmId> arms_with(const Automaton& written, const Forks& forks, std::optional<RoleId> role) {
  std::set<ArmId> arms;
  for (const Transition& transition : written.transitions()) {
    if (role ? !transition.involves(*role) : !transition.interaction) continue;
    ArmId arm = forks.arm_at(transition.source);
    while (arm != Forks::kNoArm && arms.insert(arm).second) arm = forks.forks()[forks.arms()[arm].fork].within;
  }
  return arms;
}

using Variables = std::set<std::string>;

void add_reads(Variables& names, const Term& term, const Variables& hidden = {}) {
  for (const Variable& variable : free_variables(term)) {
    if (!hidden.contains(variable.name)) names.insert(variable.name);
  }
}

struct Effect {
  Variables reads;  // before it writes them
  Variables writes;
};

Effect effect_of(const Branch& branch) {
  Effect effect;
  for (const Variable& bound : branch.binds) effect.writes.insert(bound.name);
  add_reads(effect.reads, branch.test, effect.writes);
  for (const Assignment& assignment : branch.after) {
    for (const Update& update : assignment.updates) add_reads(effect.reads, update.value, effect.writes);
    for (const Update& update : assignment.updates) effect.writes.insert(update.variable.name);
  }
  for (const Update& revealed : branch.reveals) add_reads(effect.reads, revealed.value, effect.writes);
  return effect;
}

class ArmFolder {
 public:
  ArmFolder(Table& table, const std::string& role) : states_(table.states), role_(role) {}

  bool fold() {
    if (!std::ranges::all_of(states_, is_unambiguous)) return false;
    std::map<std::size_t, Fork> forks;
    for (std::size_t state = 0; state < states_.size(); ++state) {
      if (!signal_at(state).ends_with(kOpensFirst)) continue;
      std::optional<Fork> fork = fork_at(state);
      if (!fork) return false;
      forks.emplace(state, std::move(*fork));
    }
    for (std::size_t state = 0; state < states_.size(); ++state) {
      if (signal_at(state).empty()) continue;
      states_[state].offers.clear();
      states_[state].ends_arm = !forks.contains(state);
    }
    for (auto& [state, fork] : forks) states_[state].fork = std::make_shared<const Fork>(std::move(fork));
    return true;
  }

 private:
  // The role acts on a phantom's message without getting it, so nothing else may be possible there.
  static bool is_unambiguous(const TableState& state) {
    if (std::ranges::count(state.offers, kPhantom, &Offer::from) == 0) return true;
    const Offer& signal = state.offers.front();
    return state.offers.size() == 1 && signal.branches.size() == 1 && !state.final;
  }

  std::string_view signal_at(std::size_t state) const {
    const std::vector<Offer>& offers = states_[state].offers;
    return !offers.empty() && offers[0].from == kPhantom ? std::string_view(offers[0].label) : "";
  }

  Branch& signalled(std::size_t state) { return states_[state].offers[0].branches[0]; }

  // Visits the branches that follow `start`, itself first. It goes no further where `visit` gives false, or from a
  // state with a signal that begins with `fork`. Gives those states.
  template <class Visit>
  std::set<std::size_t> walk(Branch& start, std::string_view fork, const Visit& visit) {
    std::set<std::size_t> ends;
    std::set<std::size_t> seen;
    for (std::vector<std::pair<const Offer*, Branch*>> pending{{nullptr, &start}}; !pending.empty();) {
      const auto [offer, branch] = pending.back();
      pending.pop_back();
      if (!visit(offer, *branch) || !seen.insert(branch->target).second) continue;
      if (!fork.empty() && signal_at(branch->target).starts_with(fork)) {
        ends.insert(branch->target);
        continue;
      }
      for (Offer& next : states_[branch->target].offers) {
        for (Branch& each : next.branches) pending.emplace_back(&next, &each);
      }
    }
    return ends;
  }

  bool reads_before_writing(Branch& start, std::string_view fork, const std::string& name) {
    bool reads = false;
    walk(start, fork, [&](const Offer*, const Branch& branch) {
      const Effect effect = effect_of(branch);
      reads = reads || effect.reads.contains(name);
      return !reads && !effect.writes.contains(name);
    });
    return reads;
  }

  // `writers` counts for each variable the earlier arms that write it.
  std::optional<Fork::Arm> arm_at(std::size_t state, std::string_view fork, std::map<std::string, int>& writers) {
    Variables writes;
    std::set<std::string> peers;
    std::vector<Branch*> branches;
    const std::set<std::size_t> ends = walk(signalled(state), fork, [&](const Offer* offer, Branch& branch) {
      if (offer != nullptr && offer->from != kPhantom) peers.insert(offer->from == role_ ? offer->to : offer->from);
      writes.merge(effect_of(branch).writes);
      branches.push_back(&branch);
      return true;
    });
    if (ends.size() != 1) return std::nullopt;
    if (role_.empty()) return Fork::Arm{signalled(state), *ends.begin(), {}};
    // The arm does not show the parameters of earlier ones, which it now runs beside.
    const auto is_of_another = [&](const Variable& each) {
      return writers.contains(each.name) && !writes.contains(each.name);
    };
    Variables reads;
    for (Branch* branch : branches) {
      std::erase_if(branch->reveals,
                    [&](const Update& each) { return std::ranges::any_of(free_variables(each.value), is_of_another); });
      reads.merge(effect_of(*branch).reads);
    }
    for (const std::string& name : reads) {
      if (writers.contains(name) && reads_before_writing(signalled(state), fork, name)) return std::nullopt;
    }
    for (const std::string& name : writes) ++writers[name];
    return Fork::Arm{signalled(state), *ends.begin(), {peers.begin(), peers.end()}};
  }

  std::optional<Fork> fork_at(std::size_t state) {
    const std::string_view number = signal_at(state).substr(0, signal_at(state).find(' ') + 1);
    Fork fork;
    std::map<std::string, int> writers;
    for (; !signal_at(state).ends_with(kJoins); state = fork.arms.back().end) {
      std::optional<Fork::Arm> arm = arm_at(state, number, writers);
      if (!arm) return std::nullopt;
      fork.arms.push_back(std::move(*arm));
    }
    for (const auto& [name, count] : writers) {
      if (count > 1 && reads_before_writing(signalled(state), "", name)) return std::nullopt;
    }
    fork.join = signalled(state);
    return fork;
  }

  std::vector<TableState>& states_;
  const std::string& role_;
};

}  // namespace

std::optional<Automaton> with_arms_announced(const Automaton& written, std::optional<RoleId> role) {
  if (!written.has_forks()) return std::nullopt;
  const Forks forks(written);
  const std::set<ArmId> played = arms_with(written, forks, role);
  std::optional<AutomatonParts> parts;
  const auto phantom = static_cast<RoleId>(written.roles().size());
  for (ForkId id = 0; id < forks.forks().size(); ++id) {
    const Forks::Fork& fork = forks.forks()[id];
    std::vector<ArmId> arms = fork.arms;
    std::erase_if(arms, [&](ArmId arm) { return role && !played.contains(arm); });
    if (arms.size() < 2) continue;
    if (!parts) (parts = written.parts())->roles.emplace_back(kPhantom);
    const auto announce = [&](StateId state, const std::string& what) {
      Transition& marker = parts->transitions[written.outgoing(state).front()];
      marker.iterations.clear();
      marker.interaction = {phantom, role.value_or(phantom), fmt::format("{} {}", id, what), {}, {}, fork.span};
    };
    for (const ArmId arm : arms)
      announce(forks.arms()[arm].entry, fmt::format("{} {}", arm, arm == arms.front() ? kOpensFirst : kOpensNext));
    announce(fork.join, std::string(kJoins));
  }
  return parts ? std::optional<Automaton>(std::in_place, std::move(*parts)) : std::nullopt;
}

bool fold_arms(Table& table, const std::string& role) { return ArmFolder(table, role).fold(); }

}  // namespace pavane::codegen
