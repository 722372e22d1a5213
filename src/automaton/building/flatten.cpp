#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "automaton/building/annotations.hpp"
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
        next_claim_(draft.nodes.size(), nullptr),
        owner_(draft.nodes.size()),
        state_(draft.nodes.size(), kNone),
        visited_(draft.nodes.size(), 0),
        loop_ids_(draft.loops.size(), kNone),
        annotations_(draft) {}

  AutomatonParts run() {
    find_owners();
    find_states();
    each_claim_from(draft_.initial, [&](const Edge& edge) { annotations_.pass(edge, std::nullopt, 0); });
    for (const NodeId node : state_nodes_) add_transitions(node);
    annotations_.finish(merge_identical(parts_.transitions), parts_);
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
    for (NodeId id = start, waiting = start; id != last; id = next(id)) {
      landing_[id] = landing_[last];
      const Edge& edge = draft_.edges[draft_.nodes[id].edges[0]];
      const Edge* claim = !edge.claims.empty() ? &edge : edge.target == last ? next_claim_[last] : nullptr;
      for (; claim != nullptr && waiting != edge.target; waiting = next(waiting)) next_claim_[waiting] = claim;
    }
    return landing_[last];
  }

  // Visits the jumps with an `assert` between a node and where it lands.
  template <typename Visit>
  void each_claim_from(NodeId node, Visit visit) {
    landing(node);
    for (const Edge* edge = next_claim_[node]; edge != nullptr; edge = next_claim_[edge->target]) visit(*edge);
  }

  // An iteration that leads to its loop's head, as opposed to a `let`, or one in DOT that leads elsewhere.
  bool enters_loop(const Edge& edge) const {
    if (edge.iterate() == nullptr) return false;
    const DraftLoop& loop = draft_.loops[edge.iterate()->loop];
    return loop.loop.kind == Loop::Recursion && loop.head == edge.target;
  }

  // Where the arm that the edge opens ends.
  std::optional<NodeId> exit_of(const Edge& edge) const {
    if (edge.iterate() == nullptr) return std::nullopt;
    const DraftLoop& step = draft_.loops[edge.iterate()->loop];
    return step.loop.is_marker() && step.loop.kind != Loop::Join ? std::optional(step.head) : std::nullopt;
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
        if (!std::holds_alternative<Jump>(edge.action))
          claim(edge.target, enters_loop(edge) ? edge.iterate()->loop : kNone);
      }
    }
  }

  // A loop's head stays a state of its own, with copies of the first messages, if others share where it lands.
  NodeId arrival(const Edge& edge) {
    const NodeId node = landing(edge.target);
    return !enters_loop(edge) || owner_[node] == edge.iterate()->loop ? node : edge.target;
  }

  // Calls `visit(passed, edge)` for each transition from the state at `start`. The edge ends it, and comes after those
  // passed, which are iterations and jumps with an `assert`.
  template <typename Visit>
  void each_transition(NodeId start, Visit visit) {
    const Node& node = draft_.nodes[landing(start)];
    if (!node.is_choice) {
      if (!node.edges.empty()) visit({}, draft_.edges[node.edges[0]]);
      return;
    }
    // Two ways to a node past the same edges would give identical transitions, so the second is not followed.
    struct Way {
      EdgeId edge;
      std::size_t passed;
      std::uint32_t mark;
    };
    std::vector<Way> pending;
    std::vector<const Edge*> passed;
    const auto follow = [&](NodeId from, std::uint32_t mark) {
      if (std::exchange(visited_[from], mark) == mark) return;
      const std::vector<EdgeId>& edges = draft_.nodes[from].edges;
      for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) pending.push_back({*edge, passed.size(), mark});
    };
    follow(landing(start), ++marks_);
    while (!pending.empty()) {
      const Way way = pending.back();
      pending.pop_back();
      const Edge& edge = draft_.edges[way.edge];
      if (++steps_ > kStepsForEachTransition * limits::kTransitions) refuse(start);
      passed.resize(way.passed);
      if (edge.send() != nullptr) {
        visit(passed, edge);
      } else {
        if (edge.iterate() != nullptr || !edge.claims.empty()) passed.push_back(&edge);
        each_claim_from(edge.target, [&](const Edge& claim) { passed.push_back(&claim); });
        steps_ += passed.size() - way.passed;
        follow(landing(edge.target), passed.size() > way.passed ? ++marks_ : way.mark);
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
      each_transition(state_nodes_[i], [&](const std::vector<const Edge*>& passed, const Edge& last) {
        std::size_t cost = weight(last);
        for (const Edge* edge : passed) cost += weight(*edge);
        each_claim_from(last.target, [&](const Edge& claim) { cost += weight(claim); });
        if (cost > allowance_.transitions) refuse(state_nodes_[i]);
        allowance_.transitions -= cost;
        reach(arrival(last));
        if (const auto exit = exit_of(last)) reach(*exit);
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
    std::size_t notes = edge.indexings.size();
    for (const Claim& claim : edge.claims) notes += 1 + claim.indexings.size();
    if (const Iterate* iterate = edge.iterate()) return notes + 1 + iterate->arguments.size() / kValuesInOneStep;
    if (edge.send() == nullptr) return notes;
    return notes + 1 + edge.send()->payload.size() / kValuesInOneStep +
           edge.send()->signature->range.size() / kBytesInOneStep;
  }

  void add_transitions(NodeId source) {
    each_transition(source, [&](const std::vector<const Edge*>& passed, const Edge& last) {
      const auto id = static_cast<TransitionId>(parts_.transitions.size());
      Transition& t = parts_.transitions.emplace_back(Transition{state_[source], state_[arrival(last)]});
      const auto pass = [&](const Edge& edge) {
        annotations_.pass(edge, id, t.iterations.size() + (t.interaction ? 1 : 0));
      };
      for (const Edge* edge : passed) {
        if (edge->iterate() != nullptr) t.iterations.push_back(iteration(*edge));
        pass(*edge);
      }
      if (const Send* send = last.send()) {
        if (!send->previous.empty()) t.iterations.push_back(saving(send->previous, last.place.span()));
        t.interaction = {send->sender,    send->receiver,    std::string(send->tag), send->payload,
                         send->assertion, last.place.span(), send->message->connects};
        const auto own = static_cast<std::uint32_t>(&last - draft_.edges.data());
        t.origin = send->origin ? written_origins_.try_emplace(*send->origin, own).first->second : own;
      } else {
        t.iterations.push_back(iteration(last));
        if (enters_loop(last)) parts_.loops[t.iterations[0].loop].head = t.target;
        if (const auto exit = exit_of(last)) parts_.loops[t.iterations[0].loop].exit = state_[*exit];
      }
      pass(last);
      each_claim_from(last.target, pass);
    });
  }

  // Messages that save the same variables share a loop, so that identical ones are found to be so.
  Iteration saving(const std::vector<Variable>& variables, const Span& span) {
    const auto [entry, fresh] = savers_.try_emplace(variables, parts_.loops.size());
    if (fresh) parts_.loops.push_back({.name = "old", .span = span, .kind = Loop::Previous});
    Iteration saved{entry->second, {}, span};
    for (const Variable& variable : variables) {
      if (fresh) parts_.loops.back().parameters.push_back({previous_of(variable), {}, span});
      saved.arguments.push_back(Term::variable(variable));
    }
    return saved;
  }

  Iteration iteration(const Edge& edge) {
    LoopId& id = loop_ids_[edge.iterate()->loop];
    if (id == kNone) {
      id = static_cast<LoopId>(parts_.loops.size());
      parts_.loops.push_back(draft_.loops[edge.iterate()->loop].loop);
    }
    return {id, edge.iterate()->arguments, edge.place.span(), edge.iterate()->again};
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
  // These five are by node.
  std::vector<NodeId> landing_;
  std::vector<const Edge*> next_claim_;  // the first jump with an `assert` on the way to where it lands
  std::vector<std::optional<LoopId>> owner_;
  std::vector<StateId> state_;
  std::vector<std::uint32_t> visited_;
  std::vector<LoopId> loop_ids_;
  Annotations annotations_;
  std::map<std::vector<Variable>, LoopId> savers_;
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
