#include <fmt/format.h>

#include <algorithm>

#include "automaton/building/identical.hpp"
#include "automaton/building/steps.hpp"
#include "support/limits/input.hpp"

namespace pavane::building {
namespace {

constexpr std::uint32_t kNone = UINT32_MAX;

class Flattener {
 public:
  Flattener(const Draft& draft, Allowance& allowance, DiagnosticLog& log)
      : draft_(draft),
        allowance_(allowance),
        log_(log),
        parts_(draft.parts),
        landing_(draft.nodes.size(), kNone),
        owner_(draft.nodes.size()),
        state_(draft.nodes.size(), kNone),
        visited_(draft.nodes.size(), 0),
        loop_ids_(draft.loops.size(), kNone) {}

  AutomatonParts run() {
    find_owners();
    find_states();
    for (const NodeId node : state_nodes_) add_transitions(node);
    merge_identical(parts_.transitions);
    return std::move(parts_);
  }

 private:
  // Where the jumps from a node lead.
  NodeId landing(NodeId start) {
    const auto jumps = [&](NodeId id) {
      const Node& node = draft_.nodes[id];
      return !node.is_choice && !node.edges.empty() && std::holds_alternative<Jump>(draft_.edges[node.edges[0]].action);
    };
    const auto next = [&](NodeId id) { return draft_.edges[draft_.nodes[id].edges[0]].target; };
    NodeId last = start;
    while (landing_[last] == kNone && jumps(last)) last = next(last);
    if (landing_[last] == kNone) landing_[last] = last;
    for (NodeId id = start; id != last; id = next(id)) landing_[id] = landing_[last];
    return landing_[last];
  }

  // A node is owned by a loop if nothing else lands on it.
  void find_owners() {
    const auto claim = [&](NodeId node, LoopId loop) {
      std::optional<LoopId>& owner = owner_[landing(node)];
      owner = owner.value_or(loop) == loop ? loop : kNone;
    };
    claim(draft_.initial, kNone);
    for (const NodeId node : draft_.reverse_postorder()) {
      for (const EdgeId id : draft_.nodes[node].edges) {
        const Edge& edge = draft_.edges[id];
        if (edge.send() != nullptr) claim(edge.target, kNone);
        if (edge.iterate() != nullptr) claim(edge.target, edge.iterate()->loop);
      }
    }
  }

  // A loop's head stays a state of its own, with copies of the first messages, if others share where it lands.
  NodeId arrival(const Edge& edge) {
    const NodeId node = landing(edge.target);
    return edge.iterate() == nullptr || owner_[node] == edge.iterate()->loop ? node : edge.target;
  }

  // Calls `visit(iterations, edge)` for each transition from the state at `start`. The edge ends it.
  template <typename Visit>
  void each_transition(NodeId start, Visit visit) {
    const Node& node = draft_.nodes[landing(start)];
    if (!node.is_choice) {
      if (!node.edges.empty()) visit({}, draft_.edges[node.edges[0]]);
      return;
    }
    // Two ways to a node by the same iterations would give identical transitions, so the second is not followed.
    struct Way {
      EdgeId edge;
      std::size_t iterations;
      std::uint32_t mark;
    };
    std::vector<Way> pending;
    std::vector<const Edge*> iterations;
    const auto follow = [&](NodeId from, std::uint32_t mark) {
      if (std::exchange(visited_[from], mark) == mark) return;
      const std::vector<EdgeId>& edges = draft_.nodes[from].edges;
      for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge)
        pending.push_back({*edge, iterations.size(), mark});
    };
    follow(landing(start), ++marks_);
    while (!pending.empty()) {
      const Way way = pending.back();
      pending.pop_back();
      const Edge& edge = draft_.edges[way.edge];
      if (++steps_ > kStepsForEachTransition * limits::kTransitions) refuse(start);
      iterations.resize(way.iterations);
      if (edge.send() != nullptr) {
        visit(iterations, edge);
      } else {
        if (edge.iterate() != nullptr) iterations.push_back(&edge);
        follow(landing(edge.target), edge.iterate() != nullptr ? ++marks_ : way.mark);
      }
    }
  }

  // Also counts the transitions, so that too many are refused before any is made.
  void find_states() {
    const auto reach = [&](NodeId node) {
      if (std::exchange(state_[node], 0) == kNone) state_nodes_.push_back(node);
    };
    reach(landing(draft_.initial));
    for (std::size_t i = 0; i < state_nodes_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
      each_transition(state_nodes_[i], [&](const std::vector<const Edge*>& iterations, const Edge& last) {
        std::size_t cost = weight(last);
        for (const Edge* iteration : iterations) cost += weight(*iteration);
        if (cost > allowance_.transitions) refuse(state_nodes_[i]);
        allowance_.transitions -= cost;
        reach(arrival(last));
      });
    }
    steps_ = 0;
    // In the order written, with the end last.
    std::ranges::sort(state_nodes_.begin() + 1, state_nodes_.end(), {}, [&](NodeId id) {
      return std::pair(draft_.nodes[id].edges.empty() ? kNone : draft_.nodes[id].edges[0], id);
    });
    for (const NodeId id : state_nodes_) {
      const Node& node = draft_.nodes[id];
      state_[id] = static_cast<StateId>(parts_.states.size());
      parts_.states.push_back({parts_.reorderable ? fmt::format("q{}", state_[id]) : std::string(node.name),
                               draft_.nodes[landing(id)].place.span()});
    }
  }

  // A step with many values counts as several, since each copy of it repeats them.
  static std::size_t weight(const Edge& edge) {
    constexpr std::size_t kValuesInOneStep = 8;
    constexpr std::size_t kBytesInOneStep = 256;
    if (const Iterate* iterate = edge.iterate()) return 1 + iterate->arguments.size() / kValuesInOneStep;
    return 1 + edge.send()->payload.size() / kValuesInOneStep + edge.send()->signature->range.size() / kBytesInOneStep;
  }

  void add_transitions(NodeId source) {
    each_transition(source, [&](const std::vector<const Edge*>& iterations, const Edge& last) {
      Transition& t = parts_.transitions.emplace_back(Transition{state_[source], state_[arrival(last)]});
      for (const Edge* edge : iterations) t.iterations.push_back(iteration(*edge));
      if (const Send* send = last.send()) {
        t.interaction = {send->sender,  send->receiver,  std::string(send->tag),
                         send->payload, send->assertion, last.place.span()};
        const auto own = static_cast<std::uint32_t>(&last - draft_.edges.data());
        t.origin = send->origin ? written_origins_.try_emplace(*send->origin, own).first->second : own;
      } else {
        t.iterations.push_back(iteration(last));
        parts_.loops[t.iterations[0].loop].head = t.target;
      }
    });
  }

  Iteration iteration(const Edge& edge) {
    LoopId& id = loop_ids_[edge.iterate()->loop];
    if (id == kNone) {
      id = static_cast<LoopId>(parts_.loops.size());
      parts_.loops.push_back(draft_.loops[edge.iterate()->loop].loop);
    }
    return {id, edge.iterate()->arguments, edge.place.span()};
  }

  [[noreturn]] void refuse(NodeId node) {
    log_.error(draft_.nodes[node].place.span(),
               fmt::format("the file's automata are too large: the limit is {} transitions", limits::kTransitions),
               "a branch that opens with 'rec', 'do', 'continue' or 'choice' repeats the first messages that follow");
    throw Refused{};
  }

  static constexpr std::size_t kStepsForEachTransition = 16;

  const Draft& draft_;
  Allowance& allowance_;
  DiagnosticLog& log_;
  AutomatonParts parts_;
  // These four are by node.
  std::vector<NodeId> landing_;
  std::vector<std::optional<LoopId>> owner_;
  std::vector<StateId> state_;
  std::vector<std::uint32_t> visited_;
  std::vector<LoopId> loop_ids_;
  std::vector<NodeId> state_nodes_;
  std::unordered_map<std::uint32_t, std::uint32_t> written_origins_;
  std::uint32_t marks_ = 0;
  std::size_t steps_ = 0;
};

}  // namespace

AutomatonParts flatten(const Draft& draft, Allowance& allowance, DiagnosticLog& log) {
  return Flattener(draft, allowance, log).run();
}

}  // namespace pavane::building
