#include "checks/schedule.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <future>
#include <mutex>

#include "checks/well_formed.hpp"
#include "support/deep_stack.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

// How long after the deadline the worker may take to stop by itself.
constexpr std::chrono::milliseconds kGrace{300};
constexpr std::chrono::milliseconds kPollInterval{50};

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

bool is_unknown(const Obligation& obligation) { return obligation.verdict == Verdict::Unknown; }

// Shared by the threads that decide and the one that waits, since any may outlast the others.
struct Job {
  enum class State : std::uint8_t { Open, Decided, Dropped };

  std::shared_ptr<const Automaton> automaton;
  CheckOptions options;
  Solvers solvers;

  std::mutex mutex;
  std::condition_variable ended;
  std::vector<Obligation> obligations;  // for each task; its question while it is open
  std::vector<State> states;
  std::size_t tasks_done = 0;
  std::optional<std::vector<Obligation>> well_formedness;
  std::array<SolverStatistics, 2> statistics;
  bool finished = false;
  bool abandoned = false;
};

class Scheduler {
 public:
  Scheduler(Job& job, Agenda agenda, Agenda (*plan)(const Automaton&, const CheckOptions&))
      : job_(job),
        agenda_(std::move(agenda)),
        plan_(plan),
        premises_(agenda_.premises),
        large_(job.automaton->transitions().size() >= limits::checks::kTransitionsForTwoLanes),
        discharged_(agenda_.plan.size()) {
    for (std::size_t lane = 0; lane < lanes_.size(); ++lane)
      lanes_.at(lane).at_start = job.solvers.at(lane)->statistics();
  }

  void run() {
    for (const bool advice : {false, true}) {
      for (const Effort effort : {Effort::Quick, Effort::Fair, Effort::Full}) {
        if (deadline().passed() || !round(advice, effort)) break;
      }
    }
  }

 private:
  struct Entry {
    std::size_t task;
    const TaskGroup* group;
  };

  struct Worker {
    std::optional<Context> context;
    std::vector<Entry> entries;  // of the present stage
    std::vector<Kind> discharged;
    bool checks_shape = false;
    SolverStatistics at_start;
    std::size_t postponed_before = 0;  // as the round began
    bool hopeful = false;              // something in this round might have gone better with more effort
    bool has_retry = false;
    bool has_failure = false;
  };

  const Deadline& deadline() const { return job_.solvers[0]->deadline(); }
  Solver& solver(std::size_t lane) const { return *job_.solvers.at(lane); }
  std::size_t views_lane() const { return large_ ? 1 : 0; }

  Context& context(std::size_t lane) {
    std::optional<Context>& kept = lanes_.at(lane).context;
    if (!kept) kept.emplace(*job_.automaton, solver(lane), job_.options).premises = premises_;
    return *kept;
  }

  // Returns whether a task is to be tried again.
  bool round(bool advice, Effort effort) {
    effort_ = effort;
    if (effort != Effort::Quick) agenda_.plan = plan_(*job_.automaton, job_.options).plan;
    for (std::size_t lane = 0; lane < lanes_.size(); ++lane) {
      Worker& worker = lanes_.at(lane);
      solver(lane).set_effort(effort);
      worker.postponed_before = solver(lane).statistics().postponed;
      worker.hopeful = worker.has_retry = false;
      if (worker.context && effort != Effort::Quick) worker.context->forget_estimates();
    }
    std::vector<Entry> stage;
    std::size_t begin = 0;
    for (const TaskGroup& group : agenda_.groups) {
      const bool alike = stage.empty() || (stage[0].group->lane == Lane::Either) == (group.lane == Lane::Either);
      if (!alike) run_stage(std::exchange(stage, {}), advice);
      if (group.advice == advice) add_open_tasks(group, begin, stage);
      begin = group.end;
    }
    run_stage(std::move(stage), advice);
    // It may be all that is left.
    lanes_.at(views_lane()).checks_shape = !advice && wants_shape();
    if (lanes_.at(views_lane()).checks_shape) run_lane(views_lane());
    return std::ranges::any_of(lanes_, &Worker::has_retry);
  }

  bool wants_shape() const { return !has_enough_ && !shape_settled_ && shape_tried_at_ != effort_; }

  void add_open_tasks(const TaskGroup& group, std::size_t begin, std::vector<Entry>& stage) {
    const std::lock_guard lock(job_.mutex);
    if (job_.abandoned) return;
    const auto is_open = [&](std::size_t task) { return job_.states[task] == Job::State::Open; };
    bool all = false;
    for (std::size_t task = begin; task < group.end && group.all_or_none; ++task) all = all || is_open(task);
    for (std::size_t task = begin; task < group.end; ++task) {
      if (all || is_open(task)) stage.push_back({task, &group});
    }
  }

  void run_stage(std::vector<Entry> stage, bool advice) {
    if (stage.empty()) return;
    if (stage[0].group->lane == Lane::Either && effort_ == Effort::Quick) begin_alone(stage);
    if (stage.empty()) return share_findings();
    for (auto first = stage.begin(); first != stage.end();) {
      const auto last = std::find_if(first, stage.end(), [&](const Entry& e) { return e.group != first->group; });
      // The later half needs more of what the engine infers, so it goes to the lane that asks the engine most.
      const Lane lane = first->group->lane;
      const auto middle = lane == Lane::Either            ? first + (last - first) / 2
                          : lane == Lane::Views && large_ ? last
                                                          : first;
      lanes_[1].entries.insert(lanes_[1].entries.end(), first, middle);
      lanes_[0].entries.insert(lanes_[0].entries.end(), middle, last);
      first = last;
    }
    if (large_ && !advice && stage[0].group->lane != Lane::Either)
      lanes_[lanes_[0].entries.empty() ? 0 : 1].checks_shape = wants_shape();
    run_lanes();
    share_findings();
  }

  // A second engine repeats some work of the first, which pays only where Z3 turns out to have much to do.
  void begin_alone(std::vector<Entry>& stage) {
    const std::size_t enough = solver(0).statistics().z3_queries + limits::checks::kQueriesForTwoLanes;
    auto next = stage.begin();
    for (; next != stage.end() && !deadline().passed() && (!large_ || solver(0).statistics().z3_queries < enough);
         ++next)
      decide(0, *next);
    stage.erase(stage.begin(), next);
  }

  void run_lanes() {
    const auto has_work = [](const Worker& worker) { return !worker.entries.empty() || worker.checks_shape; };
    const auto second = std::make_shared<std::packaged_task<void()>>([this] { run_lane(1); });
    std::future<void> done = second->get_future();
    const bool aside = job_.options.two_threads && std::ranges::all_of(lanes_, has_work) &&
                       !trouble_in([&] { start_on_deep_stack([second] { (*second)(); }); });
    if (!aside) (*second)();
    trouble_in([&] { run_lane(0); });
    done.wait();
  }

  void share_findings() {
    const bool hopeful = std::ranges::any_of(lanes_, &Worker::hopeful);
    const bool has_retry = std::ranges::any_of(lanes_, &Worker::has_retry);
    const bool has_failure = std::ranges::any_of(lanes_, &Worker::has_failure);
    for (Worker& worker : lanes_) {
      for (const Kind kind : std::exchange(worker.discharged, {})) premises_.discharge(kind);
      std::tie(worker.hopeful, worker.has_retry, worker.has_failure) = std::tuple(hopeful, has_retry, has_failure);
    }
    for (Worker& worker : lanes_) {
      if (worker.context) worker.context->premises = premises_;
    }
    std::optional<Context>& other = lanes_.at(1 - views_lane()).context;
    if (other && (other->stuck_run || !other->troubled_runs.empty())) context(views_lane()).take_runs_from(*other);
  }

  void run_lane(std::size_t lane) {
    Worker& worker = lanes_.at(lane);
    for (const Entry& entry : std::exchange(worker.entries, {})) {
      if (deadline().passed()) return;
      if (!entry.group->waits_for_rest || !worker.has_retry || worker.has_failure) decide(lane, entry);
    }
    if (std::exchange(worker.checks_shape, false) && !deadline().passed()) decide_well_formedness(lane);
  }

  bool may_do_better(std::size_t lane, Effort most) {
    Worker& worker = lanes_.at(lane);
    worker.hopeful = worker.hopeful || solver(lane).statistics().postponed != worker.postponed_before;
    const bool again = worker.hopeful && effort_ != most && effort_ != Effort::Full;
    worker.has_retry = worker.has_retry || again;
    return again;
  }

  void decide(std::size_t lane, const Entry& entry) {
    Worker& worker = lanes_.at(lane);
    const Task& task = agenda_.plan[entry.task];
    std::unique_lock lock(job_.mutex);
    if (job_.abandoned || has_enough_) return;
    // Only a later round has a plan that still holds the questions.
    Obligation obligation = effort_ == Effort::Quick ? job_.obligations[entry.task] : task.obligation;
    lock.unlock();
    bool applies = true;
    const auto trouble = trouble_in([&] { applies = task.decide(context(lane), obligation); });
    const bool unknown = trouble || (applies && is_unknown(obligation));
    if (unknown && (deadline().passed() || may_do_better(lane, entry.group->most))) return;
    worker.has_failure = worker.has_failure || (!unknown && obligation.verdict == Verdict::Fails);
    const bool proved = !unknown && (!applies || obligation.verdict == Verdict::Holds);
    if (proved && !entry.group->advice && std::exchange(discharged_[entry.task], 1) == 0) {
      context(lane).premises.discharge(obligation.kind);
      worker.discharged.push_back(obligation.kind);
    }
    lock.lock();
    if (job_.abandoned || (unknown && job_.states[entry.task] != Job::State::Open)) return;
    Obligation& kept = job_.obligations[entry.task];
    kept = trouble ? left_open(std::move(kept), *trouble) : std::move(obligation);
    // What one query would have shown, such as an invariant, may be what any later one lacks.
    if (unknown && solver(lane).statistics().interrupted != worker.at_start.interrupted) kept.cut_short = true;
    if (std::exchange(job_.states[entry.task], applies ? Job::State::Decided : Job::State::Dropped) == Job::State::Open)
      ++job_.tasks_done;
    count_queries(lane);
    if (kept.verdict == Verdict::Fails && !entry.group->advice && job_.options.is_enough)
      has_enough_ = has_enough_ || job_.options.is_enough(kept);
  }

  void decide_well_formedness(std::size_t lane) {
    std::vector<Obligation> shape;
    shape_tried_at_ = effort_;
    const std::size_t postponed = solver(lane).statistics().postponed;
    if (auto trouble = trouble_in([&] {
          shape = check_well_formed(*job_.automaton, {context(lane).reorder, job_.options.strict}, solver(lane));
        }))
      shape = well_formedness_left_open(*job_.automaton, *trouble);
    if (solver(lane).statistics().postponed != postponed && std::ranges::any_of(shape, is_unknown) &&
        may_do_better(lane, Effort::Full))
      return;
    shape_settled_ = true;
    const std::lock_guard lock(job_.mutex);
    if (job_.abandoned) return;
    job_.well_formedness = std::move(shape);
    count_queries(lane);
  }

  void count_queries(std::size_t lane) {
    const SolverStatistics& now = solver(lane).statistics();
    const SolverStatistics& before = lanes_.at(lane).at_start;
    job_.statistics.at(lane) = {now.queries - before.queries, now.z3_queries - before.z3_queries,
                                now.z3_contexts - before.z3_contexts};
  }

  Job& job_;
  Agenda agenda_;
  Agenda (*plan_)(const Automaton&, const CheckOptions&);
  Premises premises_;  // as of the last stage
  bool large_;
  std::vector<std::uint8_t> discharged_;  // by task; not bits, since both lanes write
  std::array<Worker, 2> lanes_;
  Effort effort_ = Effort::Quick;
  std::optional<Effort> shape_tried_at_;
  bool shape_settled_ = false;
  std::atomic<bool> has_enough_ = false;
};

// Returns with the job finished or abandoned.
void supervise(Job& job, std::unique_lock<std::mutex>& lock, const CheckOptions& options, const Deadline& deadline) {
  std::optional<Deadline::Clock::time_point> last_moment;
  while (!job.ended.wait_for(lock, kPollInterval, [&] { return job.finished; })) {
    if (options.on_progress) options.on_progress(job.tasks_done, job.states.size() + 1);
    if (!last_moment && deadline.passed()) last_moment = Deadline::Clock::now() + kGrace;
    job.abandoned = last_moment && Deadline::Clock::now() >= *last_moment;
    if (job.abandoned) return;
  }
}

ProtocolReport report_on(Job& job, const Deadline& deadline) {
  ProtocolReport report{job.automaton, std::move(job.obligations)};
  const Trouble reason{deadline.passed()       ? deadline.reason()
                       : job.options.is_enough ? "it was not asked for"
                                               : "there is not enough memory"};
  std::size_t kept = 0;
  for (std::size_t task = 0; task < job.states.size(); ++task) {
    Obligation& obligation = report.obligations[task];
    if (job.states[task] == Job::State::Open) obligation = left_open(std::move(obligation), reason);
    if (job.states[task] != Job::State::Dropped && kept++ != task) report.obligations[kept - 1] = std::move(obligation);
  }
  report.obligations.resize(kept);
  if (!job.well_formedness) job.well_formedness = well_formedness_left_open(*job.automaton, reason);
  std::ranges::move(*job.well_formedness, std::back_inserter(report.obligations));
  for (const SolverStatistics& lane : job.statistics) {
    report.statistics.queries += lane.queries;
    report.statistics.z3_queries += lane.z3_queries;
    report.statistics.z3_contexts += lane.z3_contexts;
  }
  return report;
}

}  // namespace

ProtocolReport decide_all(std::shared_ptr<const Automaton> automaton, const CheckOptions& options,
                          Agenda (*plan)(const Automaton&, const CheckOptions&), Solvers& solvers,
                          const Deadline& deadline) {
  for (std::shared_ptr<Solver>& solver : solvers) {
    if (!solver) solver = std::make_shared<Solver>();
    solver->set_deadline(deadline);
    solver->start_afresh();
  }
  const auto job = std::make_shared<Job>();
  job->automaton = std::move(automaton);
  job->options = options;
  job->options.on_progress = nullptr;
  job->solvers = solvers;
  Agenda agenda = plan(*job->automaton, options);
  job->states.resize(agenda.plan.size());
  job->obligations.reserve(agenda.plan.size() + 2);
  for (Task& task : agenda.plan) job->obligations.push_back(std::move(task.obligation));
  // The contexts are taken apart only after the report has gone on its way.
  start_on_deep_stack([job, scheduler = std::make_shared<Scheduler>(*job, std::move(agenda), plan)] {
    trouble_in([&] { scheduler->run(); });
    const std::lock_guard lock(job->mutex);
    job->solvers = {};
    job->finished = true;
    job->ended.notify_one();
  });

  std::unique_lock lock(job->mutex);
  supervise(*job, lock, options, deadline);
  if (job->abandoned) solvers = {};
  return report_on(*job, deadline);
}

}  // namespace pavane
