#pragma once

#include <string>
#include <vector>

#include "cli/common.hpp"
#include "cli/log.hpp"
#include "report/drawing/drawing.hpp"

namespace pavane {

// What `graph` and `project` share.
struct DrawingArguments {
  std::string path;
  LoadOptions load;
  std::string format_name;
  std::string output;

  std::vector<Option> options() {
    return {{"FILE", "", &path, "A protocol in Scribble or DOT, or - for standard input", {}, true},
            protocol_option(load),
            import_option(load),
            define_option(load),
            format_option(format_name, {"dot", "json", "mermaid", "svg"}),
            output_option(output)};
  }

  void write(const Drawing& drawing) const {
    write_output(output, drawing.text);
    if (drawing.warning) log_warning(*drawing.warning);
  }

  DrawingFormat format() const {
    if (format_name == "json") return DrawingFormat::Json;
    if (format_name == "mermaid") return DrawingFormat::Mermaid;
    return format_name == "svg" ? DrawingFormat::Svg : DrawingFormat::Dot;
  }
};

}  // namespace pavane
