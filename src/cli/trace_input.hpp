#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "support/line_reader.hpp"

namespace pavane {

// A trace or a log as UTF-8 with line feeds. It is read as it comes, unless it is UTF-16, as PowerShell saves what a
// program prints, or its lines end in CR alone. No code page is guessed, for JSON has none. The methods are
// LineReader's.
class TraceInput {
 public:
  explicit TraceInput(const std::string& path);

  std::optional<std::string_view> next();
  bool cut_short() const { return reader_.cut_short(); }
  std::string_view peek(std::size_t lines) { return whole_ ? unread_ : reader_.peek(lines); }
  std::string all_the_rest() { return whole_ ? std::string(unread_) : reader_.all_the_rest(); }

 private:
  LineReader reader_;
  std::optional<std::string> whole_;  // of one that had to be converted first
  std::string_view unread_;           // of that
};

}  // namespace pavane
