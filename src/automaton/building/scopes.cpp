#include "automaton/building/scopes.hpp"

#include <algorithm>
#include <bit>
#include <set>

namespace pavane::building {

std::vector<Variable> bound_by(const Draft& draft, const Edge& edge) {
  if (const Send* send = edge.send()) return send->payload;
  std::vector<Variable> variables;
  if (const Iterate* iterate = edge.iterate()) {
    for (const LoopParameter& parameter : draft.loops[iterate->loop].loop.parameters)
      variables.push_back(parameter.variable);
  }
  return variables;
}

std::unordered_set<std::string> names_in_use(const Draft& draft) {
  std::unordered_set<std::string> names;
  for (const Edge& edge : draft.edges) {
    for (Variable& variable : bound_by(draft, edge)) names.insert(std::move(variable.name));
  }
  std::unordered_set<const Namespace*> seen;
  for (const Setting& setting : draft.settings) {
    if (!seen.insert(setting.names).second) continue;
    for (std::string& name : setting.values_among({})) names.insert(std::move(name));
  }
  return names;
}

Scopes::Scopes(const Draft& draft)
    : order_(draft.reverse_postorder()), at_(draft.nodes.size(), kUnreached), after_(draft.edges.size(), kUnreached) {
  for (const Edge& edge : draft.edges) {
    for (Variable& variable : bound_by(draft, edge)) numbers_.try_emplace(std::move(variable.name), numbers_.size());
  }
  for (const auto& [name, number] : numbers_) {
    if (name.ends_with(']')) families_.insert(name.substr(0, name.rfind('[')));
  }
  levels_ = static_cast<int>(std::bit_width(numbers_.size()));
}

std::vector<Scopes::Binding> Scopes::numbered(const std::vector<Variable>& variables) {
  std::vector<Binding> bindings;
  for (const auto& [name, sort] : variables) {
    const auto [known, fresh] = sort_numbers_.try_emplace(sort, kFirstSort + sorts_.size());
    if (fresh) sorts_.push_back(sort);
    bindings.push_back({numbers_.at(name), known->second});
  }
  return bindings;
}

// Sweeps the nodes in order, again and again, visiting only those whose scope has changed.
void Scopes::propagate(const Draft& draft, const std::function<void(EdgeId, Scope)>& prepare) {
  std::vector<std::vector<Binding>> bindings(draft.edges.size());
  std::vector<std::uint32_t> rank(draft.nodes.size());
  for (std::uint32_t i = 0; i < order_.size(); ++i) rank[order_[i]] = i;
  at_[draft.initial] = kEmpty;
  std::set<std::uint32_t> changed{0};
  for (auto next = changed.begin(); !changed.empty();) {
    if (next == changed.end()) next = changed.begin();
    const std::uint32_t position = changed.extract(next).value();
    for (const EdgeId edge : draft.nodes[order_[position]].edges) {
      Scope scope = at_[order_[position]];
      if (after_[edge] == kUnreached) {
        prepare(edge, scope);
        bindings[edge] = numbered(bound_by(draft, draft.edges[edge]));
      }
      for (const Binding binding : bindings[edge]) scope = bind(scope, binding, levels_);
      after_[edge] = scope;
      const NodeId target = draft.edges[edge].target;
      if (at_[target] != kUnreached) scope = join(at_[target], scope, levels_);
      if (std::exchange(at_[target], scope) != scope) changed.insert(rank[target]);
    }
    next = changed.upper_bound(position);
  }
}

Scopes::Scope Scopes::bind(Scope scope, Binding binding, int level) {
  if (level == 0) return binding.sort;
  std::array<Scope, 2> halves = forks_[scope];
  Scope& half = halves.at(binding.variable >> (level - 1) & 1U);
  half = bind(half, binding, level - 1);
  return halves == forks_[scope] ? scope : fork(halves);
}

// It is `a` itself if that is the answer, which is how a fixed point shows.
Scopes::Scope Scopes::join(Scope a, Scope b, int level) {
  if (a == b) return a;
  if (a == kEmpty || b == kEmpty) return kEmpty;
  if (level == 0) return kConfused;
  const std::array<Scope, 2> halves{join(forks_[a][0], forks_[b][0], level - 1),
                                    join(forks_[a][1], forks_[b][1], level - 1)};
  if (halves == forks_[a]) return a;
  return halves == forks_[b] ? b : fork(halves);
}

Scopes::Scope Scopes::fork(std::array<Scope, 2> halves) {
  if (halves == forks_[kEmpty]) return kEmpty;
  forks_.push_back(halves);
  return static_cast<Scope>(forks_.size() - 1);
}

Scopes::Found Scopes::find(Scope scope, const std::string& name) const {
  const auto number = numbers_.find(name);
  if (number == numbers_.end()) return {};
  for (int level = levels_; level > 0; --level) scope = forks_[scope].at(number->second >> (level - 1) & 1U);
  return {scope >= kFirstSort ? &sorts_[scope - kFirstSort] : nullptr, scope == kConfused};
}

std::vector<std::string> Scopes::names_in(Scope scope) const {
  std::vector<std::string> names;
  for (const auto& [name, number] : numbers_) {
    if (find(scope, name).sort != nullptr) names.push_back(name);
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace pavane::building
