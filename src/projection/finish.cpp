#include <algorithm>

#include "logic/simplify.hpp"
#include "projection/draft.hpp"
#include "projection/wording.hpp"

namespace pavane::projection {
namespace {

class Finisher {
 public:
  Finisher(const Draft& draft, const Automaton& automaton, RoleId role)
      : draft_(draft), automaton_(automaton), role_(role) {
    for (const Transition& transition : automaton.transitions()) {
      if (!transition.interaction) continue;
      for (const Variable& variable : transition.interaction->payload) written_names_.insert(variable.name);
    }
    for (const Loop& loop : automaton.loops()) {
      for (const LoopParameter& parameter : loop.parameters) written_names_.insert(parameter.variable.name);
    }
    for (const DraftState& state : draft.states) variables_.push_back(variables_of(state));
  }

  LocalMachine result() const {
    LocalMachine machine{automaton_.name(), automaton_.roles()[role_]};
    machine.initial_updates = updates(draft_.start, {}, {});
    for (LocalStateId id = 0; id < draft_.states.size(); ++id) {
      machine.states.push_back({draft_.states[id].final, parameters(id)});
      for (const DraftEdge& edge : draft_.states[id].edges) machine.transitions.push_back(transition(id, edge));
    }
    const std::set<std::string> approximations = draft_.approximations();
    machine.approximations.assign(approximations.begin(), approximations.end());
    machine.exact_sends = approximations.empty();
    return machine;
  }

 private:
  // For each register, the names that a payload binds on an edge that still reads the register.
  std::vector<std::set<std::string>> overwritten(const DraftState& state) const {
    std::vector<std::set<std::string>> names(state.registers.size());
    for (const DraftEdge& edge : state.edges) {
      const auto read = [&](const Term& term) {
        for (const Variable& symbol : symbols_in(term, is_register)) {
          for (const Variable& bound : written_payload(edge.origins, automaton_)) {
            names[register_index(symbol)].insert(bound.name);
          }
        }
      };
      read(edge.guard);
      std::ranges::for_each(edge.arguments, read);
    }
    return names;
  }

  // Of two registers that want one name, a parameter gets it, or else the newer. The other is `x_old`.
  std::vector<Variable> variables_of(const DraftState& state) const {
    const std::vector<std::set<std::string>> unfit = overwritten(state);
    std::vector<Variable> variables(state.registers.size());
    std::set<std::string> taken;
    for (const bool parameters : {true, false}) {
      for (std::size_t index = variables.size(); index-- > 0;) {
        const Register& stored = state.registers[index];
        if (stored.parameter != parameters) continue;
        std::string name = stored.name;
        for (int tries = 1;
             taken.contains(name) || unfit[index].contains(name) || (tries > 1 && written_names_.contains(name));
             ++tries) {
          name = stored.name + "_old" + (tries > 1 ? std::to_string(tries) : "");
        }
        taken.insert(name);
        variables[index] = {name, stored.sort};
      }
    }
    return variables;
  }

  std::vector<Update> parameters(LocalStateId state) const {
    std::vector<Update> found;
    for (std::size_t index = 0; index < variables_[state].size(); ++index) {
      const Register& stored = draft_.states[state].registers[index];
      if (stored.current) found.push_back({{stored.name, stored.sort}, Term::variable(variables_[state][index])});
    }
    std::ranges::sort(found, {}, &Update::variable);
    return found;
  }

  static Term named(const Term& term, const std::vector<Variable>& stored, const std::vector<Variable>& payload) {
    return substitute(term, [&](const Variable& symbol) {
      return std::optional(
          Term::variable(is_payload(symbol) ? payload[payload_index(symbol)] : stored[register_index(symbol)]));
    });
  }

  std::vector<Update> updates(const DraftEdge& edge, const std::vector<Variable>& stored,
                              const std::vector<Variable>& payload) const {
    std::vector<Update> found;
    for (std::size_t index = 0; index < edge.arguments.size(); ++index) {
      const Variable& variable = variables_[edge.target][index];
      const Term value = named(edge.arguments[index], stored, payload);
      if (value == Term::variable(variable)) continue;
      found.push_back({variable, value.sort().kind == Sort::Bool ? reworded(value, payload, {}) : simplify(value)});
    }
    std::ranges::sort(found, {}, &Update::variable);
    return found;
  }

  LocalTransition transition(LocalStateId source, const DraftEdge& edge) const {
    const Interaction& first = automaton_.interaction(*edge.origins.begin());
    const bool sends = first.sender == role_;
    const std::vector<Variable>& payload = written_payload(edge.origins, automaton_);
    std::vector<Term> written;
    for (const TransitionId origin : edge.origins) written.push_back(automaton_.interaction(origin).assertion);
    return {.source = source,
            .target = edge.target,
            .action = sends ? LocalTransition::Action::Send : LocalTransition::Action::Receive,
            .peer = automaton_.roles()[sends ? first.receiver : first.sender],
            .label = first.tag,
            .payload = payload,
            .assertion = reworded(named(edge.guard, variables_[source], payload), payload, written),
            .updates = updates(edge, variables_[source], payload),
            .origins = {edge.origins.begin(), edge.origins.end()}};
  }

  const Draft& draft_;
  const Automaton& automaton_;
  RoleId role_;
  std::set<std::string> written_names_;
  std::vector<std::vector<Variable>> variables_;  // for each state's registers
};

}  // namespace

LocalMachine finish(const Draft& draft, const Automaton& automaton, RoleId role) {
  return Finisher(draft, automaton, role).result();
}

}  // namespace pavane::projection
