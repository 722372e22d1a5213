#include "support/unicode.hpp"

#include <utf8.h>

#include <iterator>

namespace pavane {

Character take_character(std::string_view& text) {
  constexpr std::size_t kLongest = 4;
  const std::string_view window = text.substr(0, kLongest);
  if (static_cast<unsigned char>(window.front()) >= 0x80 && utf8::find_invalid(window) == 0) {
    text.remove_prefix(1);
    return {0xFFFD, kReplacementCharacter};
  }
  auto end = window.begin();
  const char32_t code = utf8::unchecked::next(end);
  const std::string_view bytes(window.begin(), end);
  text.remove_prefix(bytes.size());
  return {code, bytes};
}

bool is_utf8(std::string_view bytes) { return utf8::is_valid(bytes); }

std::u32string utf32_of(std::string_view text) {
  std::u32string codes;
  while (!text.empty()) codes += take_character(text).code;
  return codes;
}

std::string utf8_of(std::u32string_view codes) {
  std::string text;
  for (const char32_t code : codes) {
    const bool scalar = code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
    utf8::unchecked::append(scalar ? code : 0xFFFD, std::back_inserter(text));
  }
  return text;
}

}  // namespace pavane
