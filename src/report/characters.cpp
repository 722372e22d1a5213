#include "report/characters.hpp"

#include <algorithm>
#include <array>
#include <clocale>
#include <cwchar>

namespace pavane {
namespace {

void append_printable(std::string& out, const Character& character) {
  const char32_t code = character.code;
  const bool reorders_text = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  if (code < 0x20) {
    out += {'\xE2', '\x90', static_cast<char>(0x80 + code)};  // from the block of control pictures
  } else if ((code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF || reorders_text) {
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
