#include "lsp/places.hpp"

#include <charconv>
#include <filesystem>

#include "report/characters.hpp"

namespace pavane::lsp {
namespace {

constexpr std::string_view kFileScheme = "file://";

std::size_t units_of(char32_t code) { return code > 0xFFFF ? 2 : 1; }

// `size` says how many columns a character takes.
template <typename Size>
std::uint32_t offset_at(const SourceFile& file, std::int64_t line, std::int64_t column, Size size) {
  if (line > file.line_count()) return static_cast<std::uint32_t>(file.text().size());
  std::string_view rest = file.line(static_cast<int>(line));
  while (column > 0 && !rest.empty()) column -= static_cast<std::int64_t>(size(take_character(rest).code));
  return static_cast<std::uint32_t>(rest.data() - file.text().data());
}

Json position_of(const SourceFile& file, std::uint32_t offset) {
  const int line = file.line_of(offset);
  std::size_t units = 0;
  for (std::string_view rest = file.line(line); !rest.empty() && rest.data() < file.text().data() + offset;)
    units += units_of(take_character(rest).code);
  return {{"line", line - 1}, {"character", units}};
}

}  // namespace

std::string path_of(const std::string& uri) {
  if (!uri.starts_with(kFileScheme)) return uri;
  std::string path;
  for (std::size_t at = uri.find('/', kFileScheme.size()); at < uri.size(); ++at) {
    unsigned byte = 0;
    const bool escaped = uri[at] == '%' && at + 2 < uri.size() &&
                         std::from_chars(&uri[at + 1], &uri[at + 3], byte, 16).ptr == &uri[at + 3];
    path += escaped ? static_cast<char>(byte) : uri[at];
    if (escaped) at += 2;
  }
  return path;
}

std::string uri_of(const std::string& path) {
  std::error_code ignored;
  return std::string(kFileScheme) +
         percent_encoded(std::filesystem::absolute(path, ignored).lexically_normal().string());
}

std::string identity_of(const std::string& path) {
  std::error_code error;
  const auto canonical = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? path : canonical.string();
}

std::uint32_t offset_of(const SourceFile& file, const Json& position) {
  const auto line = position.at("line").get<std::int64_t>();
  const auto column = position.at("character").get<std::int64_t>();
  if (line < 0 || column < 0) throw RequestError(ErrorCode::InvalidParams, "a position cannot be negative");
  return offset_at(file, std::min<std::int64_t>(line, file.line_count()) + 1, column, units_of);
}

Json range_of(const SourceFile& file, ByteRange range) {
  return {{"start", position_of(file, range.begin)}, {"end", position_of(file, range.end)}};
}

ByteRange bytes_of(const Span& span) {
  if (span.file == nullptr || span.line == 0) return {};
  const auto one = [](char32_t /*code*/) { return 1; };
  return {offset_at(*span.file, span.line, span.column - 1, one),
          offset_at(*span.file, span.end_line, span.end_column - 1, one)};
}

}  // namespace pavane::lsp
