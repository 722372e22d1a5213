#include "report/html_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/characters.hpp"
#include "report/diagnostic_text.hpp"
#include "report/drawing/drawing.hpp"
#include "report/html/sequence_diagram.hpp"
#include "report/html/source_listing.hpp"
#include "report/html/style_sheet.hpp"

namespace pavane {
namespace {

// These keep the page of a huge protocol small enough for a browser, and quick to make.
constexpr std::size_t kMostFindingsShown = 100;
constexpr std::size_t kMostObligationsListed = 2000;
constexpr std::size_t kMostAutomataDrawn = 10;
constexpr std::size_t kMostTransitionsDrawn = 150;

std::string badge(std::string_view word) { return fmt::format(R"(<span class="badge {0}">{0}</span>)", word); }
std::string aside(std::string_view text) { return "<p class=\"aside\">" + markup_text(text) + "</p>\n"; }

// Writes one file's section. All its ids begin with the section's own.
class FileSection {
 public:
  FileSection(const FileReport& file, std::string id) : file_(file), id_(std::move(id)) {}

  static std::string protocol_id(std::string_view file_id, std::size_t index) {
    return fmt::format("{}-p{}", file_id, index + 1);
  }

  std::string html() {
    std::string html = fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n", id_, markup_text(file_.source->path()));
    for (const Diagnostic& diagnostic : file_.diagnostics) {
      html += open_card(diagnostic.span, to_string(diagnostic.severity), diagnostic.message, "");
      html += (diagnostic.hint.empty() ? "" : "<p>Hint: " + markup_text(diagnostic.hint) + "</p>") + "</article>\n";
    }
    for (std::size_t i = 0; i < file_.protocols.size(); ++i)
      html += protocol_html(file_.protocols[i], protocol_id(id_, i));
    if (!file_.source->text().empty()) {
      html += fmt::format("<details{}><summary>Source</summary>{}</details>\n", marks_.empty() ? "" : " open",
                          source_listing(*file_.source, marks_, id_));
    }
    return html + "</section>\n";
  }

 private:
  std::string link_to(const Span& span) const {
    if (span.file != file_.source || span.line == 0) return markup_text(location_text(span));
    return fmt::format(R"(<a href="#{0}-{1}">line {1}</a>)", id_, span.line);
  }

  std::string open_card(const Span& span, std::string_view word, const std::string& message, const std::string& about) {
    marks_.push_back({span, std::string(word), message, fmt::format("{}-x{}", id_, marks_.size() + 1)});
    const std::string excerpt = source_excerpt(span, {});
    return fmt::format("<article class=\"finding {}\" id=\"{}\">\n<h4>{} {}</h4>\n<p class=\"aside\">{}{}</p>\n{}",
                       word, marks_.back().anchor, badge(word), markup_text(message), link_to(span), about,
                       excerpt.empty() ? "" : "<pre>" + markup_text(excerpt) + "</pre>\n");
  }

  std::string automaton_figure(const Automaton& automaton, const Trace& run) {
    const std::string prefix = fmt::format("{}-g{}", id_, ++drawings_);
    try {
      return R"(<figure class="automaton"><figcaption>The automaton, with the run lit</figcaption>)" +
             svg_with_run(automaton, run, prefix) + "</figure>\n";
    } catch (const GraphvizError& error) {
      return aside(std::string("The automaton is not drawn: ") + error.what());
    }
  }

  std::string figures(const Obligation& obligation, const Automaton& automaton, bool with_automaton) {
    std::string html = "<div class=\"figures\">\n";
    for (const auto& [title, trace] : obligation.evidence) {
      html += fmt::format("<figure><figcaption>{}</figcaption>{}</figure>\n",
                          title == "after" ? "After this run" : markup_text(title),
                          sequence_diagram(trace, automaton.roles(), obligation.role));
    }
    if (automaton.transitions().size() > kMostTransitionsDrawn) {
      html += aside("The automaton is too large to draw here.");
    } else if (with_automaton) {
      html += automaton_figure(automaton, obligation.evidence.front().trace);
    }
    return html + "</div>\n";
  }

  std::string finding_html(const Obligation& obligation, const ProtocolReport& report, const Obligation* same_run,
                           bool with_automaton) {
    const KindInfo& kind = kKinds.at(static_cast<std::size_t>(obligation.kind));
    std::string html = open_card(place_of(obligation, report), standing(obligation), obligation.message,
                                 fmt::format(" · <code>{}</code> asks: {}", kind.name, markup_text(kind.promise)));
    if (!obligation.notes.empty()) html += "<ul>";
    for (const Note& note : obligation.notes) {
      html += fmt::format("<li>{}{}</li>", markup_text(note.text),
                          note.span.line > 0 ? " (" + link_to(note.span) + ")" : "");
    }
    if (!obligation.notes.empty()) html += "</ul>\n";
    if (same_run != nullptr) {
      html += fmt::format("<p>After the run shown above for <code>{}</code> on {}.</p>\n", to_string(same_run->kind),
                          link_to(place_of(*same_run, report)));
    } else if (!obligation.evidence.empty()) {
      html += figures(obligation, *report.automaton, with_automaton);
    }
    return html + aside((obligation.verdict == Verdict::Unknown ? "Why: " : "How: ") + obligation.method) +
           "</article>\n";
  }

  std::string obligation_table(const ProtocolReport& report) const {
    const std::size_t listed = std::min(report.obligations.size(), kMostObligationsListed);
    std::string html =
        "<details><summary>All obligations</summary><div class=\"scroll\"><table>\n"
        "<tr><th>Verdict</th><th>Kind</th><th>Where</th><th>Claim</th><th>How</th></tr>\n";
    for (std::size_t i = 0; i < listed; ++i) {
      const Obligation& obligation = report.obligations[i];
      html +=
          fmt::format("<tr><td>{}</td><td><code>{}</code></td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
                      badge(standing(obligation)), to_string(obligation.kind), link_to(place_of(obligation, report)),
                      markup_text(obligation.message), markup_text(obligation.method));
    }
    return html + "</table></div>" + left_out(report.obligations.size() - listed, "more obligation") + "</details>\n";
  }

  static std::string left_out(std::size_t count, std::string_view noun) {
    return count == 0 ? "" : aside(fmt::format("The JSON report has {}.", counted(count, noun)));
  }

  std::string protocol_html(const ProtocolReport& report, const std::string& id) {
    std::string html = fmt::format("<h3 id=\"{}\">{} {}</h3>\n{}", id, markup_text(report.automaton->name()),
                                   badge(to_string(report.verdict())), aside(count_obligations(report)));
    const std::vector<const Obligation*> found = findings(report);
    const std::size_t shown = std::min(found.size(), kMostFindingsShown);
    const std::size_t drawn_before = drawings_;
    for (std::size_t i = 0; i < shown; ++i) {
      html += finding_html(*found[i], report, earlier_with_same_run(*found[i], found),
                           drawings_ - drawn_before < kMostAutomataDrawn);
    }
    return html + left_out(found.size() - shown, "more finding") + obligation_table(report);
  }

  const FileReport& file_;
  std::string id_;
  std::vector<SourceMark> marks_;
  std::size_t drawings_ = 0;
};

std::string file_id(std::size_t index) { return fmt::format("f{}", index + 1); }

// The worst come first.
std::string overview_table(const Report& report) {
  std::multimap<Outcome, std::string, std::greater<>> rows;
  const auto add = [&](Outcome outcome, const std::string& id, std::string_view name, const FileReport& file,
                       std::string_view counts) {
    rows.emplace(
        outcome,
        fmt::format("<tr><td>{}</td><td><a href=\"#{}\">{}</a></td><td><code>{}</code></td><td>{}</td></tr>\n",
                    badge(to_string(outcome)), id, markup_text(name), markup_text(file.source->path()), counts));
  };
  for (std::size_t f = 0; f < report.size(); ++f) {
    const FileReport& file = report[f];
    if (outcome_of(file) == Outcome::Error) add(Outcome::Error, file_id(f), "input error", file, "");
    for (std::size_t p = 0; p < file.protocols.size(); ++p) {
      const ProtocolReport& protocol = file.protocols[p];
      add(outcome_of(protocol), FileSection::protocol_id(file_id(f), p), protocol.automaton->name(), file,
          count_obligations(protocol));
    }
  }
  if (rows.size() < 2) return "";
  std::string html =
      "<div class=\"scroll\"><table>\n<tr><th>Verdict</th><th>Protocol</th><th>File</th><th>Obligations</th></tr>\n";
  for (const auto& [outcome, row] : rows) html += row;
  return html + "</table></div>\n";
}

}  // namespace

std::string html_report(const Report& report) {
  const std::string_view verdict = to_string(outcome_of(report));
  std::string html =
      fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Pavane: {}</title>
<style>{}</style>
</head>
<body>
<header><h1>Pavane report {}</h1>{}</header>
<main>
{})",
                  verdict, kReportStyleSheet, badge(verdict), aside(count_protocols(report)), overview_table(report));
  for (std::size_t i = 0; i < report.size(); ++i) html += FileSection(report[i], file_id(i)).html();
  return html + fmt::format("</main>\n<footer>Pavane {}</footer>\n</body>\n</html>\n", version());
}

}  // namespace pavane
