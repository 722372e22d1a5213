#pragma once

#include <string>
#include <vector>

#include "solver/engine/flow_graph.hpp"

namespace pavane {

// One edge taken from symbolic values. Its inputs and computed values become new variables, named with `suffix`.
struct SymbolicStep {
  SymbolicStep(const FlowGraph& graph, EdgeId id, const Substitution& before, const std::string& suffix);

  std::vector<Variable> inputs;
  Term guard;
  std::vector<Term> definitions;  // of the computed values
  Substitution after;             // for each variable that is live at the target
};

// Gives each of `inputs` a new name with `suffix`, in `values` and in the result.
std::vector<Variable> rename_inputs(const std::vector<Variable>& inputs, const std::string& suffix,
                                    Substitution& values);
// A variable for the value of `variable` at one point.
Term version_of(const Variable& variable, const std::string& suffix);
// An input that the model leaves open may have any value.
std::vector<Value> values_in(const Valuation& model, const std::vector<Variable>& variables);
Substitution constants_for(const std::vector<Variable>& variables, const Valuation& values);

}  // namespace pavane
