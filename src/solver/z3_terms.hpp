#pragma once

#include <z3++.h>

#include <map>
#include <optional>
#include <unordered_map>

#include "logic/term.hpp"

namespace pavane {

// Terms to Z3 and back.
//
// Strings can only be compared and measured, so each is an integer identity, with a function for its length. That
// keeps every query in arithmetic, where Z3 is quick and reliable even for a length of a million. Quantifiers over
// strings must have been removed by `simplify`. Opaque values are integers too.
class Z3Terms {
 public:
  explicit Z3Terms(z3::context& context) : context_(context), axioms_(context) {}

  z3::expr translate(const Term& term);
  // What must be asserted beside the translated terms.
  const z3::expr_vector& axioms() const { return axioms_; }
  // Nothing if a value is irrational or a string too long to write down.
  std::optional<Valuation> read_model(const z3::model& model, const std::vector<Variable>& variables);
  // Nothing if Z3 used an operator that terms lack. `bound` gives the meaning of its free de Bruijn variables.
  std::optional<Term> read(const z3::expr& expression, const std::vector<Term>& bound = {});

 private:
  z3::expr build(const Term& term);
  z3::expr build_constant(const Term& term);
  z3::expr build_variable(const Variable& variable);
  z3::expr length_of(const z3::expr& string);
  std::optional<Value> read_symbol(const z3::model& model, const z3::expr& identity, const Sort& sort,
                                   std::map<std::pair<Sort, Integer>, Value>& made_up);
  std::optional<Term> read_application(const z3::expr& expression, std::vector<Term> arguments) const;

  z3::context& context_;
  z3::expr_vector axioms_;
  std::unordered_map<Term, z3::expr> translated_;
  std::unordered_map<unsigned, Term> variables_;  // by Z3's id
  std::vector<Term> literals_;                    // a string or opaque literal's identity is its index here
};

}  // namespace pavane
