#include "checks/well_formed/graph_index.hpp"

#include <algorithm>

#include "support/rule.hpp"

namespace pavane::well_formed {
namespace {

// Awareness compares labels only for equality. So two branches that run straight to the same node, and differ only in
// labels that occur nowhere else or that only the choosers see, make the same spans with any third.
const Rule kInterchangeableBranches{"interchangeable-branches"};

}  // namespace

GraphIndex::GraphIndex(const Automaton& automaton, const MessageGraph& graph, Budget& budget)
    : automaton_(automaton),
      graph_(graph),
      budget_(budget),
      flow_(control_flow(graph, budget.deadline())),
      entered_sideways_(graph.nodes.size()),
      label_counts_(automaton.label_count()),
      label_horizons_(automaton.label_count()),
      role_horizons_(automaton.roles().size()),
      visited_in_search_(graph.nodes.size()) {
  for (const MessageGraph::Node& node : graph.nodes) {
    complete_ = complete_ && node.explored;
    for (const Offer& offer : node.offers) messages_.push_back(offer.transition);
  }
  for (const NodeId node : flow_.order()) {
    for (const Offer& offer : graph.offers(node)) {
      const Interaction& message = automaton.interaction(offer.transition);
      const LabelId label = automaton.label(offer.transition);
      ++label_counts_[label];
      label_horizons_[label] = flow_.component(node) + 1;
      role_horizons_[message.sender] = role_horizons_[message.receiver] = flow_.component(node) + 1;
      if (flow_.rank(offer.target) <= flow_.rank(node) && !flow_.dominates(offer.target, node)) {
        entered_sideways_[offer.target] = true;
      }
    }
  }
}

// Both paths would pass the node's dominator first, unless that lies before the choice.
bool GraphIndex::is_contested(NodeId node, NodeId choice) const {
  return entered_sideways_[node] || (is_join(node) && flow_.dominates(flow_.dominator(node), choice));
}

GraphIndex::Prospects GraphIndex::prospects(NodeId from, NodeId goal, NodeId choice) {
  const std::size_t this_search = ++searches_;
  Prospects found;
  std::vector<NodeId> queue{from};
  for (std::size_t next = 0; next < queue.size() && !(found.may_reach && found.may_avoid); ++next) {
    const NodeId node = queue[next];
    budget_.spend();
    if (node == goal) {
      found.may_reach = true;
    } else if (!graph_.nodes[node].explored) {
      return {true, true};
    } else if (node == choice || graph_.offers(node).empty() ||
               (complete_ && flow_.component(node) > flow_.component(goal))) {
      found.may_avoid = true;
    } else if (std::exchange(visited_in_search_[node], this_search) != this_search) {
      // It can stop here, and wait for a path that comes round through the goal.
      if (flow_.component(node) == flow_.component(goal) && is_contested(node, choice)) found.may_avoid = true;
      for (const Offer& offer : graph_.offers(node)) {
        queue.push_back(offer.target);
        if (offer.target != goal && flow_.rank(offer.target) <= flow_.rank(node)) found.may_avoid = true;
      }
    }
  }
  return found;
}

std::vector<Offer> GraphIndex::representatives(const std::vector<Offer>& branches) {
  if (branches.size() <= 2 || !kInterchangeableBranches.is_on()) return branches;
  const Interaction& first = automaton_.interaction(branches.front().transition);
  const auto among_first = [&](const Offer& offer) {
    const Interaction& message = automaton_.interaction(offer.transition);
    return first.involves(message.sender) && first.involves(message.receiver);
  };
  const bool two_choosers = std::ranges::all_of(branches, among_first);
  std::map<std::vector<std::uint32_t>, int> counts;
  std::vector<Offer> kept;
  for (const Offer& branch : branches) {
    std::vector<std::uint32_t> shape;
    for (Offer offer = branch;; offer = graph_.offers(offer.target).front()) {
      budget_.spend();
      const Interaction& message = automaton_.interaction(offer.transition);
      const LabelId label = automaton_.label(offer.transition);
      if (!two_choosers || !among_first(offer)) {
        shape.insert(shape.end(), {message.sender, message.receiver, is_repeated(label) ? label + 1 : 0});
      }
      if (is_join(offer.target) || graph_.offers(offer.target).size() != 1) {
        shape.push_back(offer.target);
        break;
      }
    }
    if (++counts[shape] <= 2) kept.push_back(branch);
  }
  if (kept.size() < branches.size()) kInterchangeableBranches.count_use();
  return kept;
}

std::map<RoleId, GraphIndex::Witnesses> GraphIndex::find_contacts(RoleId role) {
  std::map<RoleId, std::vector<std::pair<NodeId, TransitionId>>> meetings;
  budget_.spend(messages_.size() / 8);
  for (const NodeId node : flow_.order()) {
    if (!graph_.nodes[node].explored) meetings[kUnexplored].emplace_back(node, 0);
    for (const Offer& offer : graph_.offers(node)) {
      const Interaction& message = automaton_.interaction(offer.transition);
      if (message.involves(role)) meetings[partner_of(role, message)].emplace_back(node, offer.transition);
    }
  }
  std::map<RoleId, Witnesses> contacts;
  for (auto& [partner, queue] : meetings) {
    budget_.spend(graph_.nodes.size() / 16);
    Witnesses& witnesses = contacts[partner] = Witnesses(graph_.nodes.size(), kNoWitness);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const auto [node, message] = queue[next];
      if (witnesses[node] != kNoWitness) continue;
      witnesses[node] = message;
      for (const EdgeId edge : flow_.incoming(node)) {
        if (!automaton_.interaction(messages_[edge]).involves(role))
          queue.emplace_back(flow_.edge(edge).source, message);
      }
    }
    budget_.spend(queue.size() / 4);
  }
  return contacts;
}

std::optional<std::vector<TransitionId>> GraphIndex::first_contacts(NodeId node, RoleId role) {
  std::vector<TransitionId> messages;
  if (!role_may_follow(node, role)) return messages;
  auto known = contacts_.find(role);
  if (known == contacts_.end()) known = contacts_.emplace(role, find_contacts(role)).first;
  budget_.spend(1 + known->second.size() / 4);
  for (const auto& [partner, witnesses] : known->second) {
    if (witnesses[node] == kNoWitness) continue;
    if (partner == kUnexplored) return std::nullopt;
    messages.push_back(witnesses[node]);
  }
  return messages;
}

}  // namespace pavane::well_formed
