// A loop's invariant is true of the arguments of each iteration, on every run.
#include <fmt/core.h>

#include <set>

#include "checks/context.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

void show_broken_invariant(Context& context, const Loop& loop, TransitionId id, const RunSearch& search,
                           Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  Execution execution = context.execution_of(search.run, search.calls);
  Step step{id, {}, search.calls};
  for (const Variable& variable : automaton.positional_payload(id))
    step.payload.push_back(default_value(variable.sort));
  const std::size_t before = execution.trace().size();
  if (execution.take(step) != Execution::Outcome::InvariantBroken) throw GaveUp(kUnconfirmedRun);
  Valuation values = execution.values();
  for (std::size_t i = before; i < execution.trace().size(); ++i) {
    for (const auto& [name, value] : std::get<LoopEvent>(execution.trace()[i]).parameters) values[name] = value;
  }
  std::vector<Term> broken = conjuncts(loop.invariant);
  std::erase_if(broken, [&](const Term& part) { return holds(part, values, context.solver.oracle()) != false; });
  conclude(obligation, Verdict::Fails, fmt::format("the invariant of {} can be broken here", loop.name));
  obligation.evidence.push_back({"after", execution.trace()});
  const std::string found = values_in_words(broken, values);
  obligation.notes.push_back(
      {fmt::format("{} needs {}{}", loop.name, to_string(conjoin(broken)), found.empty() ? "" : ", but here " + found),
       loop.span});
  context.troubled_runs.push_back(search.run);
}

bool check_invariant(Context& context, TransitionId id, std::size_t index, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const Transition& transition = automaton.transition(id);
  std::vector<Term> parts;
  for (std::size_t i = 0; i <= index; ++i) {
    const Term kept =
        substitute(automaton.loops()[transition.iterations[i].loop].invariant, automaton.assignments(id, i + 1));
    parts.push_back(i < index ? kept : negate(kept));
  }
  RunSearch search = context.engine.reach(transition.source, conjoin(parts));
  if (found_bad_run(obligation, search))
    show_broken_invariant(context, automaton.loops()[transition.iterations[index].loop], id, search, obligation);
  return true;
}

}  // namespace

void plan_invariants(const Automaton& automaton, Plan& plan) {
  // The copies of a loop's first messages at one choice all begin with the same iterations.
  std::set<std::pair<StateId, std::string>> planned;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    std::string way_in;
    for (std::size_t index = 0; index < transition.iterations.size(); ++index) {
      const Iteration& iteration = transition.iterations[index];
      const Loop& loop = automaton.loops()[iteration.loop];
      std::string subject = loop.name + " [";
      for (const Term& argument : iteration.arguments)
        subject += (subject.back() == '[' ? "" : ", ") + to_string(argument);
      subject += "]";
      way_in += std::to_string(iteration.loop) + subject;
      if (loop.invariant.is_true() || !planned.emplace(transition.source, way_in).second) continue;
      plan.push_back(
          {open_question(Kind::Invariant, subject, iteration.span, "", subject + " always keeps the loop's invariant"),
           [id, index](Context& context, Obligation& o) { return check_invariant(context, id, index, o); }});
    }
  }
}

}  // namespace pavane
