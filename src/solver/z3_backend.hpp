#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "solver/solver.hpp"

namespace pavane {

// `relation(arguments)`
struct HornAtom {
  std::size_t relation = 0;
  std::vector<Term> arguments;
};

// premise && body => conclusion. Without a conclusion, the left side must be impossible.
struct HornClause {
  std::optional<HornAtom> premise;
  Term body;
  std::optional<HornAtom> conclusion;
};

struct HornProblem {
  std::vector<std::vector<Variable>> relations;  // the parameters of each
  std::vector<HornClause> clauses;
};

// Unchecked lemmas for each relation, over its parameters; empty if Spacer found no solution.
using HornAnswer = std::vector<std::vector<Term>>;

// One Z3 context with one warm solver. It takes simplified terms, and turns Z3's exceptions into missing answers.
class Z3Backend {
 public:
  Z3Backend(const Deadline& deadline, SolverStatistics& statistics);
  ~Z3Backend();

  // Which model, core or lemma Z3 finds depends on all that its context has seen; `unsat` does not. After this call
  // the context serves only as long as its answers are `unsat`, and a new one takes over at the first that is not.
  void disown_context() { disowned_ = true; }

  Answer check(const Term& formula, const std::vector<Variable>& wanted);
  // Indices of `parts` that are unsatisfiable with `background`.
  std::optional<std::vector<std::size_t>> core(const std::vector<Term>& parts, const Term& background);
  // Unchecked: see checked_elimination.
  std::optional<Term> eliminate_quantifiers(const Term& formula);
  // For linear arithmetic with no function. It shares no algorithm with `eliminate_quantifiers`.
  bool refutes_quantified(const Term& formula);
  HornAnswer solve(const HornProblem& problem);

 private:
  struct Session;
  Answer check_in_context(const Term& formula, const std::vector<Variable>& wanted);
  void own_context();
  template <class Work>
  auto attempt(Work work) -> std::optional<decltype(work(std::declval<Session&>()))>;

  const Deadline& deadline_;
  SolverStatistics& statistics_;
  std::unique_ptr<Session> session_;
  bool disowned_ = false;
  std::string trouble_;  // why the last attempt failed
};

}  // namespace pavane
