#pragma once

#include "checks/well_formed/message_graph.hpp"
#include "projection/label_equivalence.hpp"

namespace pavane::well_formed {

// Compares the opposite sides of a diamond: two messages that may come in either order.
class DiamondSides {
 public:
  // Under [Pass] opposite sides are one written message, so only an automaton taken as written has two assertions.
  DiamondSides(const Automaton& automaton, bool reorder, Solver& solver)
      : automaton_(automaton), reorder_(reorder), equivalence_(solver) {}

  // Whether they are like messages with equivalent assertions. Throws GaveUp if the solver cannot tell.
  bool match(TransitionId one, TransitionId other) {
    if (automaton_.label(one) != automaton_.label(other)) return false;
    if (reorder_ || one == other) return true;
    const Answer answer = equivalence_.difference(automaton_.guard(one), automaton_.guard(other));
    if (answer.status == Satisfiability::Unknown) throw GaveUp(answer.reason);
    return answer.unsat();
  }

 private:
  const Automaton& automaton_;
  bool reorder_;
  LabelEquivalence equivalence_;
};

}  // namespace pavane::well_formed
