#pragma once

#include <functional>
#include <map>
#include <optional>

#include "checks/well_formed/early_labels.hpp"
#include "checks/well_formed/message_graph.hpp"

namespace pavane::well_formed {

// The automaton interleaved by rule [Pass], built as far as it is asked about, for it may be infinite. A node is a
// state of the written order with the messages that have run ahead of it. Questions throw GaveUp past the budget.
class Interleaving {
 public:
  // Without `reorder` it is the written order, and fully explored.
  Interleaving(const Automaton& automaton, const MessageGraph& written, bool reorder, Budget& budget);

  const MessageGraph& graph() const { return reorder_ ? graph_ : written_; }
  StateId state(NodeId node) const { return reorder_ ? positions_[node].first : node; }
  std::vector<Offer> explore(NodeId node);
  // Looks no further than the first offer that is wanted.
  std::optional<Offer> find(NodeId node, const std::function<bool(TransitionId)>& wanted);
  // Some of the messages that were seen to overtake.
  const std::vector<TransitionId>& overtakers() const { return overtakers_; }

 private:
  // The last component of the control flow in which a role may send, with the role; latest first.
  using Horizons = std::vector<std::pair<std::uint32_t, RoleId>>;

  void find_horizons();
  // Calls `visit`, until it returns true, on each message that is next for its roles on some path.
  void scan(StateId from, const Ahead& ahead, const std::function<bool(TransitionId)>& visit);
  std::optional<Offer> send(StateId from, const Ahead& ahead, TransitionId id);
  NodeId settle(StateId state, Ahead ahead);
  Ahead in_normal_order(const Ahead& ahead) const;

  const Automaton& automaton_;
  const MessageGraph& written_;
  bool reorder_;
  Budget& budget_;
  EarlyLabels early_;
  MessageGraph graph_;
  std::vector<std::pair<StateId, Ahead>> positions_;
  std::map<std::pair<StateId, Ahead>, NodeId> numbers_;
  std::vector<TransitionId> overtakers_;
  std::optional<FlowGraph> flow_;
  Horizons first_overtakers_;  // for messages that share no role with the one before
  Horizons any_overtakers_;
  std::vector<std::size_t> busy_in_scan_;  // for each role, the last scan that passed one of its messages
  std::size_t scans_ = 0;
};

}  // namespace pavane::well_formed
