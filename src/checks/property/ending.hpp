#pragma once

#include "checks/obligation.hpp"
#include "checks/property/shared_analysis.hpp"

namespace pavane {
class Context;
}

namespace pavane::property {

// Whether every run leaves some set of edges in the end, or stops.
struct Ending {
  Verdict verdict = Verdict::Holds;
  // When it holds, why each loop ends, as "L decreases left". Otherwise the name of the loop in question.
  std::vector<Note> loops;
  std::vector<SolverQuery> queries;

  // When it fails: a run, a cycle that it can then take for ever, and the condition that the cycle keeps.
  Witness stem;
  Run cycle;
  Term condition;
};

// `engine` is on the product's system.
Ending ending_on(Context& context, const Monitored& product, Engine& engine, const std::vector<EdgeId>& edges);
// Of runs that keep to these transitions of the automaton.
Ending ending_within(Context& context, const std::vector<TransitionId>& transitions);

}  // namespace pavane::property
