#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "automaton/automaton.hpp"
#include "projection/local_machine.hpp"

namespace pavane::drawing {

using Lines = std::vector<std::string>;
using Attributes = std::vector<std::pair<std::string, std::string>>;

// A graph of plain text, which each format escapes in its own way.
struct Picture {
  struct Node {
    std::string name;
    Lines caption;  // shown under the name
    bool final = false;
    bool lit = false;
    bool aside = false;     // it is no state, only its caption
    Attributes attributes;  // what a DOT reader needs besides
  };
  struct Arrow {
    std::size_t from = 0;
    std::size_t to = 0;
    Lines label;
    std::string summary;  // the label in a few words
    bool silent = false;  // no message is sent
    bool lit = false;
    Attributes attributes;
  };

  std::string name;
  Lines caption;
  Attributes attributes;
  std::vector<Node> nodes;
  std::vector<Arrow> arrows;
  std::size_t initial = 0;
  Lines start_label;
};

// Its first nodes are the states and its arrows the transitions, number for number.
Picture picture_of(const Automaton& automaton);
Picture picture_of(const LocalMachine& machine);

// Whether to lay it out from left to right, and not downwards.
bool runs_sideways(const Picture& picture);

// Each loop's name, made unique: inlining can repeat one.
std::vector<std::string> distinct_loop_names(const Automaton& automaton);

enum class DotUse : std::uint8_t { Reading, Layout };  // for people and Pavane's reader, or only for Graphviz
std::string dot_text(const Picture& picture, DotUse use, const std::string& id_prefix = "pavane");
// In quotes, as the value of an attribute that reads back as this text.
std::string dot_string(std::string_view text);
std::string mermaid_text(const Picture& picture);
// Why Mermaid would not draw that text. A diagram cannot raise these limits for itself.
std::optional<std::string> mermaid_refusal(const Picture& picture, std::string_view text);

std::string json_text(const Automaton& automaton);
std::string json_text(const LocalMachine& machine);

// Runs Graphviz's `dot`, for at most this long. Throws GraphvizError.
std::string graphviz_svg(const std::string& dot, int seconds);

}  // namespace pavane::drawing
