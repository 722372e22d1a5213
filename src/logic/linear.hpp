#pragma once

#include <optional>
#include <vector>

#include "logic/range.hpp"
#include "logic/term.hpp"

namespace pavane {

// An atom is a variable, or a term that linear arithmetic cannot see into, such as x * y or len(s).
struct Summand {
  Term atom;
  Rational factor;
  bool operator==(const Summand&) const = default;
};

// A sum in canonical form: each atom once, in a fixed order, with a factor that is not zero.
struct Linear {
  std::vector<Summand> summands;
  Rational constant;

  static Linear of(const Term& number);
  void add(const Linear& other, const Rational& times);
  Rational factor_of(const Term& atom) const;
  // Every atom is an int and every number whole.
  bool integral() const;
  Term to_term(const Sort& sort) const;
};

// `sum` lies in `range`. The sum has whole, coprime factors, the first positive, and no constant.
struct Constraint {
  Linear sum;
  Range range;

  // From a comparison of numbers, or from comparisons about one sum joined by and, or and not.
  static std::optional<Constraint> of(const Term& formula);
  // `difference comparison 0`
  static Constraint comparing(Linear difference, Op comparison);
  bool is_about(const Term& atom) const { return sum.summands.size() == 1 && sum.summands[0].atom == atom; }
  Term to_term() const;
};

Term number(const Rational& value, const Sort& sort);
// Whether this node multiplies two unknowns, or divides by one.
bool is_nonlinear(const Term& term);
// A fixed total order, with variables first and by name.
bool term_before(const Term& a, const Term& b);

}  // namespace pavane
