#include "cli/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>

#include "report/characters.hpp"
#include "report/style.hpp"

namespace pavane {
namespace {

constexpr std::string_view kEraseLine = "\r\x1b[K";
std::atomic<bool> progress_on_screen = false;

void write_to_terminal(std::string_view text) noexcept {
  [[maybe_unused]] const auto written = write(STDERR_FILENO, text.data(), text.size());
}

// A line that wrapped could not be erased.
std::string fit_to_terminal(const std::string& line) {
  winsize size{};
  const std::size_t width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
  std::size_t most = width - 1;
  while (display_width(shortened(line, most)) >= width) --most;
  return shortened(line, most);
}

}  // namespace

Progress::Progress(std::size_t files) : files_(files) {
  if (is_capable_terminal(STDERR_FILENO)) painter_ = std::thread([this] { keep_painting(); });
}

Progress::~Progress() {
  if (!shown()) return;
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  painter_.join();
  erase_progress_line();
}

void Progress::finish_file(const std::function<void()>& print) {
  const std::lock_guard lock(mutex_);
  ++finished_;
  erase_progress_line();
  print();
}

void Progress::keep_painting() {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  for (auto pause = 500ms; !wake_.wait_for(lock, pause, [this] { return closing_; }); pause = 100ms) {
    progress_on_screen = true;
    const long seconds = (std::chrono::steady_clock::now() - start) / 1s;
    write_to_terminal(std::string(kEraseLine) + fit_to_terminal(printable(line(seconds))));
  }
}

std::string Progress::line(long seconds) const {
  std::string text = fmt::format("[{} s]", seconds);
  if (files_ > 1) text += fmt::format(" {}/{} files", finished_, files_);
  if (activities_.empty()) return text;
  const Activity& oldest = *activities_.front();
  text += (files_ > 1 ? ", " : " ") + oldest.name_;
  return oldest.total_ == 0 ? text : fmt::format("{}: {}/{}", text, oldest.done_, oldest.total_);
}

Progress::Activity::Activity(Progress& progress, std::string name) : progress_(progress), name_(std::move(name)) {
  const std::lock_guard lock(progress_.mutex_);
  progress_.activities_.push_back(this);
}

Progress::Activity::~Activity() {
  const std::lock_guard lock(progress_.mutex_);
  std::erase(progress_.activities_, this);
}

void Progress::Activity::advance(std::size_t done, std::size_t total) {
  const std::lock_guard lock(progress_.mutex_);
  done_ = done;
  total_ = total;
}

void erase_progress_line() noexcept {
  if (progress_on_screen.exchange(false)) write_to_terminal(kEraseLine);
}

}  // namespace pavane
