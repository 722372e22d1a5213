#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "logic/evaluate.hpp"
#include "logic/term.hpp"
#include "support/deadline.hpp"

namespace pavane {

enum class Satisfiability : std::uint8_t { Sat, Unsat, Unknown };

// How much work one call of Z3 may do.
enum class Effort : std::uint8_t { Quick, Fair, Full };

struct Answer {
  Satisfiability status = Satisfiability::Unknown;
  // When Sat: a value for each free variable. Absent if the solution needs an irrational number.
  std::optional<Valuation> model;
  std::string reason;  // when Unknown

  bool sat() const { return status == Satisfiability::Sat; }
  bool unsat() const { return status == Satisfiability::Unsat; }
};

// A formula whose status a verdict rests on, kept so that another solver can audit it.
struct SolverQuery {
  std::string description;
  std::vector<Term> assertions;
  Satisfiability expected = Satisfiability::Unsat;
};

// A complete SMT-LIB 2 script, with its expected status.
std::string to_smtlib(const SolverQuery& query);

struct SolverStatistics {
  std::size_t queries = 0;     // all satisfiability questions
  std::size_t z3_queries = 0;  // those that needed Z3
  std::size_t z3_contexts = 0;
  std::size_t postponed = 0;    // attempts that gave no answer, and might with more effort
  std::size_t interrupted = 0;  // attempts that the clock or a crash ended, as they might not on another machine
};

class Z3Backend;

// Satisfiability and quantifier elimination. It tries simplification and interval reasoning first, and starts Z3 only
// when they fail. It never throws: trouble is an Unknown with a reason. Within one formula a name has one sort.
// Use one solver on one thread, and keep it: starting Z3 costs far more than a query.
class Solver {
 public:
  Solver();
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  // Once it passes or is cancelled, a running query is interrupted and later ones are Unknown.
  void set_deadline(Deadline deadline) { deadline_ = std::move(deadline); }
  const Deadline& deadline() const { return deadline_; }

  // Answers from now on do not depend on what has been asked so far.
  void start_afresh();

  void set_effort(Effort effort);
  Effort effort() const { return effort_; }
  void note_postponed() { ++statistics_.postponed; }

  // A function without a body may be any that keeps its promises. The model's table has the calls that it needs.
  Answer check(const Term& formula);
  // The same, for functions that fit a table. The model's table extends it.
  Answer check(const Term& formula, const CallTable& given);
  // Indices of a few of `parts`, none redundant as far as can be shown, that conflict given `background`.
  // All of them together must be unsatisfiable with it.
  std::vector<std::size_t> conflict(const std::vector<Term>& parts, const Term& background = {});
  // An equivalent, simplified formula; it keeps the quantifiers that could not be eliminated.
  Term eliminate_quantifiers(const Term& formula);
  Oracle oracle();

  const SolverStatistics& statistics() const { return statistics_; }
  Z3Backend& z3();

 private:
  Answer check_simplified(const Term& formula);
  Term eliminate_with_z3(const Term& formula);
  Term eliminate_outermost(const Term& formula);

  Deadline deadline_;
  Effort effort_ = Effort::Full;
  int depth_ = 0;  // of the questions that are under way
  SolverStatistics statistics_;
  std::unique_ptr<Z3Backend> z3_;
  std::unordered_map<Term, Term> eliminated_;
};

}  // namespace pavane
