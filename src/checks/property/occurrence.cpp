#include "checks/property/occurrence.hpp"

#include <fmt/core.h>

#include "checks/exclusion.hpp"
#include "checks/property/evidence.hpp"
#include "checks/property/monitor.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/symbolic_step.hpp"
#include "solver/termination/cycle.hpp"
#include "support/limits/properties.hpp"

namespace pavane::property {
namespace {

// The engine names what closes an edge, so each goal becomes one.
void say_what_excludes(Context& context, const Targets& targets, Obligation& obligation) {
  constexpr std::size_t kMostExplained = 3;
  const Automaton& automaton = context.automaton;
  TransitionSystem system = context.shared_analysis().automaton_alone().system;
  const auto first = static_cast<EdgeId>(system.edges.size());
  const std::size_t count = std::min(targets.goals.size(), kMostExplained);
  for (std::size_t i = 0; i < count; ++i) {
    const Goal& goal = targets.goals[i];
    system.edges.push_back({goal.location, static_cast<Location>(system.places.size()), goal.inputs, goal.condition});
  }
  system.places.emplace_back();
  Engine engine(std::move(system), context.solver, false);
  for (EdgeId i = 0; i < count; ++i) {
    Finding finding = engine.can_take(first + i);
    std::erase_if(finding.excluded_by, [&](EdgeId id) { return id >= automaton.transitions().size(); });
    std::ranges::sort(finding.excluded_by);
    explain_exclusion(automaton, targets.last_steps[i].value(), finding.excluded_by, finding.invariants, obligation);
  }
  // It is the event's own condition that no values meet, and the message has said so.
  std::erase_if(obligation.notes, [](const Note& note) { return note.text == kNoValuesFit; });
}

Targets with_values(Targets targets, const Property& property, const Valuation& bound) {
  for (Goal& goal : targets.goals) {
    for (const Variable& variable : property.bound) {
      const Term value = Term::constant(bound.at(variable.name), variable.sort);
      goal.condition = conjoin({goal.condition, equal(Term::variable(choice_of(variable)), value)});
    }
  }
  return targets;
}

Targets relying_on(Targets targets, const CallTable& calls) {
  for (Goal& goal : targets.goals) goal.condition = conjoin({goal.condition, calls.formula()});
  return targets;
}

// The values of the `forall` for which the witness's path, with any payloads, ends in the event.
Term covered_by(Context& context, const Property& property, const Witness& witness) {
  TransitionSystem path;
  std::vector<EdgeId> edges;
  for (const Step& step : witness.run) {
    const bool last = &step == &witness.run.back();
    edges.push_back(static_cast<EdgeId>(edges.size()));
    path.edges.push_back(
        edge_where(context.automaton, step.transition, last ? where_of(property.first, step.transition) : Term()));
  }
  const termination::Cycle walk(path, std::move(edges), context.solver);
  Term general = context.solver.eliminate_quantifiers(exists(walk.inputs(), walk.keeping({})));
  if (!general.has_quantifier() && !general.has_uninterpreted_call()) return general;
  std::vector<Term> equations;
  for (const Variable& variable : property.bound)
    equations.push_back(
        equal(Term::variable(variable), Term::constant(witness.bound.at(variable.name), variable.sort)));
  return conjoin(equations);
}

}  // namespace

// With a `forall`, each value needs a run of its own, though one path usually serves many. A function with no
// body is the same in them all.
void check_possible(Context& context, const Property& property, Obligation& obligation) {
  SharedAnalysis& shared = context.shared_analysis();
  Term uncovered = property.domain;
  CallTable calls;
  for (std::size_t runs = 0; runs < limits::properties::kCoveringRuns; ++runs) {
    const Answer next = context.solver.check(uncovered);
    if (next.unsat()) return accept_claim(obligation);
    if (!next.model) throw GaveUp(next.reason.empty() ? "a value of the forall is not rational" : next.reason);
    Valuation bound;
    for (const Variable& variable : property.bound) bound[variable.name] = values_in(*next.model, {variable})[0];
    const Targets targets = with_values(sending(context.automaton, property, property.first), property, bound);
    Finding finding = shared.engine().reach(relying_on(targets, calls).goals);
    const bool disagrees = finding.status == Reachability::Unreachable && !calls.empty();
    if (disagrees) finding = shared.engine().reach(targets.goals);
    if (finding.status == Reachability::Reachable && (disagrees || !calls.merge(finding.calls))) {
      obligation.evidence.clear();
      obligation.notes.clear();
      throw GaveUp("the runs that were found for two values of the forall need different results of one call");
    }
    obligation.method = finding.method;
    if (finding.status == Reachability::Unknown) return obligation.evidence.clear();
    std::ranges::move(finding.queries, std::back_inserter(obligation.queries));
    if (finding.status == Reachability::Unreachable) {
      obligation.evidence.clear();
      obligation.notes.clear();
      conclude(obligation, Verdict::Fails,
               fmt::format("the property {} is broken: no run has {}{}", property.name, property.first.text,
                           bound.empty() ? "" : ", for " + bound_values(property, bound)));
      return say_what_excludes(context, targets, obligation);
    }
    const Witness witness = witness_of(context.automaton, shared.automaton_alone(), targets, finding);
    show_possibility(context, property, witness, obligation);
    if (property.bound.empty()) return accept_claim(obligation);
    uncovered = simplify(conjoin({uncovered, negate(covered_by(context, property, witness))}));
  }
  throw GaveUp("each run that was found serves only some of the values of the forall");
}

std::vector<const EventSet*> premises_of(const Property& property) {
  switch (property.pattern) {
    case Property::Pattern::Needs:
    case Property::Pattern::LeadsTo:
    case Property::Pattern::LeadsToIfItEnds:
      return {&property.first};
    case Property::Pattern::NeverAfter:
      return {&property.first, &property.second};
    case Property::Pattern::Never:
    case Property::Pattern::Possible:
    case Property::Pattern::Ends:
      break;
  }
  return {};
}

void check_vacuity(Context& context, const Property& property, Obligation& obligation) {
  bool undecided = false;
  for (const EventSet* events : premises_of(property)) {
    const Targets targets = sending(context.automaton, property, *events);
    Finding finding = context.shared_analysis().engine().reach(targets.goals);
    if (!undecided || finding.status == Reachability::Unreachable) obligation.method = finding.method;
    undecided = undecided || finding.status == Reachability::Unknown;
    if (finding.status != Reachability::Unreachable) continue;
    conclude(obligation, Verdict::Fails,
             fmt::format("the property {} says nothing: no run has {}", property.name, events->text));
    obligation.queries = std::move(finding.queries);
    return say_what_excludes(context, targets, obligation);
  }
  if (!undecided) accept_claim(obligation);
}

}  // namespace pavane::property
