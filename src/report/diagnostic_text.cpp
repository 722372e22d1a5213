#include "report/diagnostic_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/characters.hpp"

namespace pavane {

std::string location_text(const Span& span) {
  if (!span.file) return "";
  if (span.line == 0) return span.file->path();
  if (span.column == 0) return fmt::format("{}:{}", span.file->path(), span.line);
  return fmt::format("{}:{}:{}", span.file->path(), span.line, span.column);
}

std::string source_excerpt(const Span& span, Style style, Ink caret) {
  constexpr int kMostColumns = 160;
  constexpr int kLeadIn = 40;
  constexpr std::size_t kTabStop = 4;
  if (!span.file || span.line < 1 || span.line > span.file->line_count()) return "";
  const int first = span.column > kMostColumns - kLeadIn ? span.column - kLeadIn : 1;
  std::string_view rest = span.file->line(span.line);
  std::string shown = first > 1 ? "…" : "";
  std::size_t indent = display_width(shown);
  std::size_t width = indent;
  std::size_t marked = 0;
  for (int column = 1; !rest.empty() && column < first + kMostColumns; ++column) {
    const Character character = take_character(rest);
    if (column < first) continue;
    const std::string piece =
        character.code == '\t' ? std::string(kTabStop - width % kTabStop, ' ') : printable(character.bytes);
    shown += piece;
    width += display_width(piece);
    if (column < span.column) {
      indent = width;
    } else if ((span.end_line > span.line || column < span.end_column) && character.code != ' ') {
      marked = width - indent;
    }
  }
  const std::string number = fmt::format("{:>5} |", span.line);
  return fmt::format("{} {}{}\n{} {}{}\n", style(Ink::Faint, number), shown, rest.empty() ? "" : "…",
                     style(Ink::Faint, std::string(number.size() - 1, ' ') + "|"), std::string(indent, ' '),
                     style(caret, "^" + std::string(std::max<std::size_t>(marked, 1) - 1, '~')));
}

std::string headline(const Span& span, std::string_view word, Ink ink, std::string_view message, Style style) {
  const std::string location = location_text(span);
  return fmt::format("{}{} {}\n", location.empty() ? "" : style(Ink::Strong, location + ":") + " ",
                     style(ink, std::string(word) + ":"), style(Ink::Strong, message));
}

std::string diagnostic_text(const Diagnostic& diagnostic, Style style) {
  const bool error = diagnostic.severity == Severity::Error;
  const Ink ink = error ? Ink::Red : Ink::Yellow;
  std::string text = headline(diagnostic.span, error ? "error" : "warning", ink, diagnostic.message, style);
  text += source_excerpt(diagnostic.span, style, ink);
  if (!diagnostic.hint.empty()) text += fmt::format("  {} {}\n", style(Ink::Cyan, "hint:"), printable(diagnostic.hint));
  return text;
}

}  // namespace pavane
