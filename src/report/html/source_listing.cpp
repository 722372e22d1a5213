#include "report/html/source_listing.hpp"

#include <fmt/core.h>

#include <map>

#include "report/characters.hpp"

namespace pavane {
namespace {

using LineMarks = std::vector<const SourceMark*>;

// A span of several lines is marked on its first. Where marks overlap, the earliest in the list shows.
const SourceMark* mark_at(int column, const LineMarks& marks) {
  for (const SourceMark* mark : marks) {
    const Span& span = mark->span;
    if (column == span.column || (column > span.column && (span.end_line > span.line || column < span.end_column)))
      return mark;
  }
  return nullptr;
}

std::string marked_line(std::string_view line, const LineMarks& marks) {
  constexpr int kMostColumns = 2000;
  std::string html;
  const SourceMark* open = nullptr;
  for (int column = 1; !line.empty() && column <= kMostColumns; ++column) {
    const SourceMark* mark = mark_at(column, marks);
    if (mark != open && open != nullptr) html += "</mark>";
    if (mark != open && mark != nullptr) html += fmt::format(R"(<mark class="{}">)", mark->style);
    open = mark;
    html += markup_text(take_character(line).bytes);
  }
  return html + (open == nullptr ? "" : "</mark>") + (line.empty() ? "" : "…");
}

}  // namespace

std::string source_listing(const SourceFile& file, const std::vector<SourceMark>& marks, const std::string& prefix) {
  constexpr int kMostLinesWhole = 1500;
  constexpr int kContext = 8;
  std::map<int, LineMarks> on_line;
  for (const SourceMark& mark : marks) {
    if (mark.span.file.get() == &file) on_line[mark.span.line].push_back(&mark);
  }
  const int last = file.line_count() - (file.line(file.line_count()).empty() ? 1 : 0);
  std::string html = R"(<div class="listing">)";
  bool skipping = false;
  for (int line = 1; line <= last; ++line) {
    const auto near = on_line.lower_bound(line - kContext);
    const bool shown =
        last <= kMostLinesWhole || line <= kContext || (near != on_line.end() && near->first <= line + kContext);
    if (!shown && !skipping) html += R"(<div class="line"><span class="n">⋮</span></div>)";
    skipping = !shown;
    if (!shown) continue;
    const LineMarks here = on_line.contains(line) ? on_line.at(line) : LineMarks();
    html += fmt::format(R"(<div class="line" id="{0}-{1}"><span class="n">{1}</span><code>{2}</code></div>)", prefix,
                        line, marked_line(file.line(line), here));
    for (const SourceMark* mark : here) {
      html += fmt::format(R"(<a class="remark {}" href="#{}">{}</a>)", mark->style, mark->anchor,
                          markup_text(mark->message));
    }
    html += '\n';
  }
  return html + "</div>";
}

}  // namespace pavane
