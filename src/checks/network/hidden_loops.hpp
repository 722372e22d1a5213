#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "automaton/automaton.hpp"
#include "solver/solver.hpp"

namespace pavane {

// The loops that the other roles can go round without one role, and whether the values can close every way out of them.
// To get stuck counts as a way out.
class HiddenLoops {
 public:
  HiddenLoops(const Automaton& automaton, RoleId role, Solver& solver);

  // False unless the state is a join on such a loop, with no way out that is open whatever the values are.
  bool may_trap(StateId state) const;
  // Values with which there is a way out. They include those that need at most this many rounds.
  Term way_out(StateId state, int rounds);
  // Asks `ends`, once, about the transitions of the loops that the state is on. If every run leaves them, or stops,
  // they are no trap from then on.
  void release_if(StateId state, const std::function<bool(const std::vector<TransitionId>&)>& ends);

 private:
  bool stays(TransitionId id) const;
  Term before(TransitionId id, const Term& after);

  const Automaton& automaton_;
  RoleId role_;
  Solver& solver_;
  std::vector<std::uint32_t> components_;  // strongly connected, by state
  std::vector<bool> can_always_leave_;
  std::set<std::uint32_t> asked_to_end_;  // components
  std::map<StateId, Term> ways_out_;
  std::map<std::uint32_t, int> rounds_;  // by component
};

}  // namespace pavane
