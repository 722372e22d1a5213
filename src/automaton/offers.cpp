#include "automaton/offers.hpp"

#include <algorithm>

namespace pavane {

std::vector<Offering> offerings_of(const Automaton& automaton) {
  const Automaton& written = automaton.as_written() ? *automaton.as_written() : automaton;
  std::vector<Offering> offerings;
  for (StateId state = 0; state < automaton.states().size(); ++state) {
    std::optional<StateId> last_place;
    for (const TransitionId id : automaton.outgoing(state)) {
      if (!automaton.transition(id).interaction) break;
      const StateId place =
          automaton.as_written() ? written.transition(automaton.parts().written_transitions[id]).source : state;
      if (std::exchange(last_place, place) != place) offerings.push_back({state, {}, written.states()[place].span});
      offerings.back().messages.push_back(id);
    }
  }
  return offerings;
}

std::optional<RoleId> sender_at(const Automaton& automaton, StateId state) {
  std::optional<RoleId> sender;
  for (const TransitionId id : automaton.outgoing(state)) {
    const auto& interaction = automaton.transition(id).interaction;
    if (!interaction || (sender && sender != interaction->sender)) return std::nullopt;
    sender = interaction->sender;
  }
  return sender;
}

std::vector<LabelId> labels_at(const Automaton& automaton, StateId state) {
  std::vector<LabelId> labels;
  for (const TransitionId id : automaton.outgoing(state)) {
    if (automaton.label(id) != Automaton::kNoLabel) labels.push_back(automaton.label(id));
  }
  std::ranges::sort(labels);
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  return labels;
}

std::span<const TransitionId> offered_at(const Automaton& automaton, StateId state, LabelId label) {
  const std::vector<TransitionId>& like = automaton.with_label(label);
  const auto source = [&](TransitionId id) { return automaton.transition(id).source; };
  return {std::ranges::lower_bound(like, state, {}, source), std::ranges::upper_bound(like, state, {}, source)};
}

bool is_guarded_message(const Automaton& automaton, TransitionId transition) {
  const auto& interaction = automaton.transition(transition).interaction;
  return interaction && (!interaction->assertion.is_true() || !automaton.guard(transition).is_true());
}

Term assertion_at_source(const Automaton& automaton, TransitionId transition) {
  const Interaction& interaction = automaton.interaction(transition);
  if (interaction.assertion.is_constant()) return interaction.assertion;
  Substitution values = automaton.assignments(transition);
  const std::vector<Variable> payload = automaton.positional_payload(transition);
  for (std::size_t i = 0; i < payload.size(); ++i) values[interaction.payload[i].name] = Term::variable(payload[i]);
  return substitute(interaction.assertion, values);
}

Term offer(const Automaton& automaton, StateId state, LabelId label) {
  std::vector<Term> assertions;
  for (const TransitionId id : offered_at(automaton, state, label))
    assertions.push_back(assertion_at_source(automaton, id));
  return disjoin(assertions);
}

Term guarded_offer(const Automaton& automaton, StateId state, LabelId label) {
  std::vector<Term> guards;
  for (const TransitionId id : offered_at(automaton, state, label)) guards.push_back(automaton.guard(id));
  return disjoin(guards);
}

Term has_payload(const std::vector<Variable>& fields, const std::vector<Value>& payload) {
  std::vector<Term> equations;
  equations.reserve(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i)
    equations.push_back(equal(Term::variable(fields[i]), Term::constant(payload[i], fields[i].sort)));
  return conjoin(equations);
}

std::vector<Variable> state_variables(const Term& term) {
  std::vector<Variable> variables = free_variables(term);
  std::erase_if(variables, [](const Variable& variable) { return variable.name.starts_with('?'); });
  return variables;
}

}  // namespace pavane
