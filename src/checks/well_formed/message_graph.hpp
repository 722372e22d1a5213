#pragma once

#include <vector>

#include "semantics/transitions.hpp"
#include "solver/engine/flow_graph.hpp"

namespace pavane::well_formed {

using NodeId = std::uint32_t;

struct Offer {
  TransitionId transition = 0;  // where the message is written
  NodeId target = 0;
};

// An automaton without its values and iterations. The first nodes are the automaton's states, under the same numbers.
struct MessageGraph {
  struct Node {
    std::vector<Offer> offers;
    bool explored = true;  // if not, its offers are not known
  };
  std::vector<Node> nodes;
  NodeId initial = 0;

  const std::vector<Offer>& offers(NodeId node) const { return nodes[node].offers; }
};

MessageGraph written_order(const Automaton& automaton);
// For its order, components and dominators.
FlowGraph control_flow(const MessageGraph& graph, const Deadline& deadline);

bool independent(const Automaton& automaton, TransitionId one, TransitionId other);
RoleId partner_of(RoleId role, const Interaction& interaction);

}  // namespace pavane::well_formed
