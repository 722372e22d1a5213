#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace pavane {

// A line on standard error that says how far a long check has come. It shows only on a terminal.
class Progress {
 public:
  explicit Progress(std::size_t files);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  bool shown() const { return painter_.joinable(); }

  // Work on one file or protocol, from its construction to its destruction.
  class Activity {
   public:
    Activity(Progress& progress, std::string name);
    Activity(const Activity&) = delete;
    Activity& operator=(const Activity&) = delete;
    ~Activity();

    void advance(std::size_t done, std::size_t total);

   private:
    friend class Progress;
    Progress& progress_;
    std::string name_;
    std::size_t done_ = 0;
    std::size_t total_ = 0;
  };

  // Counts a file, and keeps the line out of the way while `print` runs.
  void finish_file(const std::function<void()>& print);

 private:
  void keep_painting();
  std::string line(long seconds) const;

  std::size_t files_;
  std::size_t finished_ = 0;
  std::vector<const Activity*> activities_;  // the oldest first
  bool closing_ = false;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::thread painter_;
};

// Safe in a signal handler.
void erase_progress_line() noexcept;

}  // namespace pavane
