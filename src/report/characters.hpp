#pragma once

#include <string>
#include <string_view>

#include "support/unicode.hpp"

namespace pavane {

// Whether it would steer a terminal, or reorder or break the text around it.
bool is_control(char32_t code);
// The text of an expression with \u escapes for such characters, so that its strings mean the same.
std::string with_escapes(std::string_view expression);
// The text with a visible stand-in for each character that would steer a terminal or that XML forbids.
std::string printable(std::string_view text);
// Printable, and safe in the content and in quoted attributes of XML and HTML. Line ends and tabs stay.
std::string markup_text(std::string_view text);
// A path as it stands in a URI.
std::string percent_encoded(std::string_view path);
// In the cells of a terminal.
std::size_t display_width(std::string_view text);
// At most this many characters, the last of which is an ellipsis if any were cut.
std::string shortened(std::string_view text, std::size_t most);

}  // namespace pavane
