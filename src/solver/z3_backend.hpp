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

// Z3's own theory of strings is exact, but slow, and it ends at this character, as SMT-LIB's does.
enum class Strings : std::uint8_t { AsIdentities, AsText };
inline constexpr char32_t kLastSmtCode = 0x2FFFF;

struct GroundAnswer {
  Satisfiability status = Satisfiability::Unknown;
  // When Sat, of each term that was asked for. A collection is an Integer, its identity. A string that equals no
  // literal is made up, unless strings are text: it has the right length, and is equal to just those that it must be.
  std::optional<std::vector<Value>> values;
  std::string reason;
};

// One Z3 context with one warm solver. It takes simplified terms. Whether Z3 throws, crashes, exits or ignores an
// interrupt, that costs one missing answer, and the next question gets a new context.
class Z3Backend {
 public:
  Z3Backend(const Deadline& deadline, const Effort& effort, SolverStatistics& statistics);
  ~Z3Backend();

  // Which model, core or lemma Z3 finds depends on all that its context has seen; `unsat` does not. After this call
  // the context serves only as long as its answers are `unsat`, and a new one takes over at the first that is not.
  void disown_context() { disowned_ = true; }

  // For a basic formula.
  Answer check(const Term& formula, const std::vector<Variable>& wanted);
  // For any formula that Z3Terms takes. Unless it is basic, only `unsat` is final.
  GroundAnswer check_ground(const Term& formula, const std::vector<Term>& wanted, Strings strings);
  // Indices of `parts` that are unsatisfiable with `background`.
  std::optional<std::vector<std::size_t>> core(const std::vector<Term>& parts, const Term& background);
  // Unchecked: see checked_elimination.
  std::optional<Term> eliminate_quantifiers(const Term& formula);
  // For linear arithmetic with no function. It shares no algorithm with `eliminate_quantifiers`.
  bool refutes_quantified(const Term& formula);
  HornAnswer solve(const HornProblem& problem);

  class Session;

 private:
  // The warm solver heeds interrupts, and answers too often for a thread of its own. The other procedures get one.
  enum class Where : std::uint8_t { Here, Aside };

  GroundAnswer check_in_context(const Term& formula, const std::vector<Term>& wanted, Strings strings);
  void own_context();
  template <class Result>
  std::optional<Result> attempt(Where where, std::function<Result(Session&)> work);

  const Deadline& deadline_;
  const Effort& effort_;
  SolverStatistics& statistics_;
  std::shared_ptr<Session> session_;
  bool disowned_ = false;
  std::string trouble_;  // why the last attempt failed
};

}  // namespace pavane
