#include "solver/termination/loop_nest.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "solver/engine/flow_graph.hpp"
#include "support/components.hpp"

namespace pavane::termination {
namespace {

// Numbers the locations of some edges densely, so that work on a loop costs nothing for the rest of the system.
class LocalNumbers {
 public:
  Location operator()(Location at) { return numbers_.try_emplace(at, size()).first->second; }
  Location size() const { return static_cast<Location>(numbers_.size()); }

 private:
  std::unordered_map<Location, Location> numbers_;
};

}  // namespace

std::vector<LoopNest> loops_among(const TransitionSystem& system, const std::vector<EdgeId>& edges,
                                  const std::vector<std::uint32_t>& order) {
  LocalNumbers local;
  std::vector<Arc> arcs;
  for (const EdgeId id : edges) {
    const Location source = local(system.edges[id].source);
    arcs.emplace_back(source, local(system.edges[id].target));
  }
  const std::vector<std::uint32_t> component = strong_components(local.size(), arcs);
  std::map<std::uint32_t, LoopNest> by_component;
  for (const EdgeId id : edges) {
    const Edge& edge = system.edges[id];
    if (component[local(edge.source)] != component[local(edge.target)]) continue;
    LoopNest& loop = by_component[component[local(edge.source)]];
    if (loop.edges.empty() || order[edge.source] < order[loop.head]) loop.head = edge.source;
    loop.edges.push_back(id);
  }
  std::vector<LoopNest> loops;
  for (auto& entry : by_component) {
    LoopNest& loop = loops.emplace_back(std::move(entry.second));
    std::ranges::sort(loop.edges);
    std::vector<EdgeId> rest = loop.edges;
    std::erase_if(rest, [&](EdgeId id) { return system.edges[id].target == loop.head; });
    loop.inner = loops_among(system, rest, order);
  }
  std::ranges::stable_sort(loops, {}, [&](const LoopNest& loop) { return order[loop.head]; });
  return loops;
}

std::vector<Variable> deciding_variables(const TransitionSystem& system, const LoopNest& loop) {
  LocalNumbers local;
  TransitionSystem alone{.initial = local(loop.head)};
  for (const EdgeId id : loop.edges) {
    Edge& edge = alone.edges.emplace_back(system.edges[id]);
    edge.source = local(edge.source);
    edge.target = local(edge.target);
  }
  alone.places.resize(local.size());
  return FlowGraph(alone, {}).live(alone.initial);
}

}  // namespace pavane::termination
