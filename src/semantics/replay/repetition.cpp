#include "semantics/replay/repetition.hpp"

#include <fmt/core.h>

#include "solver/protocol_engine.hpp"
#include "solver/termination/cycle.hpp"
#include "support/limits/properties.hpp"

namespace pavane {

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
