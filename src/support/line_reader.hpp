#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pavane {

// Reads a file or a pipe a line at a time, and holds little more than that line. All of it throws std::system_error.
class LineReader {
 public:
  explicit LineReader(const std::string& path);  // "-" is standard input
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;
  ~LineReader();

  // Without its line feed, and valid until the next call. It waits for no more input than that line.
  std::optional<std::string_view> next();
  // Whether the last line that `next` gave is only the start of one that was too long to hold.
  bool cut_short() const { return cut_short_; }
  // What has arrived and is not yet read: at least so many lines, unless the input ends or one is too long.
  std::string_view peek(std::size_t lines);
  void skip(std::size_t bytes) { start_ += bytes; }
  std::string all_the_rest();

 private:
  bool fill();

  std::string path_;
  int descriptor_;
  std::string buffer_;
  std::size_t start_ = 0;
  bool cut_short_ = false;
};

}  // namespace pavane
