#include "solver/engine/symbolic_step.hpp"

#include <algorithm>

#include "logic/simplify.hpp"

namespace pavane {

Term version_of(const Variable& variable, const std::string& suffix) {
  return Term::variable({variable.name + "@" + suffix, variable.sort});
}

std::vector<Variable> rename_inputs(const std::vector<Variable>& inputs, const std::string& suffix,
                                    Substitution& values) {
  std::vector<Variable> renamed;
  renamed.reserve(inputs.size());
  for (const Variable& input : inputs)
    renamed.push_back((values[input.name] = version_of(input, suffix)).as_variable());
  return renamed;
}

std::vector<Value> values_in(const Valuation& model, const std::vector<Variable>& variables) {
  std::vector<Value> values;
  for (const Variable& variable : variables) {
    const auto found = model.find(variable.name);
    values.push_back(found == model.end() ? default_value(variable.sort) : found->second);
  }
  return values;
}

Substitution constants_for(const std::vector<Variable>& variables, const Valuation& values) {
  Substitution constants;
  for (const Variable& variable : variables)
    constants[variable.name] = Term::constant(values.at(variable.name), variable.sort);
  return constants;
}

SymbolicStep::SymbolicStep(const FlowGraph& graph, EdgeId id, const Substitution& before, const std::string& suffix) {
  const Edge& edge = graph.edge(id);
  Substitution values = before;
  // An input takes the name of the variable that stores it, which is the one that people know.
  for (const Variable& input : edge.inputs) {
    const auto store = std::ranges::find(edge.updates, Term::variable(input), &Assignment::value);
    values[input.name] = version_of(store == edge.updates.end() ? input : store->variable, suffix);
    inputs.push_back(values[input.name].as_variable());
  }
  guard = substitute(edge.guard, values);
  for (const auto& [variable, expression] : edge.updates) {
    Term value = simplify(substitute(expression, values));
    if (!value.is_constant() && !value.is_variable()) {
      const Term version = version_of(variable, suffix);
      definitions.push_back(equal(version, value));
      value = version;
    }
    after[variable.name] = value;
  }
  for (const Variable& variable : graph.live(edge.target)) {
    if (!after.contains(variable.name)) after.insert(values.extract(variable.name));
  }
}

}  // namespace pavane
