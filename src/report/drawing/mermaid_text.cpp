#include <fmt/format.h>

#include <array>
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

// Mermaid takes any line with `direction LR` in it for a statement, even in quotes. It also uses the other two as
// marks of its own until the picture is finished, so they are shown with our escapes.
std::string without_mermaid_words(std::string text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kRespelled{
      {{"direction", "directio#110;"}, {"\uFB02\u00B0", "\uFB02#92;u00b0"}, {"\u00B6\u00DF", "\u00B6#92;u00df"}}};
  for (const auto& [word, coded] : kRespelled) {
    for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) {
      text.replace(at, word.size(), coded);
    }
  }
  return text;
}

std::string mermaid_label(Lines lines) {
  for (std::string& line : lines) line = without_mermaid_words(mermaid_escaped(with_escapes(line)));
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

std::optional<std::string> mermaid_refusal(const Picture& picture, std::string_view text) {
  constexpr std::size_t kMostEdges = 500;
  constexpr std::size_t kLongestText = 50'000;
  const std::size_t edges = picture.arrows.size() + 1;
  std::size_t length = 0;  // as JavaScript counts
  while (!text.empty()) length += take_character(text).code > 0xFFFF ? 2 : 1;
  std::vector<std::string> settings;
  if (edges > kMostEdges) settings.push_back(fmt::format("maxEdges: {}", edges));
  if (length > kLongestText) settings.push_back(fmt::format("maxTextSize: {}", length));
  if (settings.empty()) return std::nullopt;
  return fmt::format(
      "Mermaid will refuse so large a drawing unless the page calls mermaid.initialize({{ {} }}); "
      "--format svg has room for it",
      fmt::join(settings, ", "));
}

}  // namespace pavane::drawing
