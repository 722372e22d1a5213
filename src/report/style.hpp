#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pavane {

enum class Ink : std::uint8_t { Plain, Strong, Faint, Red, Yellow, Green, Cyan };

// How text for a terminal is dressed.
struct Style {
  bool colour = false;

  // The text, made printable, in this ink.
  std::string operator()(Ink ink, std::string_view text) const;
};

// Whether the file descriptor is a terminal that understands escape sequences.
bool is_capable_terminal(int descriptor);
// Colour on such a terminal, unless NO_COLOR is set.
Style style_for(int descriptor);

}  // namespace pavane
