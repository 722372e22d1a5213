#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pavane {

// All of these throw std::system_error, with a text that names the path and can be shown to the user.

// "-" is standard input. Reading stops soon after there are more than `most` bytes.
std::string read_whole_file(const std::string& path, std::size_t most = SIZE_MAX);
// The file ends up with its old contents or the new, never a part. It keeps its permissions, and a link stays a link.
// A device or a pipe is written directly.
void write_whole_file(const std::string& path, std::string_view contents);
void write_standard_output(std::string_view text);

// Removes the temporary file of a write that is under way. It is for signal handlers.
void discard_unfinished_file() noexcept;

}  // namespace pavane
