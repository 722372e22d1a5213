#include "cli/batch.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <deque>

#include "checks/compatibility/local_protocols.hpp"
#include "cli/compare_arguments.hpp"
#include "cli/log.hpp"
#include "cli/progress.hpp"
#include "report/repair/repair.hpp"
#include "support/deep_stack.hpp"

namespace pavane {
namespace {

unsigned usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores)) : 1;
}

// The calling thread is the first worker. Others start only when there is work waiting, so one protocol starts none.
class Batch : public std::enable_shared_from_this<Batch> {
 public:
  Batch(const std::vector<Input>& inputs, const BatchOptions& options,
        const std::function<void(const FileReport&)>& on_file, Progress& progress)
      : inputs_(inputs),
        paths_(paths_of(inputs)),
        options_(options),
        on_file_(on_file),
        progress_(progress),
        most_workers_(options.jobs > 0 ? options.jobs : usable_cores()),
        report_(inputs.size()),
        locals_(inputs.size()),
        unfinished_(inputs.size(), 1) {
    for (std::size_t file = 0; file < inputs.size(); ++file) waiting_.push_back({file});
  }

  Report run() {
    work();
    if (failure_) std::rethrow_exception(failure_);
    return std::move(report_);
  }

 private:
  // To read a file and hold its local protocols to their global ones, to check one of its protocols, or after all those
  // to look for repairs.
  struct Task {
    std::size_t file = 0;
    std::optional<std::size_t> protocol;
    bool repairs = false;
  };

  // A worker may wake after `run` has returned. It then finds no task, and touches nothing that the caller owns.
  void work() {
    // Taking a Z3 context apart costs milliseconds, so it is left to a thread that nobody waits for.
    auto checker = std::make_shared<Checker>();
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [&] { return !waiting_.empty() || busy_ == 0; });
      if (waiting_.empty()) break;
      const Task task = waiting_.front();
      waiting_.pop_front();
      ++busy_;
      recruit();
      lock.unlock();
      const std::string trouble = attempt(task, *checker);
      lock.lock();
      finish(task, trouble);
      --busy_;
      changed_.notify_all();
    }
    try_to_start([checker = std::move(checker)] {});
  }

  static bool try_to_start(std::function<void()> work) {
    try {
      start_on_deep_stack(std::move(work));
      return true;
    } catch (const std::system_error&) {
      return false;
    }
  }

  void recruit() {
    if (waiting_.empty() || busy_ < workers_ || workers_ >= most_workers_) return;
    try_to_start([batch = shared_from_this()] { batch->work(); }) ? ++workers_ : most_workers_ = workers_;
  }

  // What went wrong, if anything did. It must not stop the other files.
  std::string attempt(const Task& task, Checker& checker) {
    try {
      if (task.repairs) {
        suggest(report_[task.file], checker);
      } else if (task.protocol) {
        check(report_[task.file].protocols[*task.protocol], checker);
      } else {
        read(task.file);
      }
      return "";
    } catch (const std::bad_alloc&) {
      return "out of memory";
    } catch (const std::exception& error) {
      return std::string("internal error: ") + error.what();
    }
  }

  void read(std::size_t index) {
    const Input& input = inputs_[index];
    if (!input.problem.empty()) {
      report_[index] = file_error(input.path, input.problem);
      return;
    }
    const Progress::Activity activity(progress_, "reading " + input.path);
    LoadOptions load = options_.load;
    load.constants_may_be_absent = inputs_.size() > 1;
    LoadedFile file = load_file(input.path, load);
    // Among several files, it is enough that one has the protocol.
    if (file.lacks_requested_protocol && inputs_.size() > 1) file.diagnostics.clear();
    for (const LocalProtocol& local : read_local_protocols(file, load, paths_)) {
      apply_allow_comments(*local.automaton, file.diagnostics);
      locals_[index].push_back(conform_within(options_.timeout, local, compare_options(options_.check)));
    }
    for (const auto& automaton : file.protocols) apply_allow_comments(*automaton, file.diagnostics);
    report_[index] = {
        file.source, std::move(file.diagnostics), {}, std::move(file.imported_paths), std::move(file.overridden)};
    for (auto& automaton : file.protocols) report_[index].protocols.push_back({std::move(automaton)});
  }

  void check(ProtocolReport& protocol, Checker& checker) {
    const std::string& name = protocol.automaton->name();
    Progress::Activity activity(progress_, "checking " + name);
    CheckOptions options = options_.check;
    options.two_threads = options_.jobs != 1 && usable_cores() > 1;
    if (progress_.shown())
      options.on_progress = [&](std::size_t done, std::size_t all) { activity.advance(done, all); };
    const auto start = Deadline::Clock::now();
    protocol = checker.check(protocol.automaton, options, Deadline::time_limit(options_.timeout));
    const std::chrono::duration<double, std::milli> time = Deadline::Clock::now() - start;
    log_debug(fmt::format("checked {} in {:.1f} ms", name, time.count()));
  }

  void suggest(FileReport& file, Checker& checker) {
    const Progress::Activity activity(progress_, "looking for repairs");
    suggest_repairs(file, {options_.load, options_.check}, checker, Deadline::time_limit(options_.timeout));
  }

  void finish(const Task& task, const std::string& trouble) {
    FileReport& file = report_[task.file];
    if (task.repairs) {
      if (!trouble.empty())
        file.diagnostics.push_back({Severity::Warning, {file.source}, "no repairs were sought: " + trouble});
    } else if (!task.protocol) {
      if (!trouble.empty()) file = file_error(inputs_[task.file].path, trouble);
      unfinished_[task.file] += file.protocols.size();
      for (std::size_t i = file.protocols.size(); i-- > 0;) waiting_.push_front({task.file, i});
    } else if (!trouble.empty()) {
      const auto automaton = std::exchange(file.protocols[*task.protocol].automaton, nullptr);
      file.diagnostics.push_back(
          {Severity::Error, automaton->span(), automaton->name() + " was not checked: " + trouble});
    }
    // The repairs take the place of the last check.
    const bool repairs =
        options_.suggest && !task.repairs && unfinished_[task.file] == 1 &&
        std::ranges::all_of(file.protocols, [](const ProtocolReport& each) { return each.automaton != nullptr; });
    repairs ? waiting_.push_front({task.file, std::nullopt, true}) : void(--unfinished_[task.file]);
    while (!failure_ && announced_ < report_.size() && unfinished_[announced_] == 0) announce(announced_++);
    if (failure_) waiting_.clear();
  }

  void announce(std::size_t index) {
    FileReport& file = report_[index];
    std::ranges::move(locals_[index], std::back_inserter(file.protocols));
    std::erase_if(file.protocols, [](const ProtocolReport& protocol) { return !protocol.automaton; });
    try {
      progress_.finish_file([&] { on_file_(file); });
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  const std::vector<Input>& inputs_;
  std::vector<std::string> paths_;
  const BatchOptions& options_;
  const std::function<void(const FileReport&)>& on_file_;
  Progress& progress_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Task> waiting_;
  unsigned most_workers_;
  unsigned workers_ = 1;
  unsigned busy_ = 0;
  Report report_;                                    // a task writes its own part without the lock
  std::vector<std::vector<ProtocolReport>> locals_;  // apart until a file is announced, as they get no repairs
  std::vector<std::size_t> unfinished_;              // tasks, for each file
  std::size_t announced_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

Report check_inputs(const std::vector<Input>& inputs, const BatchOptions& options,
                    const std::function<void(const FileReport&)>& on_file) {
  Progress progress(inputs.size());
  Report report = std::make_shared<Batch>(inputs, options, on_file, progress)->run();
  const bool found = std::ranges::any_of(report, [](const FileReport& file) { return !file.protocols.empty(); });
  if (options.load.protocol && !found && outcome_of(report) != Outcome::Error) {
    const std::string message =
        fmt::format("no protocol named '{}' in any of the {} files", *options.load.protocol, report.size());
    report.back().diagnostics.push_back({Severity::Error, {}, message});
    on_file(report.back());
  }
  for (const auto& constant : options.load.constants) {
    const auto declares = [&](const FileReport& file) { return file.overridden.contains(constant.first); };
    if (outcome_of(report) == Outcome::Error || std::ranges::any_of(report, declares)) continue;
    report.push_back({report.back().source,
                      {error_in(nullptr, fmt::format("-D names '{}', but none of the {} files has such a constant",
                                                     constant.first, report.size()))}});
    on_file(report.back());
  }
  return report;
}

}  // namespace pavane
