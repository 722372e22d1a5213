#include "checks/well_formed/pass_rule.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace pavane::well_formed {

bool PassRule::Probe::operator<(const Probe& other) const {
  return std::tie(state, unmet, unbound) < std::tie(other.state, other.unmet, other.unbound);
}

std::optional<std::size_t> PassRule::next_of(RoleId role, const Ahead& ahead, Unmet unmet) const {
  for (std::size_t i = 0; i < ahead.size(); ++i) {
    if ((unmet >> i & 1) != 0 && example(ahead[i]).involves(role)) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> PassRule::due(StateId state, const Ahead& ahead, Unmet unmet) const {
  if (automaton_.outgoing(state).empty()) return std::nullopt;
  const auto& first = automaton_.transition(automaton_.outgoing(state).front()).interaction;
  return first ? next_of(first->sender, ahead, unmet) : std::nullopt;
}

// Of like branches it takes the first: a protocol that has them is not well-formed whichever is taken.
std::optional<TransitionId> PassRule::branch(StateId state, LabelId label) const {
  budget_.spend(automaton_.outgoing(state).size() / 8);
  for (const TransitionId id : automaton_.outgoing(state)) {
    if (automaton_.label(id) == label) return id;
  }
  return std::nullopt;
}

PassRule::Probe PassRule::through_iterations(const Probe& probe, TransitionId id) const {
  Probe after{automaton_.transition(id).target, probe.unmet, probe.unbound};
  if (probe.unbound.empty()) return after;
  for (const auto& [name, value] : automaton_.assignments(id)) {
    const bool open = std::ranges::any_of(free_variables(value),
                                          [&](const Variable& read) { return probe.unbound.contains(read.name); });
    open&& mentioned_.contains(name) ? void(after.unbound.insert(name)) : void(after.unbound.erase(name));
  }
  return after;
}

bool PassRule::advance(const Probe& probe, const Ahead& ahead, std::vector<Probe>& next) {
  if (const auto index = due(probe.state, ahead, probe.unmet)) {
    const auto id = branch(probe.state, ahead[*index]);
    if (!id) return false;
    const Interaction& met = automaton_.interaction(*id);
    if (next_of(met.receiver, ahead, probe.unmet) != index) return false;
    Probe& after = next.emplace_back(through_iterations(probe, *id));
    after.unmet &= ~(Unmet{1} << *index);
    for (const Variable& bound : met.payload) after.unbound.erase(bound.name);
    return std::ranges::none_of(after.unbound, [&](const std::string& name) { return mentions(met.assertion, name); });
  }
  for (const TransitionId id : automaton_.outgoing(probe.state)) {
    Probe& after = next.emplace_back(through_iterations(probe, id));
    const auto& passed = automaton_.transition(id).interaction;
    if (!passed) continue;
    if (next_of(passed->receiver, ahead, probe.unmet)) return false;
    for (const Variable& bound : passed->payload) {
      if (mentioned_.contains(bound.name)) after.unbound.insert(bound.name);
    }
  }
  return !next.empty();
}

bool PassRule::permits(StateId state, const Ahead& ahead) {
  if (ahead.size() > kMostAhead) throw GaveUp("too many messages run ahead");
  if (!uses_) uses_.emplace(automaton_);
  mentioned_.clear();
  for (const LabelId label : ahead) mentioned_.insert(uses_->feeding(label).begin(), uses_->feeding(label).end());
  budget_.spend(mentioned_.size());

  std::map<Probe, std::size_t> numbers{{Probe{state, all_of(ahead)}, 0}};
  std::vector<const Probe*> probes{&numbers.begin()->first};
  std::vector<std::vector<std::size_t>> sources(1);
  std::vector<std::size_t> arriving;
  std::vector<Probe> next;
  for (std::size_t at = 0; at < probes.size(); ++at) {
    if (probes[at]->unmet == 0) {
      arriving.push_back(at);
      continue;
    }
    next.clear();
    if (!advance(*probes[at], ahead, next)) return false;
    for (Probe& probe : next) {
      budget_.spend(3 + ahead.size() / 4 + probe.unbound.size());
      const auto [entry, fresh] = numbers.try_emplace(std::move(probe), probes.size());
      if (fresh) {
        probes.push_back(&entry->first);
        sources.emplace_back();
      }
      sources[entry->second].push_back(at);
    }
  }

  std::vector<bool> arrives(probes.size());
  while (!arriving.empty()) {
    const std::size_t at = arriving.back();
    arriving.pop_back();
    if (!arrives[at]) arriving.insert(arriving.end(), sources[at].begin(), sources[at].end());
    arrives[at] = true;
  }
  return std::find(arrives.begin(), arrives.end(), false) == arrives.end();
}

}  // namespace pavane::well_formed
