#include "checks/well_formed/message_graph.hpp"

#include "semantics/transitions.hpp"

namespace pavane::well_formed {

MessageGraph written_order(const Automaton& automaton) {
  MessageGraph graph{.initial = after_iterations(automaton, automaton.initial())};
  graph.nodes.resize(automaton.states().size());
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    if (!transition.interaction) continue;
    graph.nodes[transition.source].offers.push_back({id, after_iterations(automaton, transition.target)});
  }
  return graph;
}

FlowGraph control_flow(const MessageGraph& graph, const Deadline& deadline) {
  TransitionSystem system{.initial = graph.initial};
  system.places.resize(graph.nodes.size());
  for (NodeId node = 0; node < graph.nodes.size(); ++node) {
    for (const Offer& offer : graph.offers(node)) system.edges.push_back({.source = node, .target = offer.target});
  }
  return {system, deadline};
}

bool independent(const Automaton& automaton, TransitionId one, TransitionId other) {
  return !automaton.interaction(one).shares_role_with(automaton.interaction(other));
}

RoleId partner_of(RoleId role, const Interaction& interaction) {
  return interaction.sender == role ? interaction.receiver : interaction.sender;
}

}  // namespace pavane::well_formed
