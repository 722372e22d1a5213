#include "syntax/reader/shadow.hpp"

#include "support/unicode.hpp"

namespace pavane::reader {
namespace {

bool is_wide_space(char32_t c) {
  return c == 0x85 || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) || c == 0x2028 || c == 0x2029 || c == 0x202F ||
         c == 0x205F || c == 0x2060 || c == 0x3000 || c == 0xFEFF;
}

// Everything outside the blocks of punctuation and symbols.
bool is_wide_letter(char32_t c) {
  return (c >= 0xC0 && c < 0x2000 && c != 0xD7 && c != 0xF7) || (c >= 0x3040 && c < 0xD800);
}

std::string_view ascii_sign(char32_t c) {
  switch (c) {
    case U'→':
    case U'⟶':
      return "->";
    case U'⇒':
      return "=>";
    case U'≤':
      return "<=";
    case U'≥':
      return ">=";
    case U'≠':
      return "<>";
    case U'∧':
      return "&&";
    case U'∨':
      return "||";
    case U'¬':
      return "!";
    case U'−':
      return "-";
    default:
      return is_wide_space(c) ? " " : "`";
  }
}

}  // namespace

std::string ascii_shadow(std::string_view utf8) {
  std::string shadow(utf8);
  for (std::size_t at = 0; at < shadow.size(); ++at) {
    if ((shadow[at] & 0x80) == 0) continue;
    const auto [c, character] = first_character(utf8.substr(at));
    const std::string_view sign = is_wide_letter(c) ? "" : ascii_sign(c);
    for (std::size_t i = 0; i < character.size() && at + i < shadow.size(); ++i) {
      shadow[at + i] = i < sign.size() ? sign[i] : sign.empty() ? '_' : ' ';
    }
  }
  return shadow;
}

}  // namespace pavane::reader
