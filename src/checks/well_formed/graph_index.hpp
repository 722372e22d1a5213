#pragma once

#include <map>
#include <optional>
#include <vector>

#include "checks/well_formed/message_graph.hpp"
#include "support/budget.hpp"

namespace pavane::well_formed {

// What the span searches from all choices of one graph look up about it: joins, dominators, and what may still follow.
class GraphIndex {
 public:
  GraphIndex(const Automaton& automaton, const MessageGraph& graph, Budget& budget);

  const Automaton& automaton() const { return automaton_; }
  const MessageGraph& graph() const { return graph_; }
  const FlowGraph& flow() const { return flow_; }

  bool is_join(NodeId node) const { return flow_.incoming(node).size() + (node == graph_.initial ? 1 : 0) > 1; }
  // False if two paths from the choice cannot first meet at the node, nor one of them enter a cycle sideways there.
  bool is_contested(NodeId node, NodeId choice) const;

  struct Prospects {
    bool may_reach = false;
    bool may_avoid = false;
  };
  // For a path from `from` that stops when it comes back to the choice. Either may be true in doubt.
  Prospects prospects(NodeId from, NodeId goal, NodeId choice);

  // All of these may be true in doubt.
  bool is_repeated(LabelId label) const { return !complete_ || label_counts_[label] > 1; }
  bool label_may_follow(NodeId node, LabelId label) const { return may_follow(node, label_horizons_[label]); }
  bool role_may_follow(NodeId node, RoleId role) const { return may_follow(node, role_horizons_[role]); }

  // Two of each set of interchangeable branches, so that a wide choice does not cost its square.
  std::vector<Offer> representatives(const std::vector<Offer>& branches);

  // For each partner, a message with it that is the role's first on some path from the node.
  // Nothing if such a path leaves the explored part of the graph.
  std::optional<std::vector<TransitionId>> first_contacts(NodeId node, RoleId role);

 private:
  using Witnesses = std::vector<TransitionId>;  // for each node
  static constexpr TransitionId kNoWitness = UINT32_MAX;
  static constexpr RoleId kUnexplored = UINT32_MAX;

  bool may_follow(NodeId node, std::uint32_t horizon) const { return !complete_ || flow_.component(node) < horizon; }
  std::map<RoleId, Witnesses> find_contacts(RoleId role);

  const Automaton& automaton_;
  const MessageGraph& graph_;
  Budget& budget_;
  FlowGraph flow_;
  bool complete_ = true;
  std::vector<bool> entered_sideways_;
  std::vector<TransitionId> messages_;  // for each edge of the flow graph
  std::vector<std::uint32_t> label_counts_;
  std::vector<std::uint32_t> label_horizons_;  // one more than the last component in which each occurs
  std::vector<std::uint32_t> role_horizons_;
  std::map<RoleId, std::map<RoleId, Witnesses>> contacts_;
  std::vector<std::size_t> visited_in_search_;
  std::size_t searches_ = 0;
};

}  // namespace pavane::well_formed
