#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "automaton/automaton.hpp"
#include "semantics/numbering.hpp"
#include "support/deadline.hpp"

namespace pavane {

using ViewState = std::uint32_t;

// Where a role may take the protocol to be, going by the labels it has seen and ignoring all values: the subset
// construction, made as far as it is asked for. State 0 is the initial one. It throws GaveUp if it grows too large.
class ViewAutomaton {
 public:
  struct Move {
    LabelId label;
    ViewState target;
  };

  // With exact entries, each state is its own landing.
  enum class Entries : std::uint8_t { AtLandings, Exact };

  ViewAutomaton(const Automaton& automaton, RoleId role, const Deadline& deadline,
                Entries entries = Entries::AtLandings);

  RoleId role() const { return role_; }
  // The states found so far. Asking for the moves of each in turn finds them all.
  std::size_t size() const { return entries_.size(); }
  // Where a straight line of other roles' transitions leads to a join: that join, and otherwise the state itself. A
  // view begins there, so that the branches of a choice in a loop do not each have a view that holds the whole choice.
  StateId landing(StateId state);
  // The landings of the global states just after the role's last message, and all the states that other roles can lead
  // on to. Both sorted.
  const std::vector<StateId>& entries(ViewState view) const { return entries_[view]; }
  const std::vector<StateId>& possible(ViewState view) { return expanded(view).possible; }
  const std::vector<Move>& moves(ViewState view) { return expanded(view).moves; }  // by label
  std::optional<ViewState> after(ViewState view, LabelId label);

  // Whether some path from a global state ends, or goes on for ever, without the role.
  bool may_stop_at(StateId state);
  bool is_final(ViewState view);
  // Whether its turn can still come, however the other roles go on. A final role may be so, outside a loop with an
  // exit.
  bool is_expected(ViewState view);

 private:
  struct Expansion {
    std::vector<StateId> possible;
    std::vector<Move> moves;
  };

  const Expansion& expanded(ViewState view);

  const Automaton& automaton_;
  RoleId role_;
  const Deadline& deadline_;
  bool exact_entries_;
  Numbering<std::vector<StateId>> entries_;
  std::deque<Expansion> expansions_;
  std::unordered_map<StateId, StateId> landings_;
  std::vector<bool> seen_;
  std::vector<bool> may_stop_;
  std::vector<bool> may_act_;
  std::size_t stored_ = 0;
};

// The view automata of all roles, each made when it is first needed.
class Views {
 public:
  Views(const Automaton& automaton, const Deadline& deadline);

  ViewAutomaton& of(RoleId role);
  // Then its view of a run is the whole run.
  bool sees_everything(RoleId role) const { return parts_[role] == interactions_; }

 private:
  const Automaton& automaton_;
  const Deadline& deadline_;
  std::vector<std::unique_ptr<ViewAutomaton>> views_;
  std::vector<std::size_t> parts_;  // the number of interactions that each role takes part in
  std::size_t interactions_ = 0;
};

}  // namespace pavane
