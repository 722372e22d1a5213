#pragma once

#include <optional>
#include <string>
#include <vector>

#include "checks/obligation.hpp"
#include "checks/well_formed/diamonds.hpp"
#include "checks/well_formed/span_search.hpp"

namespace pavane::well_formed {

// Well-branchedness (def:ac-wb). Its checks fill in the obligation if they fail, and throw GaveUp past the budget.
class Branching {
 public:
  Branching(const Automaton& automaton, const MessageGraph& graph, DiamondSides& sides, Budget& budget);

  // An obligation for a written choice. It holds until a check says otherwise, unless two of its branches are like.
  Obligation obligation_at(StateId state) const;
  // The node's offers, in groups that share no role with each other.
  std::vector<std::vector<Offer>> groups(NodeId node) const;
  // Offers of different groups may come in either order.
  void check_commuting(const std::vector<std::vector<Offer>>& groups, Obligation& obligation);
  // Some role is in all of the group's messages, and the others learn its choice as far as they need to.
  void check_choice(NodeId node, const std::vector<Offer>& group, Obligation& obligation);

 private:
  std::vector<RoleId> common_roles(const std::vector<Offer>& group) const;
  void explain(const FaultySpan& span, RoleId chooser, Obligation& obligation) const;
  Note path_note(std::string_view title, const std::vector<TransitionId>& path, TransitionId highlight) const;

  const Automaton& automaton_;
  const MessageGraph& graph_;
  DiamondSides& sides_;
  Budget& budget_;
  std::size_t active_roles_ = 0;
  std::optional<GraphIndex> index_;
};

}  // namespace pavane::well_formed
