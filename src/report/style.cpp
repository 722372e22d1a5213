#include "report/style.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "report/characters.hpp"

namespace pavane {
namespace {

std::string_view environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace

std::string Style::operator()(Ink ink, std::string_view text) const {
  constexpr std::array kCodes{"0", "1", "2", "1;31", "1;33", "1;32", "36"};
  if (!colour || ink == Ink::Plain || text.empty()) return printable(text);
  return fmt::format("\x1b[{}m{}\x1b[0m", kCodes.at(static_cast<std::size_t>(ink)), printable(text));
}

bool is_capable_terminal(int descriptor) { return isatty(descriptor) != 0 && environment_variable("TERM") != "dumb"; }

Style style_for(int descriptor) {
  return {is_capable_terminal(descriptor) && environment_variable("NO_COLOR").empty()};
}

}  // namespace pavane
