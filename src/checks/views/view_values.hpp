#pragma once

#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "automaton/variable_uses.hpp"
#include "semantics/view_automaton.hpp"
#include "solver/solver.hpp"
#include "support/budget.hpp"

namespace pavane {

// The values that a role can compute from its view, found without a solver by value numbering (Kildall, 1973) on its
// view automaton. Each state of that automaton has symbols for values that the view determines, and a variable is known
// at a global state in it if every run there makes it equal to the same term over those symbols.
class ViewValues {
 public:
  // Whose equations may give a value away. Other roles' hold only of the messages that have really been sent.
  enum class Equations : std::uint8_t { OfOwnMessages, OfAllMessages };

  ViewValues(const Automaton& automaton, ViewAutomaton& view, VariableUses& uses, Solver& solver, Equations equations);

  // Whether the view determines every variable of the term, whenever a run is at `state`.
  bool determines(StateId state, const Term& term) const;
  // The states where the role might confuse the payloads that this label accepts with those at another state.
  const std::set<StateId>& disputed(LabelId label);

 private:
  using Knowns = std::map<StateId, Substitution>;
  // One of the role's transitions, with what is known at its source and at its landing.
  struct Way {
    TransitionId transition;
    const Substitution* before;
    Substitution after;
  };

  void spread(ViewState view);
  std::vector<Term> tests_for(const std::vector<Way>& ways);
  Substitution merged(std::vector<Way> ways);
  void arrive(ViewState view, Knowns knowns);
  Substitution after(TransitionId id, Substitution values, bool visible);
  Substitution at_landing(StateId state, Substitution values);
  bool accept_the_same(ViewState view, const std::vector<StateId>& states, LabelId label);

  const Automaton& automaton_;
  ViewAutomaton& view_;
  VariableUses& uses_;
  Solver& solver_;
  Equations equations_;
  std::unordered_map<ViewState, Knowns> at_entries_;
  std::unordered_map<ViewState, Knowns> within_;
  Knowns before_landings_;  // only which variables are known matters
  std::unordered_map<StateId, std::vector<ViewState>> views_with_;
  std::set<ViewState> pending_;
  std::map<LabelId, std::set<StateId>> disputed_;
  Budget budget_;
};

}  // namespace pavane
