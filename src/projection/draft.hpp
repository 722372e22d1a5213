#pragma once

#include <set>
#include <string>
#include <vector>

#include "projection/local_machine.hpp"
#include "projection/reasoner.hpp"

// A local machine while it is being made. Each state has its own numbered registers, and each edge sets all of its
// target's, so that states can be compared whatever names the protocol uses.
namespace pavane::projection {

struct Register {
  std::string name;  // the one it should have, if that is free
  Sort sort;
  bool parameter = false;  // a loop parameter that the role knows, which stays even if nothing reads it
  bool current = false;    // that parameter has this value in all of the global states
};

// Its terms are over the source's register symbols and the positional payload.
struct DraftEdge {
  LabelId label = 0;
  LocalStateId target = 0;
  Term guard;
  std::vector<Term> arguments;
  std::set<TransitionId> origins;
  std::set<std::string> approximations;
};

struct DraftState {
  bool final = false;
  std::vector<Register> registers;
  std::vector<DraftEdge> edges;
};

struct Draft {
  DraftEdge start;  // has no label and no guard
  std::vector<DraftState> states;

  std::set<std::string> approximations() const;
  std::size_t size_of_guards() const;  // of those that are not just true
};

// Drops the states that no edge leads to and the registers that nothing reads. States are then in breadth-first order
// and registers in the order they were bound, so that those bound at matching places have the same number.
void tidy(Draft& draft);

// Merges the states that have equivalent futures, and the edges that say the same. Takes and leaves a tidy draft.
// Returns whether anything was merged.
bool minimise(Draft& draft, const Automaton& automaton, Reasoner& reasoner);

// Works out what always holds at each state, and drops the edges and the parts of guards that this settles.
void apply_invariants(Draft& draft, Reasoner& reasoner);

// The payload of an edge, under the names that the user gave it.
const std::vector<Variable>& written_payload(const std::set<TransitionId>& origins, const Automaton& automaton);

// Gives the registers names, and writes the assertions as a person would.
LocalMachine finish(const Draft& draft, const Automaton& automaton, RoleId role);

}  // namespace pavane::projection
