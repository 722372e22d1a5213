#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "automaton/variable_uses.hpp"
#include "checks/well_formed/work_budget.hpp"

namespace pavane::well_formed {

// Messages that were sent before their turn in the order as written, earliest first.
using Ahead = std::vector<LabelId>;
// A bit for each message of an Ahead that has not yet been met on a path.
using Unmet = std::uint64_t;
inline constexpr std::size_t kMostAhead = 63;

// Rule [Pass] on labels: which messages may have been sent while the written order stands at a state.
class PassRule {
 public:
  PassRule(const Automaton& automaton, WorkBudget& budget) : automaton_(automaton), budget_(budget) {}

  // Whether, on every path from the state, these are the next messages of their roles, they stay reachable, and their
  // assertions mention nothing that the messages passed over bind.
  bool permits(StateId state, const Ahead& ahead);

  static Unmet all_of(const Ahead& ahead) { return (Unmet{1} << ahead.size()) - 1; }
  const Interaction& example(LabelId label) const { return automaton_.interaction(automaton_.with_label(label)[0]); }
  // The index of the role's first unmet message.
  std::optional<std::size_t> next_of(RoleId role, const Ahead& ahead, Unmet unmet) const;
  // The same for the role that sends at the state: that message picks the branch.
  std::optional<std::size_t> due(StateId state, const Ahead& ahead, Unmet unmet) const;
  std::optional<TransitionId> branch(StateId state, LabelId label) const;

 private:
  struct Probe {
    StateId state = 0;
    Unmet unmet = 0;
    std::set<std::string> unbound;  // variables whose values depend on a message that was passed over

    bool operator<(const Probe& other) const;
  };

  // False if the path leads astray.
  bool advance(const Probe& probe, const Ahead& ahead, std::vector<Probe>& next);
  Probe through_iterations(const Probe& probe, TransitionId id) const;

  const Automaton& automaton_;
  WorkBudget& budget_;
  std::optional<VariableUses> uses_;
  std::set<std::string> mentioned_;  // by the messages in question, or by the loop arguments behind those
};

}  // namespace pavane::well_formed
