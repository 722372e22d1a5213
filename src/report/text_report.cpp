#include "report/text_report.hpp"

#include <fmt/core.h>

#include <algorithm>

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
  return fmt::format("{}  {}{} -> {}{}  {}{}", style(Ink::Faint, fmt::format("{:>{}}", row.number, widths.number)),
                     printable(event.from), padding(event.from, widths.sender), printable(event.to),
                     padding(event.to, widths.receiver), printable(message),
                     values.empty() ? "" : padding(message, widths.message) + "    " + values);
}

std::string findings_text(const ProtocolReport& report, const TextOptions& options) {
  constexpr std::size_t kMostOfOneKind = 10;
  std::string text;
  std::map<std::pair<Kind, std::string_view>, std::size_t> counts;
  std::size_t number = 0;
  std::vector<const Obligation*> shown;
  for (const Obligation* obligation : findings(report)) {
    ++number;
    if (++counts[{obligation->kind, standing(*obligation)}] > kMostOfOneKind && !options.verbose) continue;
    if (options.numbered) text += options.style(Ink::Strong, fmt::format("[{}] ", number));
    text += obligation_text(*obligation, options, earlier_with_same_run(*obligation, shown)) + "\n";
    shown.push_back(obligation);
  }
  for (const auto& [group, count] : counts) {
    if (count <= kMostOfOneKind || options.verbose) continue;
    text += fmt::format("… and {} more like this: {} [{}]. `pavane check -v` lists them all.\n\n",
                        count - kMostOfOneKind, group.second, to_string(group.first));
  }
  return text;
}

std::string proofs_text(const ProtocolReport& report, const TextOptions& options) {
  std::string text;
  for (const Obligation& obligation : report.obligations) {
    if (obligation.verdict == Verdict::Holds) text += obligation_text(obligation, options);
  }
  return text.empty() ? text : text + "\n";
}

std::string protocol_body(const ProtocolReport& report, const TextOptions& options) {
  return (options.verbose ? proofs_text(report, options) : "") + findings_text(report, options);
}

}  // namespace

Ink ink_of(Outcome outcome) {
  return outcome == Outcome::Verified ? Ink::Green : outcome == Outcome::Unknown ? Ink::Yellow : Ink::Red;
}

std::string trace_text(const Trace& trace, std::string_view title, Style style, bool fold) {
  constexpr std::size_t kLongestTitleBeside = 8;
  const bool beside = display_width(title) <= kLongestTitleBeside;
  const std::string indent = padding("", beside && !title.empty() ? display_width(title) + 4 : 4);
  std::string text = "  " + style(Ink::Strong, title) + (beside ? "  " : "\n" + indent);
  if (trace.empty()) return text + style(Ink::Faint, "no messages") + "\n";
  const std::vector<TraceRow> rows = trace_rows(trace, fold);
  const TraceColumns widths(rows);
  for (const TraceRow& row : rows) text += (&row == rows.data() ? "" : indent) + row_text(row, widths, style) + "\n";
  return text;
}

std::string obligation_text(const Obligation& obligation, const TextOptions& options, const Obligation* same_run) {
  const Style style = options.style;
  const Ink ink = ink_of(obligation);
  const std::string message = fmt::format("{} [{}]", obligation.message, to_string(obligation.kind));
  std::string text = headline(obligation.span, standing(obligation), ink, message, style);
  if (obligation.verdict != Verdict::Holds) text += source_excerpt(obligation.span, style, ink);
  if (same_run != nullptr) {
    text += fmt::format("  {}  the run shown above for line {} [{}]\n", style(Ink::Strong, "after"),
                        same_run->span.line, to_string(same_run->kind));
  } else if (obligation.verdict != Verdict::Holds) {
    for (const Evidence& evidence : obligation.evidence) text += trace_text(evidence.trace, evidence.title, style);
  }
  for (const Note& note : obligation.notes) {
    const bool nearby = note.span.file == obligation.span.file;
    const std::string place = nearby ? fmt::format("line {}", note.span.line) : location_text(note.span);
    text += "  " + printable(note.text) + (note.span.line > 0 ? style(Ink::Faint, " (" + place + ")") : "") + "\n";
  }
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
