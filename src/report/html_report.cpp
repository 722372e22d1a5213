#include "report/html_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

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

std::string badge(std::string_view word) { return fmt::format(R"(<span class="badge {0}">{0}</span>)", word); }
std::string aside(std::string_view text) { return "<p class=\"aside\">" + markup_text(text) + "</p>\n"; }

// Writes one file's section. All its ids begin with the section's own.
class FileSection {
 public:
  FileSection(const FileReport& file, std::string id, Detail detail)
      : file_(file), id_(std::move(id)), detail_(detail) {}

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
    try {
      const RunDrawing drawn = draw_run(automaton, run, fmt::format("{}-g{}", id_, ++drawings_));
      const std::string whole = drawn.whole.empty() ? ""
                                                    : "<details><summary>The whole automaton</summary>"
                                                      "<div class=\"pane\" tabindex=\"0\">" +
                                                          drawn.whole + "</div></details>";
      return fmt::format(
          "<figure class=\"automaton\"><figcaption>{}</figcaption>{}{}</figure>\n",
          drawn.excerpt ? "The run, and the other ways out of its states" : "The automaton, with the run lit",
          drawn.svg, whole);
    } catch (const GraphvizError& error) {
      return aside(std::string("The automaton is not drawn: ") + error.what());
    }
  }

  std::string figures(const Obligation& obligation, const Automaton& automaton, bool with_automaton) {
    const std::vector<ShownRun> runs = shown_runs(obligation);
    if (runs.empty()) return "";
    std::string html = "<div class=\"figures\">\n";
    for (const ShownRun& run : runs) {
      std::string calls;
      for (const std::string& call : calls_text(run.rows))
        calls += "<p>where <code>" + markup_text(call) + "</code></p>";
      html += fmt::format("<figure><figcaption>{}</figcaption>{}{}</figure>\n",
                          run.title == "after" ? "After this run" : markup_text(run.title),
                          sequence_diagram(run, automaton.roles(), obligation.role), calls);
    }
    // The run of an old version, or of a role's own machine, is no path of the automaton.
    const auto is_on_it = [](const Event& event) {
      return std::visit([](const auto& each) { return each.transition.has_value(); }, event);
    };
    if (with_automaton && !obligation.evidence.empty() &&
        (obligation.kind != Kind::Compatible || std::ranges::any_of(obligation.evidence.front().trace, is_on_it)))
      html += automaton_figure(automaton, obligation.evidence.front().trace);
    return html + "</div>\n";
  }

  std::string notes_html(const std::vector<Note>& notes) const {
    std::string html;
    for (const Note& note : notes) {
      html += fmt::format("<li>{}{}</li>", markup_text(note.text),
                          note.span.line > 0 ? " (" + link_to(note.span) + ")" : "");
    }
    return html.empty() ? "" : "<ul>" + html + "</ul>\n";
  }

  // Each opens to show its notes.
  std::string folded_html(const Obligation& obligation, std::string_view lead, const ProtocolReport& report) const {
    return fmt::format("<details class=\"folded\"><summary>{}{} <code>{}</code> ({})</summary>{}{}</details>\n", lead,
                       markup_text(obligation.message), to_string(obligation.kind),
                       link_to(place_of(obligation, report)), notes_html(obligation.notes), method_html(obligation));
  }

  static std::string method_html(const Obligation& obligation) {
    return aside((obligation.verdict == Verdict::Unknown ? "Why: " : "How: ") + obligation.method);
  }

  std::string finding_html(const ShownFinding& finding, const ProtocolReport& report, bool with_automaton) {
    const Obligation& obligation = *finding.obligation;
    const KindInfo& kind = *std::ranges::find(kKinds, obligation.kind, &KindInfo::kind);
    std::string html = open_card(place_of(obligation, report), standing(obligation), obligation.message,
                                 fmt::format(" · <code>{}</code> asks: {}", kind.name, markup_text(kind.promise)));
    html += notes_html(obligation.notes);
    std::string sites;
    for (const Span& site : finding.call_sites()) sites += (sites.empty() ? "" : ", ") + link_to(site);
    if (!sites.empty()) html += "<p>Called from " + sites + ".</p>\n";
    const std::size_t shown = std::min(finding.consequences.size(), kMostFindingsShown);
    for (const Obligation* effect : std::span(finding.consequences).first(shown))
      html += folded_html(*effect, std::string(link_word(*effect)) + ": ", report);
    html += left_out(finding.consequences.size() - shown, "more consequence");
    return html + figures(obligation, *report.automaton, with_automaton) + method_html(obligation) + "</article>\n";
  }

  std::string remarks_html(const std::vector<ShownFinding>& remarks, const ProtocolReport& report) const {
    if (remarks.empty()) return "";
    std::string html =
        "<details class=\"remarks\"><summary>" + markup_text(remarks_in_words(remarks, report)) + "</summary>\n";
    const std::size_t shown = std::min(remarks.size(), kMostFindingsShown);
    for (const ShownFinding& remark : std::span(remarks).first(shown))
      html += folded_html(*remark.obligation, "", report);
    return html + left_out(remarks.size() - shown, "more place") + "</details>\n";
  }

  static std::string networks_html(const ProtocolReport& report) {
    if (report.networks.empty()) return "";
    std::string html = "<table class=\"networks\">\n<tr><th>Network</th><th>Safe</th><th>As in</th></tr>\n";
    for (const auto& [network, verdict] : report.networks) {
      html += fmt::format("<tr><td><code>{}</code></td><td>{}</td><td>{}</td></tr>\n", info_on(network).name,
                          badge(yes_or_no(verdict)), info_on(network).example);
    }
    return html + "</table>\n";
  }

  std::string obligation_table(const ProtocolReport& report) const {
    const std::size_t listed = std::min(report.obligations.size(), kMostObligationsListed);
    std::string html =
        "<details><summary>All obligations</summary><div class=\"scroll\"><table>\n"
        "<tr><th>Verdict</th><th>Kind</th><th>Where</th><th>Claim</th><th>How</th></tr>\n";
    for (std::size_t i = 0; i < listed; ++i) {
      const Obligation& obligation = report.obligations[i];
      html += fmt::format("<tr><td>{}</td><td><code>{}</code></td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
                          badge(is_allowed(obligation, report) ? "allowed" : standing(obligation)),
                          to_string(obligation.kind), link_to(place_of(obligation, report)),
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
    html += networks_html(report);
    if (report.upgrades) html += "<p>" + markup_text(upgrades_in_words(report)) + "</p>\n";
    const Findings found = fold_findings(report, detail_);
    const std::size_t shown = std::min(found.main.size(), kMostFindingsShown);
    const std::size_t drawn_before = drawings_;
    for (const ShownFinding& finding : std::span(found.main).first(shown))
      html += finding_html(finding, report, drawings_ - drawn_before < kMostAutomataDrawn);
    return html + left_out(found.main.size() - shown, "more finding") + remarks_html(found.remarks, report) +
           obligation_table(report);
  }

  const FileReport& file_;
  std::string id_;
  Detail detail_;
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

std::string html_report(const Report& report, Detail detail) {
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
  for (std::size_t i = 0; i < report.size(); ++i) html += FileSection(report[i], file_id(i), detail).html();
  return html + fmt::format("</main>\n<footer>Pavane {}</footer>\n</body>\n</html>\n", version());
}

}  // namespace pavane
