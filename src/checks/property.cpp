// What a protocol claims of its runs: `assert`, `decreases` and the patterns of `property`.
#include "checks/property.hpp"

#include <fmt/format.h>

#include <numeric>

#include "checks/property/evidence.hpp"
#include "checks/property/measure.hpp"
#include "checks/property/monitor.hpp"
#include "checks/property/occurrence.hpp"
#include "checks/wording.hpp"
#include "semantics/replay/scope.hpp"
#include "semantics/transitions.hpp"

namespace pavane::property {
namespace {

// Every state with a way on has an open one after every run, so a complete run stops only at an end.
const ConditionalRule kStopsOnlyAtEnds{"stops-only-at-ends", {Kind::TemporallySatisfiable, Kind::Invariant}};

// Only the run's last step matters, so it may be folded, if that can be confirmed.
Finding reach_last_step(Context& context, const Targets& targets) {
  SharedAnalysis& shared = context.shared_analysis();
  Finding finding = shared.engine().reach(targets.goals, Engine::Runs::MayBeFolded);
  if (finding.folds.empty()) return finding;
  const Run run = witness_of(context.automaton, shared.automaton_alone(), targets, finding).run;
  return execute(context.automaton, run, context.solver.oracle()) ? finding : shared.engine().reach(targets.goals);
}

void check_assert(Context& context, const Assert& claim, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  SharedAnalysis& shared = context.shared_analysis();
  const Targets targets = breaking(automaton, claim);
  Finding finding = reach_last_step(context, targets);
  if (!found_bad_run(obligation, finding)) return;

  const Assert::Site& site = claim.sites[finding.goal];
  const Run run = witness_of(automaton, shared.automaton_alone(), targets, finding).run;
  Trace trace = context.trace_of(run);
  Valuation values = context.execution_of({run.begin(), run.end() - (site.transition ? 1 : 0)}, finding.calls).values();
  if (site.transition) {
    Valuation before = values;
    const std::vector<Variable> payload = automaton.positional_payload(*site.transition);
    for (std::size_t i = 0; i < payload.size(); ++i) before[payload[i].name] = run.back().payload[i];
    values = before;
    for (const auto& [name, term] : values_after(automaton, *site.transition, site.parts))
      values[name] = evaluate(term, before, context.solver.oracle()).value();
  }
  if (holds(site.condition, values, context.solver.oracle()) != false) throw GaveUp(kUnconfirmedRun);
  conclude(obligation, Verdict::Fails, fmt::format("{} can be false here", claim.text));
  show_run(obligation, "after", std::move(trace), finding.calls);
  obligation.notes.push_back({explain_false(site.condition, values, context.solver.oracle())});
}

// Goes on from an obligation that is open, or that holds of finite runs.
void report_ending(Context& context, const Property& property, Ending ending, Obligation& obligation) {
  if (ending.verdict == Verdict::Fails) return show_endless_fault(context, property, ending, obligation);
  std::vector<std::string> loops;
  for (const Note& loop : ending.loops) loops.push_back(loop.text);
  if (ending.verdict == Verdict::Unknown) {
    obligation.method =
        fmt::format("no ranking function was found for {}, and no cycle that goes on for ever", listed(loops));
    for (const Note& loop : ending.loops)
      obligation.notes.push_back(
          {"if " + loop.text + " ends, say why with `decreases` after its parameters", loop.span});
    obligation.queries.clear();
    return;
  }
  accept_claim(obligation);
  if (loops.empty()) return;
  obligation.message += ", as " + listed(loops);
  obligation.method = loops.size() > 1 ? "by ranking functions, checked by plain queries"
                                       : "by a ranking function, checked by plain queries";
  std::ranges::move(ending.queries, std::back_inserter(obligation.queries));
}

void check_never(Context& context, const Property& property, Obligation& obligation) {
  SharedAnalysis& shared = context.shared_analysis();
  const Targets targets = sending(context.automaton, property, property.first);
  Finding finding = reach_last_step(context, targets);
  if (found_bad_run(obligation, finding))
    show_finite_fault(context, property, witness_of(context.automaton, shared.automaton_alone(), targets, finding),
                      obligation);
}

void check_ends(Context& context, const Property& property, Obligation& obligation) {
  std::vector<TransitionId> all(context.automaton.transitions().size());
  std::iota(all.begin(), all.end(), 0);
  obligation.method = "the protocol has no loop";
  report_ending(context, property, ending_within(context, all), obligation);
}

void check_with_monitor(Context& context, const Property& property, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const StopCondition stops = [&](StateId state) {
    const bool goes_on = context.premises.applies(kStopsOnlyAtEnds, [&] { return !automaton.outgoing(state).empty(); });
    return goes_on ? Term::boolean(false) : context.stops_at(state);
  };
  Watch watch =
      watch_for(automaton, property, precedence_for(context.reorder || context.reorders_arms, context.network), stops,
                context.shared_analysis().graph(), context.solver.deadline());
  obligation.method = "from the order of the messages, on every path";
  if (watch.is_empty()) return accept_claim(obligation);

  std::optional<Engine> engine;
  const auto search = [&] {
    return engine.emplace(watch.monitored.system, context.solver, context.record_queries).reach(watch.faults.goals);
  };
  Finding finding;
  if (watch.waiting.empty() && context.shared_analysis().lending_is_dear()) finding = search();
  if (finding.status == Reachability::Unknown) {
    obligation.queries = context.shared_analysis().lend_invariants(watch.monitored);
    finding = search();
  }
  if (!watch.faults.goals.empty()) obligation.method = finding.method;
  if (finding.status != Reachability::Unreachable) obligation.queries.clear();
  std::ranges::move(finding.queries, std::back_inserter(obligation.queries));
  if (finding.status == Reachability::Reachable)
    return show_finite_fault(context, property, witness_of(automaton, watch.monitored, watch.faults, finding),
                             obligation);
  Ending ending = watch.waiting.empty() ? Ending{} : ending_on(context, watch.monitored, *engine, watch.waiting);
  if (finding.status == Reachability::Unreachable || ending.verdict == Verdict::Fails)
    report_ending(context, property, std::move(ending), obligation);
}

void check_pattern(Context& context, const Property& property, Obligation& obligation) {
  switch (property.pattern) {
    case Property::Pattern::Never:
      return check_never(context, property, obligation);
    case Property::Pattern::Possible:
      return check_possible(context, property, obligation);
    case Property::Pattern::Ends:
      return check_ends(context, property, obligation);
    case Property::Pattern::Needs:
    case Property::Pattern::NeverAfter:
    case Property::Pattern::LeadsTo:
    case Property::Pattern::LeadsToIfItEnds:
      return check_with_monitor(context, property, obligation);
  }
}

// The subject belongs to the automaton, or otherwise outlives the plan.
template <class Subject>
Task task_on(Obligation question, const Subject& subject, void (*check)(Context&, const Subject&, Obligation&)) {
  return {std::move(question), [&subject, check](Context& context, Obligation& obligation) {
            check(context, subject, obligation);
            return true;
          }};
}

void plan_pattern(const Property& property, Plan& plan) {
  const std::string claim = fmt::format("the property {} is kept: {}", property.name, property.text);
  plan.push_back(
      task_on(open_question(Kind::Property, property.name, property.span, "", claim), property, check_pattern));
}

void plan_vacuity_of(const Property& property, Plan& plan) {
  if (premises_of(property).empty()) return;
  const std::string claim = fmt::format("the property {} is about events that some run has", property.name);
  plan.push_back(
      task_on(open_question(Kind::Vacuity, property.name, property.span, "", claim), property, check_vacuity));
}

}  // namespace
}  // namespace pavane::property

namespace pavane {

void plan_properties(const Automaton& automaton, Plan& plan) {
  for (const Assert& claim : automaton.asserts()) {
    plan.push_back(property::task_on(
        open_question(Kind::Property, "assert " + claim.text, claim.span, "", claim.text + " is always true here"),
        claim, property::check_assert));
  }
  for (LoopId id = 0; id < automaton.loops().size(); ++id) {
    const Loop& loop = automaton.loops()[id];
    if (loop.measure.terms.empty()) continue;
    const std::string subject = fmt::format("{} decreases {}", loop.name, loop.measure.text);
    plan.push_back({open_question(Kind::Property, subject, loop.measure.span, "",
                                  subject + " with each round, and stays at or above 0"),
                    [id](Context& context, Obligation& obligation) {
                      property::check_measure(context, id, obligation);
                      return true;
                    }});
  }
  for (const Property& each : automaton.properties()) property::plan_pattern(each, plan);
}

void plan_vacuity(const Automaton& automaton, Plan& plan) {
  for (const Property& each : automaton.properties()) property::plan_vacuity_of(each, plan);
}

std::vector<Obligation> check_property(const Automaton& automaton, const Property& property,
                                       const CheckOptions& options, Solver& solver) {
  Plan plan;
  property::plan_pattern(property, plan);
  property::plan_vacuity_of(property, plan);
  Context context(automaton, solver, options);
  std::vector<Obligation> obligations;
  for (const Task& task : plan) task.decide(context, obligations.emplace_back(task.obligation));
  return obligations;
}

}  // namespace pavane
