#pragma once

#include <string>
#include <string_view>

namespace pavane {

inline constexpr std::string_view kReplacementCharacter = "\xEF\xBF\xBD";

struct Character {
  char32_t code = 0;
  std::string_view bytes;  // always valid UTF-8
};

// Takes the first character off a text that is not empty. A byte that is not UTF-8, as a path may have, is U+FFFD.
Character take_character(std::string_view& text);

// The text with a visible stand-in for each character that would steer a terminal or that XML forbids.
std::string printable(std::string_view text);
// Printable, and safe in the content and in quoted attributes of XML and HTML. Line ends and tabs stay.
std::string markup_text(std::string_view text);
// In the cells of a terminal.
std::size_t display_width(std::string_view text);
// At most this many characters, the last of which is an ellipsis if any were cut.
std::string shortened(std::string_view text, std::size_t most);

}  // namespace pavane
