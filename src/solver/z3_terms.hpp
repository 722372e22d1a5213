#pragma once

#include <z3++.h>

#include <map>
#include <optional>
#include <unordered_map>

#include "logic/pattern.hpp"
#include "logic/term.hpp"
#include "solver/z3_backend.hpp"

namespace pavane {

// Simplified terms to Z3 and back.
//
// All stays in arithmetic with free functions, where Z3 is quick and reliable. An enum is its member's number, and a
// record the row of its fields. A string, an opaque value or a collection is an integer identity, and what looks into
// one is a free function of it. That is exact for a basic term, whose quantifiers over strings `simplify` has removed.
// For any other it forgets facts, which solver/data/ supplies as they are needed, and it never adds a false one.
class Z3Terms {
 public:
  explicit Z3Terms(z3::context& context, Strings strings = Strings::AsIdentities)
      : context_(context), strings_(strings), axioms_(context) {}

  // Of any sort but a record.
  z3::expr translate(const Term& term);
  // What must be asserted beside the translated terms.
  const z3::expr_vector& axioms() const { return axioms_; }
  // As GroundAnswer::values describes them. Nothing if one is irrational, or a string too long to write down.
  std::optional<std::vector<Value>> read_values(const z3::model& model, const std::vector<Term>& terms);
  // Nothing if Z3 used an operator that basic terms lack. `bound` gives the meaning of its free de Bruijn variables.
  std::optional<Term> read(const z3::expr& expression, const std::vector<Term>& bound = {});

 private:
  static constexpr const char* kLengthFunction = "?length";

  // One expression for each plain value in a term, so one in all unless it is a record.
  using Row = std::vector<z3::expr>;

  const Row& row(const Term& term);
  Row build_row(const Term& term);
  z3::expr build(const Term& term);
  z3::expr build_constant(const Term& term);
  z3::expr build_expression(const Pattern::Tree& tree);
  z3::expr less(const Term& left, const Term& right);
  z3::expr same(const Term& left, const Term& right);
  z3::expr text_literal(std::u32string_view codes);
  z3::expr length_of(const z3::expr& string);
  z3::sort sort_for(const Sort& sort);
  // A free function of the term's arguments, or a constant for a variable.
  Row free_row(const Term& term, const std::string& name);
  void restrict_to(const Sort& sort, const z3::expr& value);

  std::optional<Value> read_value(const z3::model& model, Row::const_iterator& next, const Sort& sort);
  std::optional<Value> read_symbol(const z3::model& model, const z3::expr& identity, const Sort& sort);
  std::optional<Term> read_application(const z3::expr& expression, std::vector<Term> arguments) const;

  z3::context& context_;
  Strings strings_;
  z3::expr_vector axioms_;
  std::unordered_map<Term, Row> translated_;
  std::unordered_map<unsigned, Term> variables_;  // by Z3's id
  std::vector<Term> literals_;                    // a string or opaque literal's identity is its index here
  std::map<std::pair<Sort, Integer>, Value> made_up_;
  std::map<std::pair<Sort, std::size_t>, std::size_t> made_up_counts_;  // by length
};

}  // namespace pavane
