#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "automaton/automaton.hpp"
#include "logic/evaluate.hpp"

namespace pavane {

// On a message: the last so many messages, up to this one, are a round that then comes `times` more often. Each number
// goes on changing as it did since the round before. See repeats.hpp.
struct Repeat {
  std::size_t messages = 0;
  Integer times;
};

struct Step {
  TransitionId transition = 0;
  std::vector<Value> payload;
  CallTable calls;  // the results of functions without a body: all that the run needs by now, and perhaps more
  std::optional<Repeat> repeat;
};

// A path from the initial state, with values.
using Run = std::vector<Step>;

struct NamedValue {  // NOLINT(bugprone-exception-escape): moving GMP's numbers does not throw
  std::string name;
  Value value;
};

struct MessageEvent {
  std::string from;
  std::string to;
  std::string label;
  std::vector<NamedValue> payload;
  Span span;
  std::optional<TransitionId> transition;  // absent if the protocol has no such step
  CallTable calls;                         // those that its assertion relies on
  std::string mark;                        // why it matters to a property, in a few words; mostly empty
  bool opens_cycle = false;                // the events from here to the end of the trace repeat for ever
  std::optional<Repeat> repeat;
};

struct LoopEvent {
  std::string loop;
  std::vector<NamedValue> parameters;
  Span span;
  std::optional<TransitionId> transition;
  CallTable calls;  // those that its arguments and its invariant rely on
};

// A run as it is shown and saved: it stands without its automaton.
using Event = std::variant<MessageEvent, LoopEvent>;
using Trace = std::vector<Event>;

// A run in progress, in the order as written. Every run that is shown has been through here.
class Execution {
 public:
  explicit Execution(const Automaton& automaton, Oracle oracle = {});
  // Goes on from where some run has got to. The trace starts there.
  Execution(const Automaton& automaton, StateId state, Valuation values, Oracle oracle = {});

  enum class Outcome : std::uint8_t { Taken, NotOffered, InvariantBroken, AssertionBroken, Undecided };
  // Nothing changes unless the step is Taken, except that the trace gains the iteration that broke an invariant,
  // that the step's own calls are learnt, and that a message stands even if its repeat cannot be confirmed.
  Outcome take(const Step& step);

  // For calls that no step brings, such as those of a condition at the end. False if they contradict the run's.
  bool learn(const CallTable& calls) { return values_.calls.merge(calls); }

  StateId state() const { return state_; }
  const Valuation& values() const { return values_; }
  const Trace& trace() const { return trace_; }

 private:
  Outcome repeat(const Repeat& repeat);

  const Automaton* automaton_;
  Oracle oracle_;
  StateId state_;
  Valuation values_;
  Trace trace_;
};

// Nothing unless every step is Taken.
std::optional<Execution> execute(const Automaton& automaton, const Run& run, const Oracle& oracle = {});

MessageEvent message_event(const Automaton& automaton, const Step& step);

}  // namespace pavane
