#include "support/line_reader.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "support/limits/logs.hpp"

namespace pavane {

LineReader::LineReader(const std::string& path)
    : path_(path), descriptor_(path == "-" ? STDIN_FILENO : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "cannot read " + path);
}

LineReader::~LineReader() {
  if (path_ != "-") close(descriptor_);
}

// False at the end of the input.
bool LineReader::fill() {
  constexpr std::size_t kChunk = std::size_t{1} << 17;
  buffer_.erase(0, start_);
  start_ = 0;
  const std::size_t held = buffer_.size();
  buffer_.resize(held + kChunk);
  ssize_t count = 0;
  do {
    count = read(descriptor_, buffer_.data() + held, kChunk);
  } while (count < 0 && errno == EINTR);
  if (count < 0) throw std::system_error(errno, std::generic_category(), "cannot read " + path_);
  buffer_.resize(held + static_cast<std::size_t>(count));
  return count > 0;
}

std::optional<std::string_view> LineReader::next() {
  cut_short_ = false;
  std::size_t searched = 0;
  std::size_t end = 0;
  while ((end = buffer_.find('\n', start_ + searched)) == std::string::npos) {
    cut_short_ = cut_short_ || buffer_.size() - start_ > limits::logs::kLine;
    if (cut_short_) buffer_.resize(start_ + limits::logs::kLine);
    searched = buffer_.size() - start_;
    if (fill()) continue;
    if (buffer_.empty()) return std::nullopt;
    buffer_ += '\n';
  }
  const std::string_view line = std::string_view(buffer_).substr(start_, end - start_);
  start_ = end + 1;
  return line;
}

std::string_view LineReader::peek(std::size_t lines) {
  const auto held = [&] { return std::string_view(buffer_).substr(start_); };
  auto found = static_cast<std::size_t>(std::ranges::count(held(), '\n'));
  for (std::size_t searched = held().size(); found < lines && searched <= limits::logs::kLine && fill();
       searched = held().size())
    found += static_cast<std::size_t>(std::ranges::count(held().substr(searched), '\n'));
  return held();
}

std::string LineReader::all_the_rest() {
  while (fill()) {
  }
  return std::move(buffer_);
}

}  // namespace pavane
