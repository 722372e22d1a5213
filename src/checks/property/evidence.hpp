#pragma once

#include "checks/context.hpp"
#include "checks/property/ending.hpp"

// A run that the engine has found is read once more against the property's definition, on the evaluator's values and
// without the monitor. These fill in the obligation, and throw GaveUp if the run does not show what it should.
namespace pavane::property {

// Of `never`, `needs`, `never … after` and `leads to`.
void show_finite_fault(Context& context, const Property& property, const Witness& witness, Obligation& obligation);
// Of `leads to` and `ends`.
void show_endless_fault(Context& context, const Property& property, const Ending& ending, Obligation& obligation);
// Of `possible`.
void show_possibility(Context& context, const Property& property, const Witness& witness, Obligation& obligation);

// Under the names that the `forall` gives its variables.
Term as_written(const Term& term, const Property& property);
// "k = 1"
std::string bound_values(const Property& property, const Valuation& bound);

}  // namespace pavane::property
