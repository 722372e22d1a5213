// It polls. That also works for editors that save by renaming, and on shared folders that send no notifications.
#include "cli/watch.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <ctime>
#include <map>
#include <thread>

namespace pavane {
namespace {

using FileStamp = std::array<std::int64_t, 4>;
using Snapshot = std::map<std::string, FileStamp>;

FileStamp stamp_of(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || S_ISDIR(status.st_mode)) return {};
  return {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
}

bool changed_since(const FileStamp& stamp, const timespec& time) {
  return std::pair(stamp[2], stamp[3]) >= std::pair<std::int64_t, std::int64_t>(time.tv_sec, time.tv_nsec);
}

Snapshot snapshot_of(const std::vector<Input>& inputs, const std::vector<std::string>& others) {
  Snapshot snapshot;
  for (const Input& input : inputs) snapshot.emplace(input.path, stamp_of(input.path));
  for (const std::string& path : others) snapshot.emplace(path, stamp_of(path));
  return snapshot;
}

// It returns once the files have changed and then stood still, so that a save in several steps is checked once.
void await_change(const Snapshot& checked, const std::function<Snapshot()>& look) {
  using Clock = std::chrono::steady_clock;
  constexpr Clock::duration kShortestPause = std::chrono::milliseconds(60);
  constexpr int kPausePerWork = 10;
  Snapshot earlier = checked;
  while (true) {
    const auto start = Clock::now();
    Snapshot now = look();
    if (now != checked && now == earlier) return;
    earlier = std::move(now);
    std::this_thread::sleep_for(std::max(kShortestPause, (Clock::now() - start) * kPausePerWork));
  }
}

}  // namespace

void watch_inputs(const std::vector<std::string>& paths,
                  const std::function<std::vector<std::string>(const std::vector<Input>&)>& check) {
  std::vector<std::string> others;
  while (true) {
    const std::vector<Input> inputs = find_inputs(paths);
    const Snapshot before = snapshot_of(inputs, others);
    timespec start{};
    clock_gettime(CLOCK_REALTIME_COARSE, &start);  // the clock that stamps files
    others = check(inputs);
    Snapshot checked = snapshot_of(inputs, others);
    // A save during the check must count as a change, also of an import that the check has only just found.
    for (auto& [path, stamp] : checked) {
      if (before.contains(path)) {
        stamp = before.at(path);
      } else if (changed_since(stamp, start)) {
        stamp = {};
      }
    }
    await_change(checked, [&] { return snapshot_of(find_inputs(paths), others); });
  }
}

}  // namespace pavane
