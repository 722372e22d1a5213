#include "semantics/transitions.hpp"

namespace pavane {

bool only_iterates(const Automaton& automaton, StateId state) {
  return !automaton.outgoing(state).empty() && !automaton.transition(automaton.outgoing(state)[0]).interaction;
}

StateId after_iterations(const Automaton& automaton, StateId state) {
  while (only_iterates(automaton, state)) state = automaton.transition(automaton.outgoing(state)[0]).target;
  return state;
}

Substitution values_after(const Automaton& automaton, TransitionId id, std::size_t parts) {
  Substitution values = automaton.assignments(id, parts);
  if (parts <= automaton.transition(id).iterations.size()) return values;
  const std::vector<Variable> payload = automaton.positional_payload(id);
  for (std::size_t i = 0; i < payload.size(); ++i)
    values[automaton.interaction(id).payload[i].name] = Term::variable(payload[i]);
  return values;
}

}  // namespace pavane
