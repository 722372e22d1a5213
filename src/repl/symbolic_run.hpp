#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "automaton/run.hpp"
#include "solver/solver.hpp"
#include "syntax/fragments.hpp"

namespace pavane::repl {

// One conjunct of something that was asserted or assumed.
struct Fact {
  Term formula;         // over symbols
  Term written;         // over variables
  Substitution values;  // what those variables stood for at the time
  std::string origin;
};

struct Send {
  TransitionId transition = 0;
  std::vector<std::optional<Term>> arguments;  // over the variables in scope; none stands for any value
};
struct Assumption {
  Term formula;
};
// What the user did, and can undo.
using Action = std::variant<Send, Assumption, Declaration>;

// A run in the order as written whose values may be left open. Each open value is a symbol, each variable stands for
// a term over symbols, and the facts say what is known of those. Without a protocol it has declarations only.
class SymbolicRun {
 public:
  SymbolicRun(std::shared_ptr<const Automaton> automaton, Solver& solver);

  // What an action would do.
  struct Effect {
    std::vector<Fact> facts;
    Substitution bindings;
    std::vector<Term> payload;
    std::set<std::string> symbols;
    Trace events;
  };
  Effect effect_of(const Action& action) const;

  struct Attempt {
    Satisfiability status = Satisfiability::Sat;
    std::vector<Fact> conflict;  // when Unsat
    std::string reason;          // when Unknown
  };
  // It is done unless it is impossible. The iterations that follow a message are taken with it.
  Attempt perform(const Action& action, Solver& solver);

  // Whether the run allows this formula over symbols. A model has been checked by the evaluator.
  Answer solve(const Term& formula, Solver& solver) const;
  // A few of these facts and the run's own that cannot be true together, given that all of them cannot.
  std::vector<Fact> conflict(const std::vector<Fact>& more, Solver& solver) const;
  std::vector<Fact> facts_of(const Term& written, const std::string& origin, const Substitution& newer = {}) const;
  Term meaning(const Term& written, const Substitution& newer = {}) const;
  // The run with the symbols' values put in, as the evaluator follows it.
  std::optional<Trace> instance(const Valuation& model, Solver& solver) const;

  StateId state() const { return state_; }
  std::size_t length() const { return length_; }  // in messages
  const std::vector<Action>& actions() const { return actions_; }
  const Substitution& values() const { return values_; }
  const Trace& shown() const { return shown_; }  // an open value appears as an opaque one with its description
  // Why the iteration here cannot be taken; empty unless an invariant has ended the run.
  const std::vector<Fact>& breach() const { return breach_; }
  // The invariants that only some values kept in the iterations after the last message.
  const std::vector<Fact>& narrowing() const { return narrowing_; }

 private:
  struct SymbolicStep {
    TransitionId transition = 0;
    std::vector<Term> payload;
  };

  Term fresh_symbol(const Variable& variable, Effect& effect) const;
  Effect effect_of(const Send& send) const;
  Attempt attempt(const Effect& effect, Solver& solver) const;
  void commit(Effect effect, std::optional<TransitionId> transition);
  void take_iterations(Solver& solver);

  std::shared_ptr<const Automaton> automaton_;
  StateId state_ = 0;
  std::size_t length_ = 0;
  Substitution values_;
  std::set<std::string> symbols_;
  std::vector<Fact> facts_;
  std::vector<SymbolicStep> steps_;
  std::vector<Action> actions_;
  Trace shown_;
  std::vector<Fact> breach_;
  std::vector<Fact> narrowing_;
};

Term all_of(const std::vector<Fact>& facts);
// A symbol that the model lacks is free, and gets its sort's simplest value.
std::optional<Value> value_in(const Valuation& model, const Term& term, Solver& solver);
// Whether it is x, or x@3, for the name x.
bool is_open_value_of(std::string_view name, const Term& value);
// A term over symbols, cut short if it is long.
std::string brief(const Term& term);

}  // namespace pavane::repl
