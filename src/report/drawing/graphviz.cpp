#include <fmt/core.h>

#include <system_error>

#include "report/characters.hpp"
#include "report/drawing/drawing.hpp"
#include "report/drawing/picture.hpp"
#include "support/program.hpp"

namespace pavane::drawing {

std::string graphviz_svg(const std::string& dot, int seconds) {
  constexpr std::size_t kLongestComplaint = 200;
  ProgramResult result;
  try {
    result = run_program({"dot", "-Tsvg"}, dot, Deadline::after(seconds));
  } catch (const std::system_error& error) {
    if (error.code() != std::errc::no_such_file_or_directory) throw GraphvizError(error.what());
    throw GraphvizError(
        "SVG needs the program `dot` of Graphviz, which is not on the PATH (on Debian: apt install graphviz)");
  }
  if (result.timed_out) throw GraphvizError(fmt::format("Graphviz did not finish its layout in {} s", seconds));
  std::string& svg = result.output;
  if (result.succeeded && svg.find("<svg") != std::string::npos && svg.rfind("</svg>") != std::string::npos)
    return std::move(svg);
  const std::string& complaint = result.errors;
  throw GraphvizError("Graphviz's `dot` failed" + std::string(complaint.empty() ? "" : ": ") +
                      shortened(printable(complaint.substr(0, complaint.find('\n'))), kLongestComplaint));
}

}  // namespace pavane::drawing
