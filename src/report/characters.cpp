#include "report/characters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <clocale>
#include <cwchar>

namespace pavane {
namespace {

void append_printable(std::string& out, const Character& character) {
  const char32_t code = character.code;
  if (code < 0x20) {
    out += {'\xE2', '\x90', static_cast<char>(0x80 + code)};  // from the block of control pictures
  } else if (is_control(code)) {
    out += kReplacementCharacter;
  } else {
    out += character.bytes;
  }
}

// It does not use the user's locale, so that a report is the same everywhere.
std::size_t cells_of(char32_t code) {
  if (code < 0x300) return 1;
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t before = uselocale(unicode);
  const int width = wcwidth(static_cast<wchar_t>(code));
  uselocale(before);
  return width < 0 ? 1 : static_cast<std::size_t>(width);
}

}  // namespace

bool is_control(char32_t code) {
  const auto within = [&](char32_t low, char32_t high) { return low <= code && code <= high; };
  const bool of_direction =
      code == 0x061C || within(0x200E, 0x200F) || within(0x202A, 0x202E) || within(0x2066, 0x2069);
  return code < 0x20 || within(0x7F, 0x9F) || within(0x2028, 0x2029) || within(0xFFFE, 0xFFFF) || of_direction;
}

std::string with_escapes(std::string_view expression) {
  std::string out;
  while (!expression.empty()) {
    const auto [code, bytes] = take_character(expression);
    out += is_control(code) ? fmt::format("\\u{:04x}", static_cast<unsigned>(code)) : std::string(bytes);
  }
  return out;
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) append_printable(out, take_character(text));
  return out;
}

std::string markup_text(std::string_view text) {
  constexpr std::string_view kSpecial = "&<>\"'\n\t";
  constexpr std::array<std::string_view, 7> kWritten{"&amp;", "&lt;", "&gt;", "&quot;", "&#39;", "\n", "\t"};
  std::string out;
  while (!text.empty()) {
    const Character character = take_character(text);
    const std::size_t special = kSpecial.find(character.bytes.front());
    special == std::string_view::npos ? append_printable(out, character) : void(out += kWritten.at(special));
  }
  return out;
}

std::string percent_encoded(std::string_view path) {
  std::string out;
  for (const char c : path) {
    const auto byte = static_cast<unsigned char>(c);
    const bool safe =
        byte < 0x80 && (std::isalnum(byte) != 0 || std::string_view("/-._~").find(c) != std::string_view::npos);
    out += safe ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return out;
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) width += cells_of(take_character(text).code);
  return width;
}

std::string shortened(std::string_view text, std::size_t most) {
  std::string out;
  for (std::size_t count = 1; !text.empty(); ++count) {
    const Character character = take_character(text);
    if (count >= most && !text.empty()) return out + "…";
    out += character.bytes;
  }
  return out;
}

}  // namespace pavane
