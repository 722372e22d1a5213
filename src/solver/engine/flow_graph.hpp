#pragma once

#include <deque>
#include <vector>

#include "solver/engine/transition_system.hpp"
#include "support/deadline.hpp"

namespace pavane {

// A transition system with its control and data flow worked out. Updates that nothing reads are dropped.
class FlowGraph {
 public:
  FlowGraph(const TransitionSystem& system, const Deadline& deadline);

  std::size_t size() const { return nodes_.size(); }
  Location initial() const { return order_.front(); }
  const Edge& edge(EdgeId id) const { return edges_[id]; }
  const std::vector<EdgeId>& outgoing(Location at) const { return nodes_[at].outgoing; }
  const std::vector<EdgeId>& incoming(Location at) const { return nodes_[at].incoming; }
  const Term& known(Location at) const { return nodes_[at].known; }
  // An edge that only those who hold its id will follow.
  EdgeId add_unlisted_edge(Edge edge);

  // The locations that control can reach. Only edges into a head go backwards, and each component is contiguous.
  const std::vector<Location>& order() const { return order_; }
  bool connected(Location at) const { return nodes_[at].rank != kNowhere; }
  std::uint32_t rank(Location at) const { return nodes_[at].rank; }
  bool goes_back(EdgeId id) const { return rank(edge(id).target) <= rank(edge(id).source); }
  bool is_head(Location at) const { return nodes_[at].head; }

  // Strongly connected components, numbered in that order.
  const std::vector<std::vector<Location>>& components() const { return components_; }
  std::uint32_t component(Location at) const { return nodes_[at].component; }

  Location dominator(Location at) const { return nodes_[at].dominator; }
  bool dominates(Location above, Location below) const;

  // The variables whose values here can still matter.
  std::vector<Variable> live(Location at) const;
  bool is_live(Location at, const Variable& variable) const;
  // Whether it is a head at which a list, set or map is live.
  bool loops_with_collection(Location at) const;

  // The locations from which a path leads to one of `targets` without going on through `barrier`, in order.
  std::vector<Location> leading_to(std::vector<Location> targets, std::optional<Location> barrier = {}) const;

 private:
  static constexpr std::uint32_t kNowhere = UINT32_MAX;

  struct Node {
    std::vector<EdgeId> outgoing;
    std::vector<EdgeId> incoming;
    Term known;
    std::uint32_t rank = kNowhere;
    std::uint32_t component = kNowhere;
    bool head = false;
    Location dominator = kNowhere;
    std::uint32_t first_dominated = 0;  // with the count, its subtree in a preorder of the dominator tree
    std::uint32_t dominated_count = 1;
    std::vector<std::uint32_t> live;  // sorted indices into variables_
  };

  void find_order(Location initial);
  void find_components();
  void find_dominators();
  void find_live_variables(const TransitionSystem& system, const Deadline& deadline);
  std::vector<std::uint32_t> indices_of(const std::vector<Variable>& variables,
                                        const std::vector<Variable>& except = {});

  std::vector<Node> nodes_;
  std::deque<Edge> edges_;
  std::vector<Location> order_;
  std::vector<std::vector<Location>> components_;
  std::vector<Variable> variables_;
  std::map<Variable, std::uint32_t> variable_index_;
};

}  // namespace pavane
