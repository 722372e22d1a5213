#pragma once

#include <vector>

#include "logic/linear.hpp"
#include "solver/engine/flow_graph.hpp"

// Guesses at a loop's invariant. All are true of the samples, which are states that runs reach at its head.
namespace pavane {

// What the guards and updates of one loop, and the goals behind it, suggest about its invariants.
struct LoopClues {
  LoopClues(const FlowGraph& graph, const std::vector<Location>& component, const std::vector<Goal>& goals);

  std::vector<Term> claims;    // negated goals
  std::vector<Term> formulas;  // those, and comparisons
  std::vector<Term> products;  // those that are not linear, which are kept apart
  std::vector<Constraint> constraints;
  std::vector<Rational> constants;
  std::vector<Rational> steps;
  std::vector<Variable> changed;
  std::vector<Term> moduli;  // that are not constants
};

// What a guess at one head may mention.
struct Vocabulary {
  Vocabulary(std::vector<Variable> live, const std::vector<Term>& measures);

  bool covers(const Term& term) const;

  std::vector<Variable> variables;
  std::vector<Term> numbers;  // without products and remainders
  std::vector<Term> tests;    // formulas that do not compare numbers
  std::vector<Term> others;   // the variables, and the fields of records, that are not numbers or records
};

// Bounds, comparisons, flags, sums of counters that wrap, and the values that strings and enums stay among.
std::vector<Term> guess_bounds(const LoopClues& clues, const Vocabulary& words, const std::vector<Valuation>& samples);

// That one test or comparison implies another, such as that a key is in a map once a flag is set.
std::vector<Term> guess_implications(const LoopClues& clues, const Vocabulary& words,
                                     const std::vector<Valuation>& samples);

// The values of a number in those samples that give it one.
std::vector<Rational> sampled(const Term& number, const std::vector<Valuation>& samples);
void drop_refuted(std::vector<Term>& guesses, const std::vector<Valuation>& samples);
// Such a value tells nothing of the loop, and its digits would choke the solver.
bool has_run_away(const Rational& value);

}  // namespace pavane
