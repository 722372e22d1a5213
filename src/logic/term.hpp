#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "logic/operators.hpp"
#include "logic/value.hpp"

namespace pavane {

class Pattern;

// An immutable, shared, well-sorted expression. Copies are cheap and equality is structural.
class Term {
 public:
  Term();  // true
  static Term boolean(bool value);
  static Term integer(Integer value);
  static Term constant(Value value, Sort sort);
  // Equal to `constant` in every way, but printed as `name`.
  static Term named_constant(std::string name, const Term& constant);
  static Term variable(Variable variable);
  // These keep the shape that they are given. The caller has checked sorts; an int where a real is wanted is
  // converted here, and `+`, `-` and `<=` take their `overloaded` meanings.
  static Term make(Op op, std::vector<Term> arguments);
  static Term field(Term record, std::size_t index);
  static Term record(Sort sort, std::vector<Term> fields);
  static Term matches(Term text, std::shared_ptr<const Pattern> pattern);
  static Term call(std::shared_ptr<const Function> function, std::vector<Term> arguments);
  // The same operation on other arguments. Unlike `make`, it serves for every operator.
  Term with_arguments(std::vector<Term> arguments) const;

  Op op() const;
  const Sort& sort() const;
  const std::vector<Term>& arguments() const;
  const Term& operator[](std::size_t index) const { return arguments()[index]; }
  const Value& value() const;                                     // of a Constant
  const Variable& as_variable() const;                            // of a Variable
  const std::string& name() const { return as_variable().name; }  // of a Variable, or a named Constant
  std::size_t field_index() const;                                // of a Field
  std::shared_ptr<const Pattern> pattern() const;                 // of a Matches
  std::shared_ptr<const Function> function() const;               // of a Call

  bool is_constant() const { return op() == Op::Constant; }
  bool is_variable() const { return op() == Op::Variable; }
  bool is_quantifier() const { return op() == Op::Exists || op() == Op::ForAll; }
  // Its first argument is a variable that is bound in the others.
  bool is_binder() const { return is_quantifier() || op() == Op::Count; }
  bool is_comparison() const { return traits(op()).family == Family::Comparison; }
  bool is_true() const;
  bool is_false() const;
  // These three look into the bodies of functions too.
  bool has_quantifier() const;
  bool has_uninterpreted_call() const;
  // It has only connectives, quantifiers, `+ - * / %` and comparisons, and strings are only equated and measured.
  bool is_basic() const;
  // The number of nodes if nothing were shared, with a function's body counted for each call. It saturates.
  std::size_t size() const;
  std::size_t hash() const;
  bool operator==(const Term& other) const;

 private:
  struct Node;
  explicit Term(std::shared_ptr<const Node> node) : node_(std::move(node)) {}
  static Term finish(std::shared_ptr<Node> node, std::vector<Term> arguments);
  std::shared_ptr<const Node> node_;
};

// Within one protocol, a name stands for one function.
struct Function {
  std::string name;
  std::vector<Variable> parameters;
  Sort result;
  std::optional<Term> body;  // over the parameters, and of the result's sort; without it the function is uninterpreted
  bool injective = false;
  Term guarantee;  // what is assumed of each result where there is no body: over the parameters and `result_variable()`

  Variable result_variable() const { return {"?result", result}; }
};

// These fold constants and flatten, but reorder nothing.
Term negate(const Term& formula);
Term conjoin(const std::vector<Term>& formulas);
Term disjoin(const std::vector<Term>& formulas);
Term equal(const Term& left, const Term& right);
Term conditional(const Term& condition, const Term& then, const Term& otherwise);
Term exists(const std::vector<Variable>& variables, const Term& body);

// `exists v in domain . body` is `exists v . v in domain && body`, and `forall` is the same with `=>`. The domain is
// a collection or a Range, and a variable of the same name in it is the one outside.
Term quantify_over(Op quantifier, const Variable& variable, const Term& domain, const Term& body);
// A list counts its positions, and a map its keys.
Term count_over(const Variable& variable, const Term& domain, const Term& body);

struct BoundedForm {
  Term domain;  // it does not mention the variable
  Term body;
};
// Takes apart a Count, or a quantifier as `quantify_over` makes it or `simplify` leaves it.
std::optional<BoundedForm> bounded_form(const Term& binder);

// The body of the function, or what it guarantees, for the arguments of this call.
Term inlined(const Term& call);
Term guarantee_of(const Term& call);
// Each function that the term calls, at any depth, once; a function comes after those that it calls.
std::vector<std::shared_ptr<const Function>> functions_called(const Term& term);

// The top-level conjuncts; none for `true`.
std::vector<Term> conjuncts(const Term& formula);
// Each free variable once, in order of first occurrence.
std::vector<Variable> free_variables(const Term& term);
bool mentions(const Term& term, std::string_view variable);
// Calls `test` on the term and all its parts, outermost first, until it returns true. Shared parts may come only once.
bool has_subterm(const Term& term, const std::function<bool(const Term&)>& test);
// Applies `change` to each part that has arguments or is a call, innermost first. It takes no care over binders.
Term rewrite(const Term& term, const std::function<Term(const Term&)>& change);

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
