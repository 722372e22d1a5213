#include "syntax/reader/shadow.hpp"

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
      return is_wide_space(c) ? " " : "?";
  }
}

}  // namespace

std::string ascii_shadow(std::string_view utf8) {
  std::string shadow(utf8);
  for (std::size_t at = 0; at < shadow.size(); ++at) {
    if ((shadow[at] & 0x80) == 0) continue;
    const std::string_view character = first_character(utf8.substr(at));
    const char32_t c = code_point_of(character);
    const std::string_view sign = is_wide_letter(c) ? "" : ascii_sign(c);
    for (std::size_t i = 0; i < character.size(); ++i) {
      shadow[at + i] = i < sign.size() ? sign[i] : sign.empty() ? '_' : ' ';
    }
  }
  return shadow;
}

std::string_view first_character(std::string_view utf8) {
  std::size_t size = 1;
  while (size < utf8.size() && size < 4 && (utf8[size] & 0xC0) == 0x80) ++size;
  return utf8.substr(0, size);
}

char32_t code_point_of(std::string_view character) {
  const auto lead = static_cast<unsigned char>(character[0]);
  char32_t c = character.size() == 1 ? lead : lead & (0x7FU >> character.size());
  for (const char byte : character.substr(1)) c = c << 6 | (static_cast<unsigned char>(byte) & 0x3FU);
  return c;
}

std::string utf8_of(char32_t code_point) {
  if (code_point < 0x80) return {static_cast<char>(code_point)};
  std::string bytes(code_point < 0x800 ? 2 : code_point < 0x10000 ? 3 : 4, '\0');
  for (std::size_t i = bytes.size() - 1; i > 0; --i, code_point >>= 6) {
    bytes[i] = static_cast<char>(0x80 | (code_point & 0x3F));
  }
  bytes[0] = static_cast<char>(0xFF00U >> bytes.size() | code_point);
  return bytes;
}

}  // namespace pavane::reader
