#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "support/deadline.hpp"

namespace pavane::lsp {

// A thread that does slow work, one job at a time, so that the server goes on reading.
class Worker {
 public:
  // It is run even if it has been cancelled meanwhile, and must not throw.
  using Job = std::function<void(const Deadline&)>;

  Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  // Cancels all jobs, and waits for them to end.
  ~Worker();

  // The time limit runs from when the job starts, and 0 is none.
  void submit(std::string key, double seconds, Job job);
  void cancel(const std::string& key);

 private:
  struct Entry {
    std::string key;
    double seconds;
    Job job;
    Deadline deadline;
  };
  struct Shared {
    std::mutex mutex;
    std::condition_variable changed;
    std::deque<Entry> entries;  // the first is running
    bool closing = false;
  };

  static void work(Shared& shared);

  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

}  // namespace pavane::lsp
