#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "automaton/automaton.hpp"
#include "projection/symbols.hpp"
#include "semantics/transitions.hpp"
#include "solver/engine/flow_graph.hpp"

namespace pavane::projection {

// The automaton from one role's side: which transitions are silent, and which variables can still matter to it.
// Terms are over global symbols; a payload is positional if the role sees it, and passing if not.
class RoleGraph {
 public:
  RoleGraph(const Automaton& automaton, RoleId role, const Deadline& deadline);

  const Automaton& automaton() const { return automaton_; }
  const std::string& role_name() const { return automaton_.roles()[role_]; }

  // A loop's invariant guards the ways out of its head, so that all rounds arrive there alike.
  const Edge& edge(TransitionId id) const { return tracked_.edge(id); }
  std::vector<TransitionId> visible(StateId state) const;
  // The silent transitions after which the role can still take part. Its edges are numbered as the transitions.
  const FlowGraph& silent() const { return silent_; }
  bool final(StateId state) const { return final_[state]; }

  // Whether the role's traces from here can depend on the variable.
  bool needs(StateId state, const Variable& symbol) const { return needed_.is_live(state, symbol); }
  // Those, and the loop parameters that the role may know, with what they are computed from.
  bool keeps(StateId state, const Variable& symbol) const;
  std::vector<Variable> kept(StateId state) const;
  bool is_parameter(const std::string& symbol) const { return parameters_.contains(symbol); }
  // Whether a silent cycle through the state changes the variable.
  bool changes_unseen(StateId state, const std::string& symbol) const;

  bool sends(LabelId label) const { return message_in(automaton_, label).sender == role_; }
  // The written names that the role's own assertions mention, and those that equations and updates tie to them.
  std::set<std::string> bearing_on_sends() const;

  // What the protocol's own assertions suggest may be true of the variables that are needed here.
  std::vector<Term> suggestions(StateId state) const;

 private:
  RoleGraph(const Automaton& automaton, RoleId role, const TransitionSystem& system, const Deadline& deadline);

  const Automaton& automaton_;
  RoleId role_;
  FlowGraph needed_;
  FlowGraph tracked_;
  FlowGraph silent_;
  std::vector<bool> final_;
  std::set<std::string> parameters_;
  std::set<std::pair<std::uint32_t, std::string>> changed_unseen_;  // by component of silent_
  mutable std::optional<std::map<Variable, std::vector<Term>>> written_about_;
};

}  // namespace pavane::projection
