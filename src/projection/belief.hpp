#pragma once

#include <vector>

#include "projection/reasoner.hpp"
#include "projection/role_graph.hpp"

namespace pavane::projection {

// The values that the protocol's variables may have at one state, given what the role has seen.
struct Belief {
  Substitution known;  // global symbols, each with its value in terms of what was seen
  Term rest;           // about the other global symbols, and about what must have been seen for a run to be here

  // Moves the variables that `rest` defines into `known`.
  static Belief of(Substitution known, const Term& rest);

  bool impossible() const { return rest.is_false(); }
  Term formula() const;
  // The conjuncts of `rest` without a global symbol, and those with one.
  Term condition() const;
  Term uncertainty() const;
  bool operator==(const Belief&) const = default;
};

// "The protocol may be here, with such values."
struct Possibility {
  StateId state = 0;
  Belief belief;
  bool operator==(const Possibility&) const = default;
};

// The strongest belief after a transition, about the variables kept at its target.
Belief after(const Belief& belief, TransitionId transition, const RoleGraph& graph, Reasoner& reasoner);
// The disjunction, of at least one.
Belief either(std::vector<Belief> beliefs, Reasoner& reasoner);
// Applies `change` to each term of the belief.
Belief rewritten(const Belief& belief, const std::function<Term(const Term&)>& change);

// A sentence for LocalMachine::approximations: at this state, something about the variables of `lost` is forgotten.
std::string loss_note(const RoleGraph& graph, StateId state, const Term& lost, const std::string& reason);

}  // namespace pavane::projection
