#include "semantics/replay/repetition.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "automaton/offers.hpp"
#include "automaton/repeats.hpp"
#include "solver/protocol_engine.hpp"
#include "solver/termination/cycle.hpp"
#include "support/limits/properties.hpp"

namespace pavane {

std::vector<bool> in_rounds_before_a_repeat(const Trace& trace) {
  std::vector<bool> repeated(trace.size());
  std::size_t wanted = 0;
  for (std::size_t event = trace.size(); event-- > 0;) {
    const auto* message = std::get_if<MessageEvent>(&trace[event]);
    if (message == nullptr) continue;
    if (message->repeat) wanted = 2 * message->repeat->messages;
    repeated[event] = wanted > 0;
    wanted -= wanted > 0 ? 1 : 0;
  }
  return repeated;
}

std::optional<Refusal> repeat_rounds(const Automaton& automaton, Front& front, const Repeat& repeat, const Span& here,
                                     const Oracle& oracle) {
  const Run rounds = std::exchange(front.rounds, {});
  if (rounds.size() != 2 * repeat.messages)
    return Refusal{Refusal::Cause::Undecided, "a repeat must come after two whole rounds, in the order as written",
                   here};
  Repeated repeated = after_repeating(automaton, rounds, repeat.times, front.values, oracle);
  if (repeated.outcome == Repeated::Outcome::Confirmed) {
    front.values = std::move(repeated.values);
    return std::nullopt;
  }
  // Where a message fits two branches, a later round might take the other.
  const auto has_namesake = [&](const Step& step) {
    const StateId source = automaton.transition(step.transition).source;
    return offered_at(automaton, source, automaton.label(step.transition)).size() > 1;
  };
  if (repeated.outcome == Repeated::Outcome::Refused && std::ranges::none_of(rounds, has_namesake))
    return Refusal{Refusal::Cause::Loop,
                   fmt::format("this is false in one of the {} rounds that repeat", repeat.times.get_str()),
                   automaton.transition(repeated.transition).span()};
  return Refusal{Refusal::Cause::Undecided, "the rounds that repeat could not be confirmed by induction", here};
}

std::optional<Refusal> why_not_for_ever(const Automaton& automaton, const Turn& turn, Solver& solver) {
  const Transition& first = automaton.transition(turn.transitions.front());
  TransitionSystem system;
  std::vector<EdgeId> edges;
  for (const TransitionId id : turn.transitions) {
    edges.push_back(static_cast<EdgeId>(edges.size()));
    system.edges.push_back(edge_for(automaton, id));
  }
  try {
    if (termination::Cycle(system, edges, solver).recurrent_condition_at(turn.start)) return std::nullopt;
    for (std::size_t turns = 2; turns == 2 || edges.size() < limits::properties::kUnrolledCycleSteps; turns *= 2) {
      const std::vector<EdgeId> half = edges;
      edges.insert(edges.end(), half.begin(), half.end());
      const termination::Cycle unrolled(system, edges, solver);
      if (solver.check(substitute(unrolled.keeping({}), turn.start), turn.start.calls).unsat())
        return Refusal{Refusal::Cause::Assertion, fmt::format("the cycle cannot be taken {} times in a row", turns),
                       first.span()};
    }
  } catch (const GaveUp& stop) {
    return Refusal{Refusal::Cause::Undecided, stop.what(), first.span()};
  }
  return Refusal{Refusal::Cause::Undecided, "no condition was found under which the cycle can always be taken again",
                 first.span()};
}

}  // namespace pavane
