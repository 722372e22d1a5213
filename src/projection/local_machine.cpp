#include "projection/local_machine.hpp"

#include "projection/determinise.hpp"

namespace pavane {
namespace projection {
namespace {

// Merging comes first, since what is known at two equivalent states could make their guards look different.
Draft reduced(Draft draft, const Automaton& automaton, Reasoner& reasoner) {
  tidy(draft);
  minimise(draft, automaton, reasoner);
  do {
    apply_invariants(draft, reasoner);
    tidy(draft);
  } while (minimise(draft, automaton, reasoner));
  return draft;
}

}  // namespace
}  // namespace projection

LocalMachine project(const Automaton& automaton, RoleId role, Solver& solver) {
  projection::Reasoner reasoner(solver);
  const projection::RoleGraph graph(automaton, role, solver.deadline());
  projection::Draft draft = projection::reduced(determinise(graph, reasoner), automaton, reasoner);
  if (!draft.approximations().empty()) {
    if (auto exact = determinise_by_value(graph, reasoner)) {
      draft = projection::reduced(std::move(*exact), automaton, reasoner);
    }
  }
  return finish(draft, automaton, role);
}

}  // namespace pavane
