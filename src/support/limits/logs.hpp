#pragma once

#include <cstddef>

// Of replaying a log, which may never end.
namespace pavane::limits::logs {

// Bytes of one line. A file with no line ends would otherwise fill the memory.
constexpr std::size_t kLine = std::size_t{64} << 20;
// Events that are kept to show what led to a refusal: of a log that is one conversation, and of each among many.
constexpr std::size_t kHistory = 1000;
constexpr std::size_t kHistoryOfEach = 8;
// Bad lines that JSON lists. The rest are only counted.
constexpr std::size_t kListedBadLines = 1000;

}  // namespace pavane::limits::logs
