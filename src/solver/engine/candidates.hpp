#pragma once

#include <vector>

#include "logic/linear.hpp"
#include "solver/engine/flow_graph.hpp"

namespace pavane {

// What the guards and updates of one loop, and the goals behind it, suggest about its invariants.
struct LoopClues {
  LoopClues(const FlowGraph& graph, const std::vector<Location>& component, const std::vector<Goal>& goals);

  std::vector<Term> formulas;  // comparisons, and negated goals
  std::vector<Constraint> constraints;
  std::vector<Rational> constants;
  std::vector<Rational> steps;
  std::vector<Variable> changed;
};

// Guesses at an invariant over `variables`: bounds, comparisons and flags. All are true of the samples.
std::vector<Term> guess_bounds(const LoopClues& clues, const std::vector<Variable>& variables,
                               const std::vector<Valuation>& samples);

// Bounds on one changing number by a multiple of another, such as sum <= 5 * count, which a quotient of the two needs.
std::vector<Term> guess_ratios(const LoopClues& clues, const std::vector<Variable>& variables,
                               const std::vector<Valuation>& samples);

// The linear equations (Karr, 1976) and the remainders that all samples share, or `false` if there is no sample.
// More samples give weaker guesses, and only finitely often.
std::vector<Term> guess_equations(const std::vector<Variable>& variables, const std::vector<Valuation>& samples);

// The same for equations of degree two, such as total = count * price. There are none for many variables, or if a
// sample is not fit.
std::vector<Term> guess_products(const std::vector<Variable>& variables, const std::vector<Valuation>& samples);
// Whether its numbers are small enough to multiply over and over.
bool fit_for_products(const Valuation& sample);

}  // namespace pavane
