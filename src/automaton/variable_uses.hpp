#pragma once

#include <map>
#include <set>
#include <string>
#include <unordered_set>
#include <vector>

#include "automaton/automaton.hpp"

namespace pavane {

// The variables whose values at its source the transition's assertion depends on.
std::vector<Variable> assertion_inputs(const Automaton& automaton, TransitionId transition);

// In the order that it binds them.
std::vector<Variable> bound_in(const Automaton& automaton, const Transition& transition);
// The variable with this name, if every path binds it with one sort.
std::optional<Term> variable_after(const Automaton& automaton, TransitionId transition, const std::string& name);
std::optional<Term> variable_at(const Automaton& automaton, StateId state, const std::string& name);

// What must be known to evaluate a term: its free variables, but of a record only the fields that it uses, as
// `m.amount`.
std::vector<Term> values_used(const Term& term);

// Those that its assertions, invariants and updates call, by name.
std::map<std::string, std::shared_ptr<const Function>> functions_without_body(const Automaton& automaton);

// Where an automaton's variables matter. Answers are worked out when first asked for.
class VariableUses {
 public:
  explicit VariableUses(const Automaton& automaton);

  // Whether some path from the state reads the variable before binding it again.
  bool is_live(const std::string& name, StateId state);
  // The variables that the assertions of like interactions read, and those that iterations compute them from.
  const std::set<std::string, std::less<>>& feeding(LabelId label);

 private:
  const Automaton& automaton_;
  std::map<std::string, std::vector<StateId>> readers_;
  std::map<std::string, std::set<std::string>> computed_from_;
  std::map<std::string, std::unordered_set<StateId>> live_;
  std::map<LabelId, std::set<std::string, std::less<>>> feeding_;
};

}  // namespace pavane
