#include <fmt/format.h>

#include <cctype>

#include "report/characters.hpp"
#include "report/drawing/picture.hpp"

namespace pavane::drawing {
namespace {

// Mermaid reads HTML, Markdown, mathematics, icons and its own directives in a label. So only what is known to be
// harmless stands for itself, and the rest is written as a character code.
std::string mermaid_escaped(const std::string& raw) {
  const std::string text = printable(raw);
  const auto in_word = [&](std::size_t at) {
    return at < text.size() && std::isalnum(static_cast<unsigned char>(text[at])) != 0;
  };
  std::string escaped;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const bool harmless = in_word(at) || static_cast<unsigned char>(c) >= 0x80 ||
                          std::string_view(" (){},=!?/'").find(c) != std::string_view::npos ||
                          (at > 0 && (c == '+' || c == '-')) || (c == '_' && in_word(at - 1) && in_word(at + 1)) ||
                          (c == ':' && (text[at + 1] == ' ' || text.compare(at + 1, 2, "= ") == 0));
    escaped += harmless ? std::string(1, c) : fmt::format("#{};", static_cast<int>(c));
  }
  return escaped;
}

std::string mermaid_label(Lines lines) {
  for (std::string& line : lines) line = mermaid_escaped(line);
  return fmt::format("\"{}\"", fmt::join(lines, "<br>"));
}

}  // namespace

std::string mermaid_text(const Picture& picture) {
  std::string text = runs_sideways(picture) ? "flowchart LR\n" : "flowchart TD\n";
  text += "  start((\" \"))\n  style start fill:#333,stroke:#333\n";
  for (std::size_t id = 0; id < picture.nodes.size(); ++id) {
    const Picture::Node& node = picture.nodes[id];
    Lines lines{node.name};
    lines.insert(lines.end(), node.caption.begin(), node.caption.end());
    const std::size_t depth = node.final ? 3 : node.caption.empty() ? 2 : 1;
    text += fmt::format("  s{}{}{}{}\n", id, std::string(depth, '('), mermaid_label(lines), std::string(depth, ')'));
  }
  const auto add_arrow = [&](const std::string& from, std::size_t to, const Lines& label, bool silent) {
    text += fmt::format("  {} {}{} s{}\n", from, silent ? "-.->" : "-->",
                        label.empty() ? "" : "|" + mermaid_label(label) + "|", to);
  };
  add_arrow("start", picture.initial, picture.start_label, false);
  for (const Picture::Arrow& arrow : picture.arrows) {
    add_arrow(fmt::format("s{}", arrow.from), arrow.to, arrow.label, arrow.silent);
  }
  return text;
}

}  // namespace pavane::drawing
