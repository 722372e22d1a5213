#include "automaton/variable_uses.hpp"

#include <algorithm>

namespace pavane {
namespace {

bool rebinds(const Automaton& automaton, TransitionId id, const std::string& name) {
  return std::ranges::count(bound_in(automaton, automaton.transition(id)), name, &Variable::name) > 0;
}

// Finds the longest chains of fields that start at a free variable, looking into the bodies of functions.
class FieldCollector {
 public:
  void visit(const Term& term) {
    if (!visited_.insert(term).second) return;
    const Term part = opened(term);
    const Term* root = &part;
    while (root->op() == Op::Field) root = &(*root)[0];
    if (root->is_variable()) {
      found.push_back(part);
    } else if (part.is_binder()) {
      FieldCollector inner;
      for (const Term& argument : part.arguments()) inner.visit(argument);
      std::ranges::copy_if(inner.found, std::back_inserter(found),
                           [&](const Term& t) { return !mentions(t, part[0].name()); });
    } else {
      for (const Term& argument : part.arguments()) visit(argument);
    }
  }

  std::vector<Term> found;

 private:
  // With a call at its top written out, and a field taken as near to its variable as it can be.
  static Term opened(const Term& term) {
    if (term.op() == Op::Call && term.function()->body) return opened(inlined(term));
    if (term.op() != Op::Field) return term;
    const Term record = opened(term[0]);
    if (record.op() == Op::Record) return opened(record[term.field_index()]);
    if (record.op() != Op::IfThenElse) return term.with_arguments({record});
    return record.with_arguments({record[0], term.with_arguments({record[1]}), term.with_arguments({record[2]})});
  }

  std::unordered_set<Term> visited_;
};

// Follows each path back to where it last bound the name.
std::optional<Term> variable_after_all(const Automaton& automaton, std::vector<TransitionId> pending,
                                       const std::string& name) {
  std::optional<Variable> found;
  std::vector<bool> seen(automaton.states().size());
  while (!pending.empty()) {
    const Transition& transition = automaton.transition(pending.back());
    pending.pop_back();
    const std::vector<Variable> bound = bound_in(automaton, transition);
    if (const auto binding = std::ranges::find(bound.rbegin(), bound.rend(), name, &Variable::name);
        binding != bound.rend()) {
      if (found.value_or(*binding) != *binding) return std::nullopt;
      found = *binding;
    } else if (transition.source == automaton.initial()) {
      return std::nullopt;
    } else if (!seen[transition.source]) {
      seen[transition.source] = true;
      std::ranges::copy(automaton.incoming(transition.source), std::back_inserter(pending));
    }
  }
  return found ? std::optional(Term::variable(*found)) : std::nullopt;
}

}  // namespace

std::vector<Variable> bound_in(const Automaton& automaton, const Transition& transition) {
  std::vector<Variable> variables;
  for (const Iteration& iteration : transition.iterations) {
    for (const LoopParameter& parameter : automaton.loops()[iteration.loop].parameters)
      variables.push_back(parameter.variable);
  }
  if (transition.interaction) std::ranges::copy(transition.interaction->payload, std::back_inserter(variables));
  return variables;
}

std::optional<Term> variable_after(const Automaton& automaton, TransitionId transition, const std::string& name) {
  return variable_after_all(automaton, {transition}, name);
}

std::optional<Term> variable_at(const Automaton& automaton, StateId state, const std::string& name) {
  return state == automaton.initial() ? std::nullopt : variable_after_all(automaton, automaton.incoming(state), name);
}

std::vector<Term> values_used(const Term& term) {
  std::vector<Term> values;
  std::optional<FieldCollector> fields;
  for (const Variable& variable : free_variables(term)) {
    if (variable.sort.kind != Sort::Record) {
      values.push_back(Term::variable(variable));
      continue;
    }
    if (!fields) fields.emplace().visit(term);
    for (const Term& field : fields->found) {
      if (mentions(field, variable.name) && std::ranges::find(values, field) == values.end()) values.push_back(field);
    }
  }
  return values;
}

std::vector<Variable> assertion_inputs(const Automaton& automaton, TransitionId transition) {
  const Interaction& interaction = automaton.interaction(transition);
  const Substitution assigned = automaton.assignments(transition);
  std::vector<Variable> inputs;
  for (const Variable& variable : free_variables(interaction.assertion)) {
    if (std::ranges::count(interaction.payload, variable.name, &Variable::name) > 0) continue;
    const auto argument = assigned.find(variable.name);
    if (argument == assigned.end()) {
      inputs.push_back(variable);
    } else {
      std::ranges::move(free_variables(argument->second), std::back_inserter(inputs));
    }
  }
  return inputs;
}

std::map<std::string, std::shared_ptr<const Function>> functions_without_body(const Automaton& automaton) {
  std::map<std::string, std::shared_ptr<const Function>> functions;
  const auto add = [&](const Term& term) {
    if (!term.has_uninterpreted_call()) return;
    for (const auto& function : functions_called(term)) {
      if (!function->body) functions.emplace(function->name, function);
    }
  };
  for (const Loop& loop : automaton.loops()) add(loop.invariant);
  for (const Transition& transition : automaton.transitions()) {
    if (transition.interaction) add(transition.interaction->assertion);
    for (const Iteration& iteration : transition.iterations) std::ranges::for_each(iteration.arguments, add);
  }
  return functions;
}

VariableUses::VariableUses(const Automaton& automaton) : automaton_(automaton) {
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    for (const Variable& read : free_variables(automaton.guard(id))) readers_[read.name].push_back(transition.source);
    for (const Iteration& iteration : transition.iterations) {
      const auto& parameters = automaton.loops()[iteration.loop].parameters;
      for (std::size_t i = 0; i < parameters.size(); ++i) {
        for (const Variable& read : free_variables(iteration.arguments[i])) {
          readers_[read.name].push_back(transition.source);
          computed_from_[parameters[i].variable.name].insert(read.name);
        }
      }
    }
  }
}

bool VariableUses::is_live(const std::string& name, StateId state) {
  const auto [entry, fresh] = live_.try_emplace(name);
  std::unordered_set<StateId>& live = entry->second;
  std::vector<StateId> work = fresh ? readers_[name] : std::vector<StateId>{};
  while (!work.empty()) {
    const StateId next = work.back();
    work.pop_back();
    if (!live.insert(next).second) continue;
    for (const TransitionId id : automaton_.incoming(next)) {
      if (!rebinds(automaton_, id, name)) work.push_back(automaton_.transition(id).source);
    }
  }
  return live.contains(state);
}

const std::set<std::string, std::less<>>& VariableUses::feeding(LabelId label) {
  const auto [entry, fresh] = feeding_.try_emplace(label);
  if (!fresh) return entry->second;
  std::vector<std::string> work;
  for (const TransitionId id : automaton_.with_label(label)) {
    const Interaction& interaction = automaton_.interaction(id);
    for (const Variable& read : free_variables(interaction.assertion)) {
      if (std::ranges::count(interaction.payload, read.name, &Variable::name) == 0) work.push_back(read.name);
    }
  }
  while (!work.empty()) {
    const std::string name = std::move(work.back());
    work.pop_back();
    if (entry->second.insert(name).second) std::ranges::copy(computed_from_[name], std::back_inserter(work));
  }
  return entry->second;
}

}  // namespace pavane
