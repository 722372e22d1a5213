// GitHub's uploader warns of any value but its own: a polynomial, in base 37 and modulo 2^64, of the 100 UTF-16 units
// from the start of the line, without spaces and tabs. U+FFFF marks the end of the file, and zeros follow it.
#include "report/line_hashes.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <unordered_map>

#include "support/files.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

// A byte order mark counts, and decoding has dropped it.
std::string bytes_as_stored(const SourceFile& file) {
  try {
    return std::filesystem::is_regular_file(file.path()) ? read_whole_file(file.path()) : file.text();
  } catch (const std::system_error&) {
    return file.text();
  }
}

std::u16string hashed_units(std::string_view text) {
  std::u16string units;
  while (!text.empty()) {
    if (text.starts_with("\r\n")) text.remove_prefix(1);
    const char32_t code = take_character(text).code;
    if (code > 0xFFFF) {
      units += {static_cast<char16_t>(0xD7C0 + (code >> 10)), static_cast<char16_t>(0xDC00 + (code & 0x3FF))};
    } else if (code != ' ' && code != '\t') {
      units += code == '\r' ? u'\n' : static_cast<char16_t>(code);
    }
  }
  return units + char16_t{0xFFFF};
}

}  // namespace

std::vector<std::string> github_line_hashes(const SourceFile& file) {
  constexpr std::size_t kUnitsHashed = 100;
  const std::string bytes = bytes_as_stored(file);
  if (!is_utf8(bytes)) return {};
  const std::u16string units = hashed_units(bytes);
  std::vector<std::string> hashes;
  std::unordered_map<std::uint64_t, std::size_t> occurrences;
  for (std::size_t start = 0; start < units.size(); ++start) {
    if (start > 0 && units[start - 1] != u'\n') continue;
    std::uint64_t hash = 0;
    for (std::size_t i = start; i < start + kUnitsHashed; ++i) hash = 37 * hash + (i < units.size() ? units[i] : 0U);
    hashes.push_back(fmt::format("{:x}:{}", hash, ++occurrences[hash]));
  }
  return hashes;
}

}  // namespace pavane
