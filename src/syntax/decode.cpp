#include "syntax/decode.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <optional>
#include <system_error>

#include "support/files.hpp"
#include "support/limits/input.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

struct WideEncoding {
  std::string_view mark;
  const char* name;
};

constexpr std::array<WideEncoding, 4> kWideEncodings{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                      {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                      {"\xFF\xFE", "UTF-16LE"},
                                                      {"\xFE\xFF", "UTF-16BE"}}};

// By its byte-order mark, or else by the zero beside the first character, which is ASCII in every protocol.
const char* wide_encoding(std::string_view bytes) {
  for (const auto& [mark, name] : kWideEncodings) {
    if (bytes.starts_with(mark)) return name;
  }
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::optional<std::string> convert(std::string& bytes, const char* from, const char* to) {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(4 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::optional<std::string> to_utf8(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) return convert(bytes, encoding, "UTF-8");
  if (is_utf8(bytes)) return bytes;
  if (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  // Other code pages use the five bytes that Windows-1252 leaves out; Latin-1 has them all.
  auto text = convert(bytes, "WINDOWS-1252", "UTF-8");
  return text ? text : convert(bytes, "ISO-8859-1", "UTF-8");
}

std::string with_plain_line_ends(std::string_view text) {
  while (text.starts_with(kUtf8Mark)) text.remove_prefix(kUtf8Mark.size());
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // the end-of-file mark of DOS
  std::string plain;
  plain.reserve(text.size());
  for (auto end = text.find('\r'); end != std::string_view::npos; end = text.find('\r')) {
    plain += text.substr(0, end);
    text.remove_prefix(end + 1);
    if (!text.starts_with('\n') && !text.starts_with("\r\n")) plain += '\n';
  }
  return plain += text;
}

// The first line that is not UTF-8, if the file also has UTF-8 beyond ASCII, which will be misread.
std::optional<int> line_of_stray_byte(std::string_view bytes) {
  if (wide_encoding(bytes) != nullptr || is_utf8(bytes)) return std::nullopt;
  std::optional<int> stray;
  bool has_utf8 = false;
  for (int number = 1; !bytes.empty(); ++number) {
    const std::string_view line = bytes.substr(0, bytes.find('\n'));
    if (!is_utf8(line)) stray = stray.value_or(number);
    for (std::string_view rest = line; !rest.empty();) {
      const bool replaced = !rest.starts_with(first_character(rest).bytes);
      has_utf8 = (take_character(rest).bytes.size() > 1 && !replaced) || has_utf8;
    }
    bytes.remove_prefix(std::min(line.size() + 1, bytes.size()));
  }
  return has_utf8 ? stray : std::nullopt;
}

SourcePointer refuse_file(const std::string& path, std::string message, std::string hint, DiagnosticLog& log) {
  auto empty = std::make_shared<const SourceFile>(path, "");
  log.error({empty}, std::move(message), std::move(hint));
  return empty;
}

}  // namespace

bool is_wide_text(std::string_view bytes) { return wide_encoding(bytes) != nullptr; }

std::optional<std::string> decode_text(std::string bytes) {
  const auto text = to_utf8(std::move(bytes));
  if (!text || text->find('\0') != std::string::npos) return std::nullopt;
  return with_plain_line_ends(*text);
}

SourcePointer decode_source(const std::string& path, std::string bytes, DiagnosticLog& log) {
  if (bytes.size() > limits::kFileBytes) {
    return refuse_file(path, fmt::format("the file is too large: the limit is {} MB", limits::kFileMegabytes), "", log);
  }
  const std::optional<int> stray_line = line_of_stray_byte(bytes);
  auto text = decode_text(std::move(bytes));
  if (!text) {
    return refuse_file(path, "this is a binary file, not text", "a protocol is Scribble or DOT, saved as plain text",
                       log);
  }
  auto file = std::make_shared<const SourceFile>(path, std::move(*text));
  if (stray_line) {
    log.warn({file, *stray_line, 1, *stray_line, 1},
             "this line is not UTF-8, though other text in the file is, so all of it is read as Windows-1252",
             "save the file as UTF-8");
  }
  return file;
}

SourcePointer read_source(const std::string& path, DiagnosticLog& log) {
  try {
    return decode_source(path, read_whole_file(path, limits::kFileBytes), log);
  } catch (const std::system_error& error) {
    return refuse_file(path, "cannot read the file: " + error.code().message(), "", log);
  }
}

std::optional<std::string> edit_bytes(const std::string& bytes, std::vector<Edit> edits) {
  const auto raw = to_utf8(bytes);
  if (!raw) return std::nullopt;
  const std::string wanted = edited(with_plain_line_ends(*raw), edits);
  const std::size_t first_end = raw->find_first_of("\r\n");
  const std::string line_end =
      first_end == std::string::npos ? "\n" : raw->substr(first_end, raw->compare(first_end, 2, "\r\n") == 0 ? 2 : 1);
  std::uint32_t in_raw = 0;
  std::uint32_t in_plain = 0;
  while (raw->compare(in_raw, kUtf8Mark.size(), kUtf8Mark) == 0) in_raw += kUtf8Mark.size();
  const auto in_raw_text = [&](std::uint32_t offset) {
    for (; in_plain < offset; ++in_plain, ++in_raw) {
      while (raw->compare(in_raw, 2, "\r\n") == 0 || raw->compare(in_raw, 3, "\r\r\n") == 0) ++in_raw;
    }
    return in_raw;
  };
  for (Edit& edit : edits) {
    edit.range = {in_raw_text(edit.range.begin), in_raw_text(edit.range.end)};
    for (auto at = edit.text.find('\n'); at != std::string::npos; at = edit.text.find('\n', at + line_end.size()))
      edit.text.replace(at, 1, line_end);
  }
  // The encoding is the one that gives the same bytes again.
  std::string before = *raw;
  std::string after = edited(*raw, edits);
  for (const char* encoding : {wide_encoding(bytes), "UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    const auto same = encoding != nullptr ? convert(before, "UTF-8", encoding) : std::nullopt;
    if (!same || !bytes.ends_with(*same)) continue;
    const auto written = convert(after, "UTF-8", encoding);
    const std::string result = bytes.substr(0, bytes.size() - same->size()) + written.value_or("");
    if (written && decode_text(result) == wanted) return result;
  }
  return std::nullopt;
}

}  // namespace pavane
