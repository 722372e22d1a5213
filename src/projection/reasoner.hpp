#pragma once

#include <set>
#include <unordered_map>
#include <vector>

#include "projection/label_equivalence.hpp"
#include "projection/symbols.hpp"
#include "support/budget.hpp"

namespace pavane::projection {

// The solver as projection asks it. What it cannot decide counts as possible, which may cost a state or an edge
// that is never used, and never changes the machine's traces. Throws GaveUp once the deadline has passed or the
// budget is spent.
class Reasoner {
 public:
  explicit Reasoner(Solver& solver, Budget budget = {SIZE_MAX, {}})
      : solver_(solver), labels_(solver), budget_(std::move(budget)) {}

  const Deadline& deadline() const { return solver_.deadline(); }
  // The total size of the formulas asked about: a measure of time that is the same on every machine.
  std::size_t work() const { return work_; }

  // From now on it has this much work, and once that is spent it throws nothing, but leaves the questions undecided.
  void ask_only_within(std::size_t work) {
    budget_.refill(work);
    may_stop_asking_ = true;
  }

  // Makes it lenient: of unknown values, it keeps facts only about the variables with these written names, and for any
  // other `forget` gives whatever weaker formula needs no solver.
  void remember_only(std::set<std::string> names) { remembered_ = std::move(names); }
  bool is_lenient() const { return remembered_.has_value(); }
  bool remembers(const Variable& symbol) const {
    return !remembered_ || remembered_->contains(written_name(symbol.name));
  }
  void note_forgotten(const std::vector<Variable>& symbols);
  const std::set<std::string>& forgotten() const { return forgotten_; }

  Answer check(const Term& formula);
  bool possible(const Term& formula);
  bool implies(const Term& premise, const Term& conclusion);
  Answer difference(const Term& left, const Term& right);

  // `exists` over the free variables that pass the test, eliminated where the solver can.
  Term forget(const Term& formula, SymbolTest test) { return forget(formula, symbols_in(formula, test)); }
  Term forget(const Term& formula, const std::vector<Variable>& variables);

  // A formula that agrees with this one wherever `context` is true, without the comparisons that make no difference.
  Term shorten(const Term& formula, const Term& context);
  // The candidates that follow from `premise`.
  std::vector<Term> consequences(const Term& premise, std::vector<Term> candidates);

 private:
  Term without_idle_parts(const Term& formula, const Term& context);
  std::size_t weight_of(const Term& formula) const;
  std::size_t cost_of(const Term& formula) const;
  bool hopeless(const Term& formula) const;
  Answer noted(Answer answer);
  bool afford(std::size_t work);

  Solver& solver_;
  LabelEquivalence labels_;
  std::unordered_map<Term, bool> possible_;
  std::unordered_map<Term, Term> eliminated_;
  Budget budget_;
  bool may_stop_asking_ = false;
  std::optional<std::set<std::string>> remembered_;
  std::set<std::string> forgotten_;
  int undecided_ = 0;
  std::size_t work_ = 0;
};

// Numbers formulas so that equivalent ones share a number. A formula is not compared with each earlier one: the
// values that told those apart form a decision tree, which leads to the only one it can be equivalent to.
class AssertionClasses {
 public:
  std::size_t number(const Term& formula, Reasoner& reasoner);

 private:
  struct Node {
    std::vector<Term> formulas;  // of a leaf
    Valuation test;              // of any other node
    std::size_t if_false = 0;    // the other child comes next; 0 in a leaf
  };

  std::size_t classify(const Term& formula, Reasoner& reasoner);

  std::vector<Node> nodes_{1};
  std::unordered_map<Term, std::size_t> numbers_;
};

// Facts worth trying as invariants where a formula is tested: its conjuncts, and bounds at and beside its own.
std::vector<Term> suggested_facts(const Term& formula);
// Its conjuncts, with each equation of numbers as two bounds.
std::vector<Term> separate_facts(const Term& formula);
// Whether it has grown past what is worth carrying further.
bool oversized(const Term& term);

}  // namespace pavane::projection
