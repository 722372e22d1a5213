#pragma once

#include <optional>
#include <vector>

#include "automaton/variable_uses.hpp"
#include "semantics/transitions.hpp"
#include "support/budget.hpp"

namespace pavane::well_formed {

// Messages that were sent before their turn in the order as written, earliest first.
using Ahead = std::vector<LabelId>;
// A bit for each message of an Ahead that has not yet been met on a path.
using Unmet = std::uint64_t;

// Rule [Pass] read on labels: which messages may have been sent while the written order stands at a state.
class EarlyLabels {
 public:
  EarlyLabels(const Automaton& automaton, Budget& budget) : automaton_(automaton), budget_(budget) {}

  bool permits(StateId state, const Ahead& ahead);

  static Unmet all_of(const Ahead& ahead) { return (Unmet{1} << ahead.size()) - 1; }
  const Interaction& example(LabelId label) const { return message_in(automaton_, label); }
  // The index of the role's first unmet message.
  std::optional<std::size_t> next_of(RoleId role, const Ahead& ahead, Unmet unmet) const;
  // The same for the role that sends at the state: that message picks the branch.
  std::optional<std::size_t> due(StateId state, const Ahead& ahead, Unmet unmet) const;
  std::optional<TransitionId> branch(StateId state, LabelId label) const;

 private:
  class Probing;

  const Automaton& automaton_;
  Budget& budget_;
  std::optional<VariableUses> uses_;
};

}  // namespace pavane::well_formed
