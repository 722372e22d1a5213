#include "projection/local_machine.hpp"

#include "projection/conformance.hpp"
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
  LocalMachine machine = finish(draft, automaton, role);
  ViewAutomaton view(automaton, role, solver.deadline());
  if (const auto departure = departure_from_view(machine, automaton, view))
    throw GaveUp("an internal error: the machine of " + machine.role +
                 " is not the one that is checked: " + *departure);
  return machine;
}

}  // namespace pavane
