#include "solver/engine/flow_graph.hpp"

#include <algorithm>
#include <set>
#include <unordered_set>

#include "support/budget.hpp"
#include "support/components.hpp"
#include "support/limits/engine.hpp"

namespace pavane {

FlowGraph::FlowGraph(const TransitionSystem& system, const Deadline& deadline)
    : nodes_(system.places.size()), edges_(system.edges.begin(), system.edges.end()) {
  for (EdgeId id = 0; id < edges_.size(); ++id) {
    if (!edges_[id].guard.is_false()) nodes_[edges_[id].source].outgoing.push_back(id);
  }
  find_order(system.initial);
  find_components();
  for (const Location at : order_) {
    nodes_[at].known = system.places[at].known;
    nodes_[at].head = std::ranges::any_of(incoming(at), [&](EdgeId id) { return goes_back(id); });
  }
  find_dominators();
  find_live_variables(system, deadline);
}

EdgeId FlowGraph::add_unlisted_edge(Edge edge) {
  edges_.push_back(std::move(edge));
  return static_cast<EdgeId>(edges_.size() - 1);
}

// Reverse postorder. Later edges are followed first, so that earlier ones come first in the result.
void FlowGraph::find_order(Location initial) {
  std::vector<bool> seen(size());
  std::vector<std::pair<Location, std::size_t>> path{{initial, outgoing(initial).size()}};
  seen[initial] = true;
  while (!path.empty()) {
    auto& [at, left] = path.back();
    if (left == 0) {
      order_.push_back(at);
      path.pop_back();
      continue;
    }
    const EdgeId id = outgoing(at)[--left];
    const Location next = edge(id).target;
    nodes_[next].incoming.push_back(id);
    if (!seen[next]) path.emplace_back(next, outgoing(next).size());
    seen[next] = true;
  }
  std::ranges::reverse(order_);
}

// They are numbered by their first members; then the order is regrouped by component.
void FlowGraph::find_components() {
  std::vector<Arc> arcs;
  arcs.reserve(edges_.size());
  for (const Location at : order_) {
    for (const EdgeId id : outgoing(at)) arcs.emplace_back(at, edge(id).target);
  }
  const std::vector<std::uint32_t> found = strong_components(size(), arcs);
  std::vector<std::uint32_t> numbers(size(), kNowhere);
  for (const Location at : order_) {
    if (numbers[found[at]] == kNowhere) {
      numbers[found[at]] = static_cast<std::uint32_t>(components_.size());
      components_.emplace_back();
    }
    nodes_[at].component = numbers[found[at]];
    components_[component(at)].push_back(at);
  }
  order_.clear();
  for (const auto& members : components_) order_.insert(order_.end(), members.begin(), members.end());
  for (std::uint32_t rank = 0; rank < order_.size(); ++rank) nodes_[order_[rank]].rank = rank;
  for (const Location at : order_) {
    std::ranges::sort(nodes_[at].incoming, {}, [&](EdgeId id) { return std::pair(rank(edge(id).source), id); });
  }
}

// Cooper, Harvey and Kennedy. Taking the latest predecessors first keeps the walks up the tree short.
void FlowGraph::find_dominators() {
  const auto common = [&](Location a, Location b) {
    while (a != b) {
      Location& later = rank(a) > rank(b) ? a : b;
      later = dominator(later);
    }
    return a;
  };
  nodes_[initial()].dominator = initial();
  for (bool changed = true; changed;) {
    changed = false;
    for (const Location at : order_) {
      if (at == initial()) continue;
      Location best = kNowhere;
      for (auto id = incoming(at).rbegin(); id != incoming(at).rend(); ++id) {
        const Location before = edge(*id).source;
        if (dominator(before) != kNowhere) best = best == kNowhere ? before : common(best, before);
      }
      changed = changed || best != dominator(at);
      nodes_[at].dominator = best;
    }
  }
  for (auto at = order_.rbegin(); *at != initial(); ++at)
    nodes_[dominator(*at)].dominated_count += nodes_[*at].dominated_count;
  std::vector<std::uint32_t> placed(size(), 1);
  for (const Location at : order_) {
    if (at == initial()) continue;
    nodes_[at].first_dominated = nodes_[dominator(at)].first_dominated + placed[dominator(at)];
    placed[dominator(at)] += nodes_[at].dominated_count;
  }
}

bool FlowGraph::dominates(Location above, Location below) const {
  return nodes_[below].first_dominated - nodes_[above].first_dominated < nodes_[above].dominated_count;
}

std::vector<std::uint32_t> FlowGraph::indices_of(const std::vector<Variable>& variables,
                                                 const std::vector<Variable>& except) {
  std::vector<std::uint32_t> indices;
  for (const Variable& variable : variables) {
    if (std::ranges::find(except, variable) != except.end()) continue;
    const auto [entry, fresh] = variable_index_.try_emplace(variable, variables_.size());
    if (fresh) variables_.push_back(variable);
    indices.push_back(entry->second);
  }
  return indices;
}

// An update reads its variables only if its result is live, so a counter that nothing tests is dropped whole.
void FlowGraph::find_live_variables(const TransitionSystem& system, const Deadline& deadline) {
  struct Flow {
    std::uint32_t written;
    std::vector<std::uint32_t> read;
  };
  std::vector<std::vector<Flow>> flows(edges_.size());
  std::vector<std::vector<std::uint32_t>> needed(size());
  std::set<std::uint32_t> pending;
  for (const Location at : order_) {
    const auto need = [&](const std::vector<std::uint32_t>& more) {
      needed[at].insert(needed[at].end(), more.begin(), more.end());
    };
    need(indices_of(system.places[at].observed));
    need(indices_of(free_variables(known(at))));
    for (const EdgeId id : outgoing(at)) {
      need(indices_of(free_variables(edge(id).guard), edge(id).inputs));
      for (const auto& [variable, value] : edge(id).updates) {
        flows[id].push_back({indices_of({variable})[0], indices_of(free_variables(value), edge(id).inputs)});
      }
    }
    if (!needed[at].empty()) pending.insert(pending.end(), rank(at));
  }
  for (Budget entries(limits::engine::kLiveEntries, deadline, "too many variables are in use at once");
       !pending.empty();) {
    const Location at = order_[pending.extract(std::prev(pending.end())).value()];
    std::vector<std::uint32_t> live = needed[at];
    for (const EdgeId id : outgoing(at)) {
      for (const std::uint32_t after : nodes_[edge(id).target].live) {
        const auto flow = std::ranges::find(flows[id], after, &Flow::written);
        if (flow == flows[id].end()) {
          live.push_back(after);
        } else {
          live.insert(live.end(), flow->read.begin(), flow->read.end());
        }
      }
    }
    std::ranges::stable_sort(live);
    live.erase(std::unique(live.begin(), live.end()), live.end());
    if (live.size() == nodes_[at].live.size()) continue;
    entries.spend(live.size() - nodes_[at].live.size());
    nodes_[at].live.assign(live.begin(), live.end());
    for (const EdgeId id : incoming(at)) pending.insert(rank(edge(id).source));
  }
  for (Edge& edge : edges_)
    std::erase_if(edge.updates, [&](const Assignment& a) { return !is_live(edge.target, a.variable); });
}

std::vector<Variable> FlowGraph::live(Location at) const {
  std::vector<Variable> variables;
  variables.reserve(nodes_[at].live.size());
  for (const std::uint32_t index : nodes_[at].live) variables.push_back(variables_[index]);
  return variables;
}

bool FlowGraph::loops_with_collection(Location at) const {
  const auto is_collection = [&](std::uint32_t index) { return variables_[index].sort.is_collection(); };
  return is_head(at) && std::ranges::any_of(nodes_[at].live, is_collection);
}

bool FlowGraph::is_live(Location at, const Variable& variable) const {
  const auto found = variable_index_.find(variable);
  return found != variable_index_.end() && std::ranges::binary_search(nodes_[at].live, found->second);
}

std::vector<Location> FlowGraph::leading_to(std::vector<Location> targets, std::optional<Location> barrier) const {
  std::unordered_set<Location> seen;
  std::erase_if(targets, [&](Location at) { return !seen.insert(at).second; });
  for (std::size_t next = 0; next < targets.size(); ++next) {
    if (targets[next] == barrier) continue;
    for (const EdgeId id : incoming(targets[next])) {
      if (seen.insert(edge(id).source).second) targets.push_back(edge(id).source);
    }
  }
  std::ranges::sort(targets, {}, [&](Location at) { return rank(at); });
  return targets;
}

}  // namespace pavane
