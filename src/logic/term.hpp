#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "logic/value.hpp"

namespace pavane {

// And, Or, Add and Mul take two or more arguments. A quantifier's arguments are its variable and its body.
enum class Op : std::uint8_t {
  Constant,
  Variable,
  Not,
  And,
  Or,
  Implies,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Negate,
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Length,
  ToReal,
  Exists,
  ForAll,
};

// An immutable, shared, well-sorted expression. Copies are cheap and equality is structural.
class Term {
 public:
  Term();  // true
  static Term boolean(bool value);
  static Term integer(Integer value);
  static Term constant(Value value, Sort sort);
  static Term variable(Variable variable);
  // Keeps the shape it is given. The caller has checked sorts; ints beside a real are converted here.
  static Term make(Op op, std::vector<Term> arguments);

  Op op() const;
  const Sort& sort() const;
  const std::vector<Term>& arguments() const;
  const Term& operator[](std::size_t index) const { return arguments()[index]; }
  const Value& value() const;           // of a Constant
  const Variable& as_variable() const;  // of a Variable
  const std::string& name() const { return as_variable().name; }

  bool is_constant() const { return op() == Op::Constant; }
  bool is_variable() const { return op() == Op::Variable; }
  bool is_quantifier() const { return op() == Op::Exists || op() == Op::ForAll; }
  bool is_comparison() const { return op() >= Op::Equal && op() <= Op::GreaterEqual; }
  bool is_true() const;
  bool is_false() const;
  bool has_quantifier() const;
  // The number of nodes if nothing were shared. It saturates.
  std::size_t size() const;
  std::size_t hash() const;
  bool operator==(const Term& other) const;

 private:
  struct Node;
  explicit Term(std::shared_ptr<const Node> node) : node_(std::move(node)) {}
  std::shared_ptr<const Node> node_;
};

// These fold constants and flatten, but reorder nothing.
Term negate(const Term& formula);
Term conjoin(const std::vector<Term>& formulas);
Term disjoin(const std::vector<Term>& formulas);
Term equal(const Term& left, const Term& right);
Term exists(const std::vector<Variable>& variables, const Term& body);

// The top-level conjuncts; none for `true`.
std::vector<Term> conjuncts(const Term& formula);
// Each free variable once, in order of first occurrence.
std::vector<Variable> free_variables(const Term& term);
bool mentions(const Term& term, std::string_view variable);
// Calls `test` on the term and all its parts, outermost first, until it returns true. Shared parts may come only once.
bool has_subterm(const Term& term, const std::function<bool(const Term&)>& test);

// All of these replace free variables at once, and never capture.
using Substitution = std::map<std::string, Term, std::less<>>;
Term substitute(const Term& term, const std::function<std::optional<Term>(const Variable&)>& replacement);
Term substitute(const Term& term, const Substitution& substitution);
Term substitute(const Term& term, const Valuation& values);

// In the syntax of assertions, so that it reads back with the same meaning and no warning.
std::string to_string(const Term& term);

}  // namespace pavane

template <>
struct std::hash<pavane::Term> {
  std::size_t operator()(const pavane::Term& term) const { return term.hash(); }
};
