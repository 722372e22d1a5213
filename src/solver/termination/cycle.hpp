#pragma once

#include <optional>
#include <vector>

#include "solver/engine/transition_system.hpp"
#include "solver/solver.hpp"

namespace pavane::termination {

// A path of edges that ends where it began. A condition is *recurrent* if, whenever it is true, the cycle can be taken
// so that it is true again (Gupta and others, 2008). From there a run can go on for ever.
class Cycle {
 public:
  Cycle(const TransitionSystem& system, std::vector<EdgeId> edges, Solver& solver);

  // That it is taken with these inputs, from the condition and back to it.
  const std::vector<Variable>& inputs() const { return inputs_; }
  Term keeping(const Term& condition) const;
  // That it is taken with these inputs, and leaves all that decides whether it can be taken as it was.
  Term repeating() const;
  std::vector<Move> moves(const std::vector<Value>& inputs) const;

  // Some recurrent conditions, each found by strengthening the cycle's own at most `strengthenings` times.
  std::vector<Term> recurrent_conditions(int strengthenings);
  // One that is true of these values.
  std::optional<Term> recurrent_condition_at(const Valuation& values);
  // That the deciding variables have these values, if the cycle can leave them so.
  std::optional<Term> repetition_at(const Valuation& values);
  // The query that shows a condition to be recurrent.
  SolverQuery proof_of(const Term& condition) const;

 private:
  Term leading_to(const Term& demand);
  bool is_recurrent(const Term& condition);
  void search(const Term& condition, int strengthenings, const Valuation* values, std::vector<Term>& found);
  Term not_approaching_its_bounds(const std::vector<Term>& literals) const;
  Term weakened(const Term& condition);

  Solver& solver_;
  std::vector<EdgeId> edges_;
  std::vector<std::size_t> input_counts_;
  std::vector<Variable> inputs_;
  Term guard_;
  Substitution after_;
  std::vector<Variable> deciding_;
  std::size_t eliminations_ = 0;
};

}  // namespace pavane::termination
