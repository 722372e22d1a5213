#include "checks/check.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <unordered_map>

#include "checks/par/check_par.hpp"
#include "checks/schedule.hpp"

namespace pavane {
namespace {

// What cannot change the verdict.
void add_advice(const Automaton& automaton, const CheckOptions& options, Agenda& agenda) {
  Plan& plan = agenda.plan;
  plan_vacuity(automaton, plan);
  plan_result_types(automaton, plan);
  agenda.groups.push_back({.end = plan.size(), .lane = Lane::Values, .advice = true});
  const auto add_network = [&](Network network, Effort most) {
    plan_async_safety(automaton, network, plan);
    agenda.groups.push_back(
        {.end = plan.size(), .lane = Lane::Views, .advice = true, .most = most, .all_or_none = true});
  };
  // Nobody has asked for this one, so it must not cost much.
  if (!stated_network(automaton, options)) add_network(Network::Fifo, Effort::Quick);
  for (const NetworkInfo& info : kNetworks) {
    if (!options.all_networks || info.network == Network::Synchronous) continue;
    const std::size_t before = plan.size();
    add_network(info.network, Effort::Full);
    for (Task& task : std::span(plan).subspan(before)) task.obligation.surveyed = info.network;
  }
}

// A kind comes after those that its rules take as premises.
Agenda agenda_for(const Automaton& automaton, const CheckOptions& options) {
  Agenda agenda;
  Plan& plan = agenda.plan;
  plan.reserve(3 * automaton.transitions().size() + kKinds.size());
  const auto add = [&](Kind kind, auto planner, TaskGroup group = {}) {
    const std::size_t before = plan.size();
    planner(automaton, plan);
    agenda.premises.plan(kind, plan.size() - before);
    group.end = plan.size();
    agenda.groups.push_back(group);
  };
  add(Kind::Deterministic, plan_determinism);
  add(Kind::TemporallySatisfiable, plan_progress);
  add(Kind::Invariant, plan_invariants);
  add(Kind::WellDefined, plan_well_definedness);
  add(Kind::HistorySensitive, plan_history_sensitivity, {.lane = Lane::Views});
  add(Kind::Reachable, plan_reachability, {.lane = Lane::Values});
  add(Kind::Connected, plan_connections, {.lane = Lane::Views});
  add(Kind::Realisable, plan_realisability, {.lane = Lane::Views});
  // One group with two kinds, since they share a search.
  plan_deadlock_and_lock_freedom(automaton, plan);
  agenda.premises.plan(Kind::DeadlockFree, 1);
  agenda.premises.plan(Kind::LockFree, 1);
  agenda.groups.push_back({.end = plan.size(), .lane = Lane::Views, .waits_for_rest = true});
  if (const auto network = stated_network(automaton, options); network && network != Network::Synchronous) {
    add(Kind::AsyncSafe, [&](const Automaton&, Plan&) { plan_async_safety(automaton, *network, plan); },
        {.lane = Lane::Views, .all_or_none = true});
  }
  add(Kind::Property, plan_properties);
  add_advice(automaton, options, agenda);
  for (TaskGroup& group : agenda.groups) group.most = options.cheap_attempts_only ? Effort::Quick : group.most;
  return agenda;
}

// On a rendezvous, the views fit a run if the protocol is realisable.
void tabulate_networks(ProtocolReport& report) {
  for (const NetworkInfo& info : kNetworks) {
    Verdict verdict = Verdict::Holds;
    for (const Obligation& each : report.obligations) {
      const bool counts =
          info.network == Network::Synchronous ? each.kind == Kind::Realisable : each.surveyed == info.network;
      if (counts && each.verdict != Verdict::Holds && verdict != Verdict::Fails) verdict = each.verdict;
    }
    report.networks.emplace_back(info.network, verdict);
  }
  std::erase_if(report.obligations, [](const Obligation& each) { return each.surveyed.has_value(); });
}

void put_in_order(std::vector<Obligation>& obligations) {
  const auto place = [&](std::size_t i) {
    return std::tuple(obligations[i].kind, obligations[i].span.line, obligations[i].span.column, i);
  };
  std::vector<std::size_t> order(obligations.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, place);
  if (std::ranges::is_sorted(order)) return;
  std::vector<Obligation> sorted;
  sorted.reserve(order.size());
  for (const std::size_t i : order) sorted.push_back(std::move(obligations[i]));
  obligations = std::move(sorted);
}

void assign_ids_and_severities(std::vector<Obligation>& obligations, bool strict, bool has_network) {
  const bool realisable = std::ranges::any_of(
      obligations, [](const Obligation& o) { return o.kind == Kind::Realisable && o.verdict == Verdict::Holds; });
  // With more time it might have held, and a slower machine must not turn `verified` into `violated`.
  const bool realisable_cut_short =
      std::ranges::any_of(obligations, [](const Obligation& o) { return o.kind == Kind::Realisable && o.cut_short; });
  std::unordered_map<std::string, std::size_t> uses(obligations.size());
  for (Obligation& obligation : obligations) {
    obligation.id = std::string(to_string(obligation.kind)) + ":" + obligation.subject;
    if (const std::size_t count = ++uses[obligation.id]; count > 1) obligation.id += " #" + std::to_string(count);
    const bool excused = realisable || (realisable_cut_short && obligation.verdict == Verdict::Fails);
    const bool beyond_solver =
        obligation.kind == Kind::Reachable && obligation.verdict == Verdict::Unknown && !obligation.cut_short;
    const bool lenient = (!strict && ((is_paper_condition(obligation.kind) && excused) || beyond_solver)) ||
                         (obligation.kind == Kind::AsyncSafe && !has_network) || obligation.kind == Kind::Vacuity;
    obligation.severity = lenient ? Severity::Warning : Severity::Error;
  }
}

}  // namespace

std::optional<Network> stated_network(const Automaton& automaton, const CheckOptions& options) {
  return options.network ? options.network : options.async ? Network::Fifo : automaton.network();
}

Checker::Checker() = default;
Checker::~Checker() = default;

ProtocolReport Checker::check(std::shared_ptr<const Automaton> automaton, const CheckOptions& options,
                              const Deadline& deadline) {
  if (automaton->as_written()) automaton = automaton->as_written();
  if (!automaton->has_forks()) return check_as_it_is(std::move(automaton), options, deadline);
  ProtocolReport report = check_with_par(automaton, options, deadline, [&](auto form, const CheckOptions& its_options) {
    return check_as_it_is(std::move(form), its_options, deadline);
  });
  assign_ids_and_severities(report.obligations, options.strict, report.network.has_value());
  return report;
}

ProtocolReport Checker::check_as_it_is(std::shared_ptr<const Automaton> automaton, const CheckOptions& options,
                                       const Deadline& deadline) {
  ProtocolReport report = decide_all(std::move(automaton), options, agenda_for, solvers_, deadline);
  report.network = stated_network(*report.automaton, options);
  if (options.all_networks) tabulate_networks(report);
  put_in_order(report.obligations);
  assign_ids_and_severities(report.obligations, options.strict, report.network.has_value());
  return report;
}

}  // namespace pavane
