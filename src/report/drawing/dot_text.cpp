#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "report/characters.hpp"
#include "report/drawing/picture.hpp"
#include "support/spelling.hpp"
#include "syntax/entities.hpp"

namespace pavane::drawing {
namespace {

constexpr std::size_t kLongestShownLine = 120;
constexpr std::size_t kLongestDotToken = 8000;
constexpr std::size_t kMostShownLines = 24;
constexpr std::string_view kLit = R"(class="lit", color="#c62828", fontcolor="#c62828", penwidth=2.5)";

// A backslash would begin one of Graphviz's own escapes, such as \N.
std::string dot_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += c;
  }
  return escaped;
}

// Graphviz refuses a token of more than 16,384 bytes, so a long string is written in pieces that `+` joins.
std::string dot_quoted(std::string_view escaped) {
  std::string text = "\"";
  for (std::size_t length = 0; !escaped.empty();) {
    if (length >= kLongestDotToken) {
      text += "\" + \"";
      length = 0;
    }
    const std::size_t before = text.size();
    if (escaped.front() == '\\') text += take_character(escaped).bytes;
    text += take_character(escaped).bytes;
    length += text.size() - before;
  }
  return text + '"';
}

// Text that is to be read back. Graphviz, and so our reader, would decode what looks like an entity.
std::string to_be_read(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at)
    plain += leading_entity(text.substr(at)) ? "&amp;" : text.substr(at, 1);
  return with_escapes(plain);
}

// In a name, a backslash stays, with the character after it. Only one that would take the quote's is doubled.
std::string dot_quoted_name(std::string_view name) {
  std::string escaped;
  bool after_backslash = false;
  for (const char c : with_escapes(name)) {
    if (c == '"') escaped += after_backslash ? "\\\\" : "\\";
    escaped += c;
    after_backslash = c == '\\' && !after_backslash;
  }
  return dot_quoted(after_backslash ? escaped + '\\' : escaped);
}

std::string dot_identifier(const std::string& name) {
  static const std::set<std::string> keywords{"node", "edge", "graph", "digraph", "subgraph", "strict"};
  const std::string lower = lower_case(name);
  const bool number = lower.find_first_not_of("0123456789") == std::string::npos;
  const bool word = lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") == std::string::npos &&
                    lower[0] > '9' && !keywords.contains(lower);
  return !name.empty() && name.size() <= kLongestDotToken && (number || word) ? name : dot_quoted_name(name);
}

class DotWriter {
 public:
  DotWriter(const Picture& picture, DotUse use) : picture_(picture), layout_(use == DotUse::Layout) {}

  std::string text(const std::string& id_prefix) {
    text_ = fmt::format("digraph {} {{\n", layout_ ? "automaton" : dot_identifier(picture_.name));
    std::vector<std::string> graph = meaning(picture_.attributes);
    if (layout_) graph.push_back(fmt::format(R"(id={}, tooltip=" ")", dot_string(id_prefix)));
    graph.push_back("label=" + label(picture_.caption) + ", labelloc=t, fontname=Helvetica");
    graph.emplace_back(runs_sideways(picture_) ? "rankdir=LR" : "nodesep=0.5");
    if (layout_) graph.emplace_back("ranksep=0.3");
    statement("graph", graph);
    statement("node", {"shape=circle, fontname=Helvetica, fontsize=12, width=0.45, margin=0.04"});
    statement("edge", {"fontname=Helvetica, fontsize=11"});
    std::string start = "start";
    while (std::ranges::count(picture_.nodes, start, &Picture::Node::name) > 0) start += '_';
    statement(start, {"shape=point, width=0.1"});
    for (std::size_t id = 0; id < picture_.nodes.size(); ++id) node(id);
    statement(start + " -> " + node_id(picture_.initial),
              picture_.start_label.empty() ? Lines{} : Lines{"label=" + label(picture_.start_label, true)});
    for (const Picture::Arrow& each : picture_.arrows) arrow(each);
    return text_ + "}\n";
  }

 private:
  // Graphviz copies identifiers into SVG less carefully than labels, so it is given none of the user's.
  std::string node_id(std::size_t id) const {
    return layout_ ? std::to_string(id) : dot_identifier(picture_.nodes[id].name);
  }

  // Graphviz reads entities such as &lt; in a label.
  static std::string shown(const std::string& line) {
    std::string text;
    for (const char c : shortened(printable(line), kLongestShownLine)) text += c == '&' ? "&amp;" : std::string(1, c);
    return text;
  }

  // The spaces keep an edge's text off its line.
  std::string label(Lines lines, bool beside_edge = false) const {
    if (layout_ && lines.size() > kMostShownLines) {
      lines.resize(kMostShownLines);
      lines.back() = "…";
    }
    for (std::string& line : lines)
      line = dot_escaped(!layout_ ? to_be_read(line) : beside_edge ? "  " + shown(line) + "  " : shown(line));
    return dot_quoted(fmt::format("{}", fmt::join(lines, "\\n")));
  }

  std::vector<std::string> meaning(const Attributes& attributes) const {
    std::vector<std::string> parts;
    for (const auto& [key, value] : attributes) {
      if (!layout_) parts.push_back(key + "=" + dot_string(value));
    }
    return parts;
  }

  // A string cannot be broken into lines, and Graphviz fails on a label that is wider than 65,535 points.
  void shrink_to_fit(std::vector<std::string>& attributes, const Lines& lines) const {
    constexpr std::size_t kLongestAtFullSize = 2000;
    const auto is_long = [](const std::string& line) { return line.size() > kLongestAtFullSize; };
    if (!layout_ && std::ranges::any_of(lines, is_long)) attributes.emplace_back("fontsize=1");
  }

  void statement(const std::string& subject, const std::vector<std::string>& attributes) {
    text_ += attributes.empty() ? fmt::format("  {};\n", subject)
                                : fmt::format("  {} [{}];\n", subject, fmt::join(attributes, ", "));
  }

  void node(std::size_t id) {
    constexpr std::size_t kLongestInCircle = 5;
    const Picture::Node& node = picture_.nodes[id];
    if (node.aside) return statement(node_id(id), {"label=" + label(node.caption), "shape=plaintext, fontsize=11"});
    std::vector<std::string> attributes = meaning(node.attributes);
    Lines lines{node.name};
    lines.insert(lines.end(), node.caption.begin(), node.caption.end());
    if (layout_ || !node.caption.empty()) attributes.push_back("label=" + label(lines));
    if (!node.caption.empty() || node.name.size() > kLongestInCircle) {
      attributes.emplace_back(R"(shape=box, style=rounded, margin="0.15,0.08")");
      if (node.final) attributes.emplace_back("peripheries=2");
    } else if (node.final) {
      attributes.emplace_back("shape=doublecircle");
    }
    shrink_to_fit(attributes, lines);
    if (node.lit) attributes.emplace_back(kLit);
    statement(node_id(id), attributes);
  }

  void arrow(const Picture::Arrow& arrow) {
    std::vector<std::string> attributes{"label=" + label(arrow.label, true)};
    shrink_to_fit(attributes, arrow.label);
    std::ranges::move(meaning(arrow.attributes), std::back_inserter(attributes));
    if (arrow.silent) attributes.emplace_back("style=dashed");
    if (arrow.lit) attributes.emplace_back(kLit);
    statement(node_id(arrow.from) + " -> " + node_id(arrow.to), attributes);
  }

  const Picture& picture_;
  bool layout_;
  std::string text_;
};

}  // namespace

std::string dot_string(std::string_view text) { return dot_quoted(dot_escaped(to_be_read(text))); }

std::string dot_text(const Picture& picture, DotUse use, const std::string& id_prefix) {
  return DotWriter(picture, use).text(id_prefix);
}

}  // namespace pavane::drawing
