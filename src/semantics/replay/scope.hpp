#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "semantics/replay.hpp"

namespace pavane {

// Why a trace does not go on.
struct Refusal {
  // When branches refuse for different reasons, the later one here tells the user more.
  enum class Cause : std::uint8_t { NotOffered, Payload, Unbound, Assertion, Loop, Undecided };
  Cause cause = Cause::NotOffered;
  std::string reason;
  Span span;
  std::optional<std::size_t> step;  // if it is not the message in hand

  ReplayResult as_result(std::size_t in_hand) const {
    return {cause == Cause::Undecided ? ReplayResult::Outcome::Undecided : ReplayResult::Outcome::Refused,
            step.value_or(in_hand), reason, span};
  }
};

void keep_most_telling(std::optional<Refusal>& kept, Refusal other);

// No value stands for one that a message still to come will decide.
using Changes = std::map<std::string, std::optional<Value>, std::less<>>;
using Names = std::set<std::string, std::less<>>;

// Variables whose values depend on calls that the trace has not given. Each stands for a term without variables.
class OpenValues {
 public:
  bool empty() const { return terms_.empty(); }
  bool has(const std::string& name) const { return terms_.contains(name); }
  Term written_into(const Term& term) const { return empty() ? term : substitute(term, terms_); }
  // What a variable stands for once it is assigned this term. Nothing if no call is to blame, or it has grown too long.
  static std::optional<Term> term_for(const Term& term, const Valuation& values);
  void set(const std::string& name, std::optional<Term> term);
  template <class Test>
  void drop_if(Test is_dead) {
    std::erase_if(terms_, [&](const auto& entry) { return is_dead(entry.first); });
  }

 private:
  Substitution terms_;
};

// The values during one step. It leaves those before the step as they are, so each branch can be tried without a copy.
class Scope {
 public:
  Scope(const Automaton& automaton, const Oracle& oracle, const Valuation& base, const Changes* ahead = nullptr)
      : automaton_(&automaton), oracle_(&oracle), base_(&base), ahead_(ahead), calls_(base.calls) {}
  // Only this one can leave a value open.
  Scope(const Automaton& automaton, const Oracle& oracle, const Valuation& base, OpenValues open)
      : automaton_(&automaton), oracle_(&oracle), base_(&base), calls_(base.calls), open_(std::move(open)) {}

  // Assigns the loop's parameters, or those of them that are in `only`.
  std::optional<Refusal> assign(const Iteration& iteration, const Names* only = nullptr);
  // An invariant that depends on a message still to come passes for now.
  std::optional<Refusal> check_invariant(const Iteration& iteration);
  // Whether the event shows the loop's parameters as they are now.
  std::optional<Refusal> compare(const Iteration& iteration, const LoopEvent& event);
  std::optional<Refusal> bind(TransitionId transition, const MessageEvent& message);
  void leave_open(const std::vector<Variable>& payload);
  std::optional<Refusal> check_assertion(TransitionId transition);

  const Changes& changes() const { return changes_; }
  Changes& changes() { return changes_; }
  const CallTable& calls() const { return calls_; }
  OpenValues& open() { return open_.value(); }

 private:
  Term resolved(const Term& term) const { return open_ ? open_->written_into(term) : term; }
  const Value* find(const std::string& name) const;
  // A value that needs no oracle, where no message is awaited. It copies nothing.
  std::optional<Value> at_once(const Term& term) const;
  // The values of the term's variables, or the name of one that has none.
  std::variant<Valuation, std::string> gather(const Term& term) const;

  const Automaton* automaton_;
  const Oracle* oracle_;
  const Valuation* base_;
  const Changes* ahead_ = nullptr;
  Changes changes_;
  CallTable calls_;
  std::optional<OpenValues> open_;
};

// The value as one of this sort, allowing for what JSON does to it: an enum is a string, any collection a list,
// and a record a record of other sorts.
std::optional<Value> coerce(const Value& value, const Sort& sort);

// Adds the calls that a trace gives to the table, or says what is wrong with one.
std::optional<std::string> why_not_learnt(const CallTable& given, CallTable& table, const Oracle& oracle);
// Where the table lacks a call, any result will do that fits. What the formula then needs binds all later ones.
std::optional<bool> holds_somehow(const Term& formula, const Valuation& values, CallTable& table, const Oracle& oracle);
// The payload with the sorts of the fields, or else what is wrong with it.
std::variant<std::vector<Value>, std::string> typed_payload(const MessageEvent& message,
                                                            const std::vector<Variable>& fields);

// The first conjunct that is false, with its values: "x > y is false with x = 1, y = 2".
std::string explain_false(const Term& formula, const Valuation& values, const Oracle& oracle = {});

// "A -> B: m"
std::string describe(const MessageEvent& message);
// Whether the transition has the message's roles and tag.
bool is_named_by(const Automaton& automaton, TransitionId transition, const MessageEvent& message);
// "A -> B: m or A -> C: n", cut short for a wide choice.
std::string describe_offers(const Automaton& automaton, StateId state);
std::string describe_offers(const Automaton& automaton, const std::vector<TransitionId>& offers);

}  // namespace pavane
