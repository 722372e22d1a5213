#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "automaton/run.hpp"
#include "projection/local_machine.hpp"

namespace pavane {

enum class DrawingFormat : std::uint8_t { Dot, Json, Mermaid, Svg };

// Graphviz is missing, failed or took too long, or the graph is too large to lay out. The text is for the user.
struct GraphvizError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Drawing {
  std::string text;                    // a whole file
  std::optional<std::string> warning;  // why the program that it is for may refuse it
};

// Only Svg can throw GraphvizError. An automaton's DOT reads back as the same automaton.
Drawing draw(const Automaton& automaton, DrawingFormat format);
Drawing draw(const LocalMachine& machine, DrawingFormat format);

// <svg> elements to put inside a page. The states and transitions of a run are lit, and have the class "lit".
struct RunDrawing {
  std::string svg;
  bool excerpt = false;  // the automaton is too large to read on a page, so this has only what is near the run
  std::string whole;     // beside an excerpt, unless it is too large to lay out
};

// The ids begin with `id_prefix`, which is made of letters, digits and dashes. Throws GraphvizError.
RunDrawing draw_run(const Automaton& automaton, const Trace& run, const std::string& id_prefix);

}  // namespace pavane
