// UTF-8, by way of utfcpp. Nothing here throws: a byte that is not UTF-8, as a path may have, is U+FFFD.
#pragma once

#include <string>
#include <string_view>

namespace pavane {

inline constexpr std::string_view kReplacementCharacter = "\xEF\xBF\xBD";

struct Character {
  char32_t code = 0;
  std::string_view bytes;  // always valid UTF-8
};

// Takes the first character off a text that is not empty.
Character take_character(std::string_view& text);
inline Character first_character(std::string_view text) { return take_character(text); }

bool is_utf8(std::string_view bytes);
// Whether the byte is not the first of its character.
inline bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

std::u32string utf32_of(std::string_view text);
std::string utf8_of(std::u32string_view codes);
inline std::string utf8_of(char32_t code) { return utf8_of(std::u32string_view(&code, 1)); }

}  // namespace pavane
