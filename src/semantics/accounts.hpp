#pragma once

#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "automaton/automaton.hpp"
#include "semantics/numbering.hpp"
#include "support/budget.hpp"

namespace pavane {

// A label, doubled, and one more if the message is taken rather than sent.
using Deed = std::uint32_t;

inline Deed deed_for(LabelId label, bool takes) { return 2 * label + (takes ? 1 : 0); }
inline bool is_taking(Deed deed) { return deed % 2 == 1; }

// The ways in which the roles' views can fit a run of an automaton without values. Each is a state, and then what the
// roles have done beyond the run to it, role by role. It is moved on as far as the views settle, so it stays small
// while the roles keep together.
class Accounts {
 public:
  Accounts(const Automaton& plain, Budget& budget) : plain_(plain), budget_(budget) {}

  // Sets of accounts are numbered, and 0 is the empty one.
  std::uint32_t at_start() { return sets_.number({accounts_.number({plain_.initial()})}); }
  std::uint32_t after(std::uint32_t set, Deed deed);
  // For each role that some account waits for: the most deeds that have piled up in such an account.
  std::map<RoleId, std::size_t> awaited(std::uint32_t set);

 private:
  using Numbers = std::vector<std::uint32_t>;

  struct Ways {
    Numbers next;                 // after each transition that nobody's view rules out
    std::vector<RoleId> awaited;  // the roles of those transitions that have done nothing more
  };

  RoleId doer_of(Deed deed) const;
  const Ways& ways(std::uint32_t number);
  bool can_go_first(LabelId label, StateId state);
  std::set<StateId> states_that_hold_back(LabelId label);
  bool fits(std::uint32_t start);
  void settle(std::uint32_t number, Numbers& result);

  const Automaton& plain_;
  Budget& budget_;
  Numbering<Numbers> accounts_;
  SetNumbering sets_;
  std::map<std::uint32_t, Ways> ways_;
  std::map<LabelId, std::set<StateId>> holding_back_;
  std::unordered_map<std::uint32_t, bool> fitting_;
};

}  // namespace pavane
