#include "report/text_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "report/characters.hpp"
#include "report/diagnostic_text.hpp"
#include "report/trace_rows.hpp"

namespace pavane {
namespace {

std::string padding(std::string_view text, std::size_t width) {
  std::string spaces(width - std::min(width, display_width(text)), ' ');
  return spaces;
}

Ink ink_of(const Obligation& obligation) {
  if (obligation.verdict == Verdict::Holds) return Ink::Green;
  return obligation.verdict == Verdict::Fails && obligation.severity == Severity::Error ? Ink::Red : Ink::Yellow;
}

struct TraceColumns {
  std::size_t number = 0;
  std::size_t sender = 0;
  std::size_t receiver = 0;
  std::size_t message = 0;

  explicit TraceColumns(const std::vector<TraceRow>& rows) {
    constexpr std::size_t kWidestAligned = 48;
    for (const TraceRow& row : rows) {
      if (row.message == nullptr) continue;
      number = std::to_string(row.number).size();
      sender = std::max(sender, display_width(row.message->from));
      receiver = std::max(receiver, display_width(row.message->to));
      message = std::max(message, std::min(kWidestAligned, display_width(message_text(*row.message))));
    }
  }
};

std::string row_text(const TraceRow& row, const TraceColumns& widths, Style style) {
  if (!row.gap.empty()) return padding("", widths.number + 2) + style(Ink::Faint, "… " + row.gap);
  const std::string values = style(Ink::Cyan, loop_values_text(row));
  if (row.message == nullptr) {
    return (widths.number == 0 ? "" : padding("", widths.number + 2)) + style(Ink::Faint, "start with ") + values;
  }
  const MessageEvent& event = *row.message;
  const std::string message = message_text(event);
  const std::string_view arrow = row.leg == TraceRow::Leg::Whole ? "->" : row.leg == TraceRow::Leg::Sent ? "-…" : "…>";
  std::string beside = values + style(Ink::Faint, leg_text(row));
  if (!row.mark.empty()) beside += (beside.empty() ? "" : "  ") + style(Ink::Yellow, "<- " + row.mark);
  return fmt::format("{}  {}{} {} {}{}  {}{}", style(Ink::Faint, fmt::format("{:>{}}", row.number, widths.number)),
                     printable(event.from), padding(event.from, widths.sender), arrow, printable(event.to),
                     padding(event.to, widths.receiver), printable(message),
                     beside.empty() ? "" : padding(message, widths.message) + "    " + beside);
}

std::string rows_text(const std::vector<TraceRow>& rows, std::string_view title, Style style) {
  constexpr std::size_t kLongestTitleBeside = 8;
  const bool beside = display_width(title) <= kLongestTitleBeside;
  const std::string indent = padding("", beside && !title.empty() ? display_width(title) + 4 : 4);
  std::string text = "  " + style(Ink::Strong, title) + (beside ? "  " : "\n" + indent);
  if (rows.empty()) return text + style(Ink::Faint, "no messages") + "\n";
  const TraceColumns widths(rows);
  const std::string again = cycle_text(rows);
  std::string margin = again.empty() ? "" : "    ";
  for (const TraceRow& row : rows) {
    text += (&row == rows.data() ? "" : indent) + (row.opens_cycle ? style(Ink::Yellow, "┌─> ") : margin);
    text += row_text(row, widths, style) + "\n";
    if (row.opens_cycle) margin = style(Ink::Yellow, "│") + "   ";
  }
  if (!again.empty()) text += indent + style(Ink::Yellow, "└── " + again) + "\n";
  for (const std::string& call : calls_text(rows))
    text += indent + style(Ink::Faint, "where ") + printable(call) + "\n";
  return text;
}

std::string note_text(const Note& note, const Span& from, Style style) {
  return printable(note.text) +
         (note.span.line > 0 ? style(Ink::Faint, " (" + place_in_words(note.span, from) + ")") : "");
}

std::string fix_text(const Fix& fix, Style style) {
  Revision revision(fix.file->text());
  revision.apply(fix.edits);
  std::string text = fmt::format("  {} {}\n", style(Ink::Green, "fix:"), printable(fix.title));
  for (Revision::Hunk& hunk : revision.hunks(0)) {
    for (auto& [mark, line] : hunk.lines) {
      if (line.ends_with('\n')) line.pop_back();
      std::ranges::replace(line, '\t', ' ');
      const std::size_t number = mark == '-' ? hunk.old_line++ : hunk.new_line++;
      text += style(mark == '-' ? Ink::Red : Ink::Green, fmt::format("{:5} {} {}", number, mark, line)) + "\n";
    }
  }
  return text;
}

// Writes a protocol's findings, and counts them as `findings` does.
class FindingsText {
 public:
  FindingsText(const ProtocolReport& report, const TextOptions& options)
      : report_(report), options_(options), style_(options.style) {}

  std::string text() {
    constexpr std::size_t kMostOfOneKind = 10;
    const Findings found = fold_findings(report_, {options_.verbose, options_.strict});
    std::string text;
    std::map<std::pair<Kind, std::string_view>, std::size_t> counts;
    for (const ShownFinding& finding : found.main) {
      if (++counts[{finding.obligation->kind, standing(*finding.obligation)}] <= kMostOfOneKind || options_.verbose) {
        text += finding_text(finding) + "\n";
      } else {
        number_ += 1 + finding.consequences.size();
      }
    }
    for (const auto& [group, count] : counts) {
      if (count <= kMostOfOneKind || options_.verbose) continue;
      text += fmt::format("… and {} more like this: {} [{}]. `pavane check -v` lists them all.\n\n",
                          count - kMostOfOneKind, group.second, to_string(group.first));
    }
    return text + remarks_text(found.remarks);
  }

 private:
  std::string next_number() { return options_.numbered ? style_(Ink::Strong, fmt::format("[{}] ", ++number_)) : ""; }

  std::string finding_text(const ShownFinding& finding) {
    constexpr std::size_t kMostListed = 10;
    const Span& place = finding.obligation->span;
    std::string text = next_number() + obligation_text(*finding.obligation, options_);
    if (const std::vector<Span> sites = finding.call_sites(); !sites.empty()) {
      std::vector<std::string> places;
      for (const Span& site : std::span(sites).first(std::min(sites.size(), kMostListed)))
        places.push_back(place_in_words(site, place));
      if (sites.size() > kMostListed) places.push_back(fmt::format("and {} more", sites.size() - kMostListed));
      text += fmt::format("  {} {}\n", style_(Ink::Faint, "called from"),
                          printable(fmt::format("{}", fmt::join(places, ", "))));
    }
    for (const Obligation* effect :
         std::span(finding.consequences).first(std::min(finding.consequences.size(), kMostListed))) {
      const std::string number = next_number();
      text += fmt::format("  {}{} {} {}\n", number, style_(Ink::Faint, std::string(link_word(*effect)) + ":"),
                          printable(effect->message),
                          style_(Ink::Faint, fmt::format("[{}]{}", to_string(effect->kind), where(*effect, place))));
      // The paper's conditions say how to mend what they explain.
      if (finding.obligation->kind != Kind::Realisable || !is_paper_condition(effect->kind)) continue;
      for (const Note& note : effect->notes) text += "    " + note_text(note, place, style_) + "\n";
    }
    if (finding.consequences.size() <= kMostListed) return text;
    number_ += finding.consequences.size() - kMostListed;
    return text + fmt::format("  … and {} more. `pavane check -v` lists them all.\n",
                              finding.consequences.size() - kMostListed);
  }

  std::string where(const Obligation& effect, const Span& from) const {
    const std::string at = location_text(effect.span);
    const bool tells_nothing =
        at.empty() || at == location_text(from) || at == location_text(report_.automaton->span());
    return tells_nothing ? "" : " (" + place_in_words(effect.span, from) + ")";
  }

  std::string remarks_text(const std::vector<ShownFinding>& remarks) {
    std::string text;
    if (options_.numbered) {
      for (const ShownFinding& remark : remarks) text += finding_text(remark) + "\n";
    } else if (!remarks.empty()) {
      const std::string words = remarks_in_words(remarks, report_) + "; -v says why";
      text = headline(remarks.front().obligation->span, "note", Ink::Cyan, words, style_);
    }
    return text;
  }

  const ProtocolReport& report_;
  const TextOptions& options_;
  Style style_;
  std::size_t number_ = 0;
};

std::string networks_text(const ProtocolReport& report, Style style) {
  if (report.networks.empty()) return "";
  std::string text = style(Ink::Faint, fmt::format("  {:13}{:9}{}", "network", "safe", "as in")) + "\n";
  for (const auto& [network, verdict] : report.networks) {
    const Ink ink = verdict == Verdict::Holds ? Ink::Green : verdict == Verdict::Fails ? Ink::Red : Ink::Yellow;
    text += fmt::format("  {:13}{}{}\n", info_on(network).name, style(ink, fmt::format("{:9}", yes_or_no(verdict))),
                        info_on(network).example);
  }
  return text + "\n";
}

std::string proofs_text(const ProtocolReport& report, const TextOptions& options) {
  std::string text;
  for (const Obligation& obligation : report.obligations) {
    if (obligation.verdict == Verdict::Holds) text += obligation_text(obligation, options);
    if (is_allowed(obligation, report))
      text += headline(obligation.span, "allowed", Ink::Faint, titled(obligation), options.style);
  }
  return text.empty() ? text : text + "\n";
}

std::string protocol_body(const ProtocolReport& report, const TextOptions& options) {
  return (options.verbose ? proofs_text(report, options) : "") + FindingsText(report, options).text() +
         networks_text(report, options.style) +
         (report.upgrades ? options.style(Ink::Plain, upgrades_in_words(report)) + "\n" : "");
}

}  // namespace

Ink ink_of(Outcome outcome) {
  return outcome == Outcome::Verified ? Ink::Green : outcome == Outcome::Unknown ? Ink::Yellow : Ink::Red;
}

std::string trace_text(const Trace& trace, std::string_view title, Style style) {
  return rows_text(trace_rows(trace), title, style);
}

std::string obligation_text(const Obligation& obligation, const TextOptions& options) {
  const Style style = options.style;
  const Ink ink = ink_of(obligation);
  std::string text = headline(obligation.span, standing(obligation), ink, titled(obligation), style);
  if (obligation.verdict != Verdict::Holds) text += source_excerpt(obligation.span, style, ink);
  for (const ShownRun& run : shown_runs(obligation)) text += rows_text(run.rows, run.title, style);
  for (const Note& note : obligation.notes) text += "  " + note_text(note, obligation.span, style) + "\n";
  if (!obligation.fixes.empty()) text += fix_text(obligation.fixes.front(), style);
  const bool open = obligation.verdict == Verdict::Unknown;
  const bool news = options.verbose || (open && obligation.message.find(obligation.method) == std::string::npos);
  if (news && !obligation.method.empty()) {
    text += fmt::format("  {} {}\n", style(Ink::Faint, open ? "why:" : "how:"), printable(obligation.method));
  }
  return text;
}

std::string verdict_line(const ProtocolReport& report, Style style) {
  const Outcome outcome = outcome_of(report);
  return fmt::format("{}: {}. {}.\n", style(Ink::Strong, report.automaton->name()),
                     style(ink_of(outcome), to_string(outcome)), count_obligations(report));
}

std::string protocol_text(const ProtocolReport& report, const TextOptions& options) {
  return protocol_body(report, options) + verdict_line(report, options.style);
}

std::string file_text(const FileReport& report, const TextOptions& options, bool among_several) {
  std::string text;
  for (const Diagnostic& diagnostic : report.diagnostics) text += diagnostic_text(diagnostic, options.style) + "\n";
  for (const ProtocolReport& protocol : report.protocols) {
    const std::string body = protocol_body(protocol, options);
    const bool follows_another = among_several || &protocol != report.protocols.data();
    if (!body.empty() && follows_another && !text.ends_with("\n\n")) text += "\n";
    text += body + (among_several ? printable(report.source->path()) + ": " : "");
    text += verdict_line(protocol, options.style);
  }
  return text;
}

std::string closing_text(const Report& report, Style style) {
  const Outcome outcome = outcome_of(report);
  if (report.size() == 1 && report.front().protocols.size() == 1 && outcome != Outcome::Error) return "";
  const bool after_verdict = !report.empty() && !report.back().protocols.empty();
  return fmt::format("{}{}\n", after_verdict ? "\n" : "", style(ink_of(outcome), count_protocols(report) + "."));
}

std::string text_report(const Report& report, const TextOptions& options) {
  std::string text;
  for (const FileReport& file : report) text += file_text(file, options, report.size() > 1);
  return text + closing_text(report, options.style);
}

}  // namespace pavane
