#include "automaton/automaton.hpp"

#include <algorithm>
#include <unordered_map>

namespace pavane {
namespace {

std::string likeness_key(const Interaction& interaction) {
  std::string key =
      std::to_string(interaction.sender) + '\n' + std::to_string(interaction.receiver) + '\n' + interaction.tag;
  for (const Variable& variable : interaction.payload) key += '\n' + variable.sort.name();
  return key;
}

}  // namespace

Automaton::Automaton(AutomatonParts parts)
    : parts_(std::move(parts)), outgoing_(parts_.states.size()), incoming_(parts_.states.size()) {
  std::unordered_map<std::string, LabelId> label_ids;
  for (TransitionId id = 0; id < parts_.transitions.size(); ++id) {
    const Transition& t = transition(id);
    outgoing_[t.source].push_back(id);
    incoming_[t.target].push_back(id);
    if (!t.interaction) {
      labels_.push_back(kNoLabel);
      continue;
    }
    const auto [entry, fresh] = label_ids.try_emplace(likeness_key(*t.interaction), with_label_.size());
    if (fresh) with_label_.emplace_back();
    with_label_[entry->second].push_back(id);
    labels_.push_back(entry->second);
  }
  // So that those from one state can be found by bisection.
  for (auto& like : with_label_) {
    if (like.size() > 1) std::ranges::stable_sort(like, {}, [&](TransitionId id) { return transition(id).source; });
  }
}

bool Automaton::has_forks() const { return !as_written() && std::ranges::any_of(loops(), &Loop::is_marker); }

std::optional<RoleId> Automaton::find_role(std::string_view role) const {
  const auto found = std::ranges::find(roles(), role);
  if (found == roles().end()) return std::nullopt;
  return static_cast<RoleId>(found - roles().begin());
}

bool Automaton::allows(std::string_view kind, const Span& span) const {
  return std::ranges::any_of(allowed(), [&](const Allowed& each) { return each.kind == kind && each.covers(span); });
}

Substitution Automaton::assignments(TransitionId id, std::size_t count) const {
  Substitution assigned;
  const auto& iterations = transition(id).iterations;
  for (std::size_t i = 0; i < std::min(count, iterations.size()); ++i) {
    const Substitution before = assigned;
    const auto& parameters = loops()[iterations[i].loop].parameters;
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      assigned[parameters[p].variable.name] = substitute(iterations[i].arguments[p], before);
    }
  }
  return assigned;
}

Term Automaton::guard(TransitionId id, const std::vector<Variable>& payload) const {
  const Transition& t = transition(id);
  std::vector<Term> parts;
  for (std::size_t i = 0; i < t.iterations.size(); ++i) {
    parts.push_back(substitute(loops()[t.iterations[i].loop].invariant, assignments(id, i + 1)));
  }
  if (t.interaction && !t.interaction->assertion.is_true()) {
    Substitution values = assignments(id);
    for (std::size_t i = 0; i < payload.size(); ++i)
      values[t.interaction->payload[i].name] = Term::variable(payload[i]);
    parts.push_back(substitute(t.interaction->assertion, values));
  }
  return conjoin(parts);
}

std::vector<Variable> Automaton::positional_payload(TransitionId id) const {
  std::vector<Variable> payload;
  if (!transition(id).interaction) return payload;
  for (const Variable& variable : interaction(id).payload) {
    payload.push_back({"?" + std::to_string(payload.size() + 1) + variable.sort.name(), variable.sort});
  }
  return payload;
}

std::string Automaton::describe(TransitionId id) const {
  const Transition& t = transition(id);
  if (!t.interaction) {
    const Loop& loop = loops()[t.iterations.front().loop];
    return loop.kind == Loop::Let ? loop.name : "continue " + loop.name;
  }
  const std::string& tag = t.interaction->tag;
  return roles()[t.interaction->sender] + " -> " + roles()[t.interaction->receiver] + ": " + (tag.empty() ? "()" : tag);
}

}  // namespace pavane
