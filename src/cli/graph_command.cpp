#include "cli/drawing_arguments.hpp"

namespace pavane {
namespace {

ExitStatus run_graph(const DrawingArguments& arguments) {
  // DOT and JSON are read by programs, which are given a plain automaton.
  LoadOptions load = arguments.load;
  load.keep_forks = arguments.format() == DrawingFormat::Svg || arguments.format() == DrawingFormat::Mermaid;
  const auto automaton = load_one_protocol(arguments.path, load, arguments.output);
  if (!automaton) return ExitStatus::BadInput;
  arguments.write(draw(*automaton, arguments.format()));
  return ExitStatus::Success;
}

}  // namespace

Command graph_command() {
  const auto arguments = std::make_shared<DrawingArguments>();
  return {
      .name = "graph",
      .summary = "Draw a protocol's global automaton",
      .details =
          "The automaton has the order as written, and its DOT can be checked in turn. SVG needs the program dot of "
          "Graphviz.",
      .options = arguments->options(),
      .run = [arguments] { return run_graph(*arguments); },
  };
}

}  // namespace pavane
