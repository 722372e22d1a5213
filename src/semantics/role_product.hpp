#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "semantics/unfolding.hpp"
#include "semantics/view_automaton.hpp"
#include "support/budget.hpp"

namespace pavane {

// The projected system of an unfolded protocol: two roles pass a message when both are willing. Its states are numbered
// breadth first, from 0, and expanded in that order.
class RoleProduct {
 public:
  struct Move {
    LabelId label = 0;
    std::uint32_t state = 0;
  };

  // It begins after `start`, which the projected system can run. With `beside_protocol`, a state also says where the
  // protocol as written can be.
  RoleProduct(const Automaton& automaton, const Unfolding& unfolding, Run start, bool beside_protocol, Budget& budget);

  std::uint32_t size() const { return states_.size(); }
  std::uint32_t expanded() const { return static_cast<std::uint32_t>(moves_.size()); }
  // Returns the state.
  std::uint32_t expand_next();
  const std::vector<Move>& moves(std::uint32_t state) const { return moves_[state]; }

  const Interaction& interaction(LabelId label) const;
  ViewAutomaton& views_of(RoleId role) { return views_[role]; }
  ViewState view(std::uint32_t state, RoleId role) const { return states_[state][role]; }
  bool has_left_protocol(std::uint32_t state) const { return states_[state].back() == 0; }
  Run path_to(std::uint32_t state) const;

 private:
  // Each role's view, and then a set of the unfolding's states.
  using State = std::vector<std::uint32_t>;

  std::optional<State> after(State state, LabelId label);

  const Unfolding& unfolding_;
  Run start_;
  Budget& budget_;
  std::deque<ViewAutomaton> views_;
  SetNumbering places_;
  Numbering<State> states_;
  std::vector<std::vector<Move>> moves_;
  std::vector<Move> arrivals_;  // how each state was first reached, and from where
};

}  // namespace pavane
