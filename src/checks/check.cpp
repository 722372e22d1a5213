#include "checks/check.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <numeric>
#include <span>
#include <unordered_map>

#include "checks/context.hpp"
#include "checks/par/check_par.hpp"
#include "checks/well_formed.hpp"
#include "support/deep_stack.hpp"

namespace pavane {
namespace {

// How long after the deadline the worker may take to stop by itself.
constexpr std::chrono::milliseconds kGrace{300};
constexpr std::chrono::milliseconds kPollInterval{50};

// A kind comes after those that its rules take as premises.
Plan plan_for(const Automaton& automaton, const CheckOptions& options, Premises& premises) {
  Plan plan;
  plan.reserve(3 * automaton.transitions().size() + kKinds.size());
  const auto add = [&](Kind kind, auto planner) {
    const std::size_t before = plan.size();
    planner(automaton, plan);
    premises.plan(kind, plan.size() - before);
  };
  add(Kind::Deterministic, plan_determinism);
  add(Kind::TemporallySatisfiable, plan_progress);
  add(Kind::Invariant, plan_invariants);
  add(Kind::HistorySensitive, plan_history_sensitivity);
  add(Kind::Reachable, plan_reachability);
  add(Kind::Connected, plan_connections);
  add(Kind::Realisable, plan_realisability);
  plan_deadlock_and_lock_freedom(automaton, plan);
  premises.plan(Kind::DeadlockFree, 1);
  premises.plan(Kind::LockFree, 1);
  if (const auto network = stated_network(automaton, options); network && network != Network::Synchronous)
    add(Kind::AsyncSafe, [&](const Automaton&, Plan&) { plan_async_safety(automaton, *network, plan); });
  add(Kind::Property, plan_properties);
  return plan;
}

// What cannot change the verdict. It comes after all that can, so that it cannot use up their time either.
void add_advice(const Automaton& automaton, const CheckOptions& options, Plan& plan) {
  plan_vacuity(automaton, plan);
  if (!stated_network(automaton, options)) plan_async_safety(automaton, Network::Fifo, plan);
  for (const NetworkInfo& info : kNetworks) {
    if (!options.all_networks || info.network == Network::Synchronous) continue;
    const std::size_t before = plan.size();
    plan_async_safety(automaton, info.network, plan);
    for (Task& task : std::span(plan).subspan(before)) task.obligation.surveyed = info.network;
  }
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

// Shared by the thread that decides and the one that waits, since either may outlast the other.
struct Job {
  std::shared_ptr<const Automaton> automaton;
  std::shared_ptr<Solver> solver;
  CheckOptions options;
  Premises premises;  // as planned
  Plan plan;          // only read once the worker has started
  std::size_t advice_from = 0;

  std::mutex mutex;
  std::condition_variable ended;
  std::vector<Obligation> decided;
  std::size_t tasks_done = 0;
  bool has_well_formedness = false;
  SolverStatistics statistics;
  bool finished = false;
  bool abandoned = false;
};

struct Trouble {
  std::string reason;
  bool repeatable = false;  // a limit on work, which every machine meets at the same point
};

// Whatever goes wrong in a check costs that one verdict.
template <class Work>
std::optional<Trouble> trouble_in(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const GaveUp& stop) {
    return Trouble{stop.what(), true};
  } catch (const std::bad_alloc&) {
    return Trouble{"there is not enough memory"};
  } catch (const std::exception& fault) {
    return Trouble{std::string("an internal error: ") + fault.what()};
  }
}

Obligation left_open(Obligation obligation, const Trouble& trouble) {
  obligation.method = trouble.reason;
  obligation.cut_short = !trouble.repeatable;
  return obligation;
}

std::vector<Obligation> well_formedness_left_open(const Automaton& automaton, const Trouble& trouble) {
  std::vector<Obligation> obligations;
  for (const Kind kind : {Kind::WellSequenced, Kind::WellBranched}) {
    const std::string claim = "the protocol is " + std::string(to_string(kind));
    obligations.push_back(left_open(open_question(kind, automaton.name(), automaton.span(), "", claim), trouble));
  }
  return obligations;
}

void work_on(Job& job) {
  Solver& solver = *job.solver;
  const SolverStatistics at_start = solver.statistics();
  const auto count_queries = [&] {
    job.statistics = {solver.statistics().queries - at_start.queries,
                      solver.statistics().z3_queries - at_start.z3_queries,
                      solver.statistics().z3_contexts - at_start.z3_contexts};
  };
  Context context(*job.automaton, solver, job.options);
  context.premises = job.premises;
  // Each returns whether to go on.
  const auto decide = [&](const Task& task) {
    if (solver.deadline().passed()) return false;
    Obligation obligation = task.obligation;
    bool applies = true;
    if (auto trouble = trouble_in([&] { applies = task.decide(context, obligation); }))
      obligation = left_open(task.obligation, *trouble);
    if (obligation.verdict == Verdict::Unknown && solver.deadline().passed()) obligation.cut_short = true;
    if (job.tasks_done < job.advice_from && (!applies || obligation.verdict == Verdict::Holds))
      context.premises.discharge(obligation.kind);
    const std::lock_guard lock(job.mutex);
    if (job.abandoned) return false;
    if (applies) job.decided.push_back(std::move(obligation));
    ++job.tasks_done;
    count_queries();
    return true;
  };
  const auto decide_well_formedness = [&] {
    std::vector<Obligation> shape;
    if (auto trouble = trouble_in([&] {
          shape = check_well_formed(*job.automaton, {context.reorder, job.options.strict}, solver);
        }))
      shape = well_formedness_left_open(*job.automaton, *trouble);
    const std::lock_guard lock(job.mutex);
    if (job.abandoned) return false;
    std::ranges::move(shape, std::back_inserter(job.decided));
    job.has_well_formedness = true;
    count_queries();
    return true;
  };
  const std::span<const Task> tasks(job.plan);
  if (std::ranges::all_of(tasks.first(job.advice_from), decide) && decide_well_formedness())
    std::ranges::all_of(tasks.subspan(job.advice_from), decide);
}

// Returns with the job finished or abandoned.
void supervise(Job& job, std::unique_lock<std::mutex>& lock, const CheckOptions& options, const Deadline& deadline) {
  std::optional<Deadline::Clock::time_point> last_moment;
  while (!job.ended.wait_for(lock, kPollInterval, [&] { return job.finished; })) {
    if (options.on_progress) options.on_progress(job.tasks_done, job.plan.size() + 1);
    if (!last_moment && deadline.passed()) last_moment = Deadline::Clock::now() + kGrace;
    job.abandoned = last_moment && Deadline::Clock::now() >= *last_moment;
    if (job.abandoned) return;
  }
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
  std::unordered_map<std::string, std::size_t> uses(obligations.size());
  for (Obligation& obligation : obligations) {
    obligation.id = std::string(to_string(obligation.kind)) + ":" + obligation.subject;
    if (const std::size_t count = ++uses[obligation.id]; count > 1) obligation.id += " #" + std::to_string(count);
    const bool sufficient_condition = obligation.kind == Kind::WellSequenced || obligation.kind == Kind::WellBranched;
    const bool beyond_solver =
        obligation.kind == Kind::Reachable && obligation.verdict == Verdict::Unknown && !obligation.cut_short;
    const bool lenient = (!strict && ((sufficient_condition && realisable) || beyond_solver)) ||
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
  if (!solver_) solver_ = std::make_shared<Solver>();
  solver_->set_deadline(deadline);
  solver_->start_afresh();
  const auto job = std::make_shared<Job>();
  job->automaton = automaton;
  job->solver = solver_;
  job->options = options;
  job->options.on_progress = nullptr;
  job->plan = plan_for(*automaton, options, job->premises);
  job->advice_from = job->plan.size();
  add_advice(*automaton, options, job->plan);
  job->decided.reserve(job->plan.size());
  start_on_deep_stack([job] {
    trouble_in([&] { work_on(*job); });
    const std::lock_guard lock(job->mutex);
    job->finished = true;
    job->ended.notify_one();
  });

  std::unique_lock lock(job->mutex);
  supervise(*job, lock, options, deadline);
  if (job->abandoned) solver_.reset();
  ProtocolReport report{std::move(automaton), std::move(job->decided), job->statistics};
  const Trouble reason{deadline.passed() ? deadline.reason() : "there is not enough memory"};
  for (std::size_t i = job->tasks_done; i < job->plan.size(); ++i)
    report.obligations.push_back(left_open(job->plan[i].obligation, reason));
  if (!job->has_well_formedness)
    std::ranges::move(well_formedness_left_open(*report.automaton, reason), std::back_inserter(report.obligations));
  report.network = stated_network(*report.automaton, options);
  if (options.all_networks) tabulate_networks(report);
  put_in_order(report.obligations);
  assign_ids_and_severities(report.obligations, options.strict, report.network.has_value());
  return report;
}

}  // namespace pavane
