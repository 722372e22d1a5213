#pragma once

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

// A whole file. Only Svg can throw GraphvizError. An automaton's DOT reads back as the same automaton.
std::string draw(const Automaton& automaton, DrawingFormat format);
std::string draw(const LocalMachine& machine, DrawingFormat format);

// An <svg> element to put inside a page, with the states and transitions of `run` lit; they have the class "lit".
// Its ids begin with `id_prefix`, which is made of letters, digits and dashes. Throws GraphvizError.
std::string svg_with_run(const Automaton& automaton, const Trace& run, const std::string& id_prefix);

}  // namespace pavane
