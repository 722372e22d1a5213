#include <fmt/core.h>

#include "lsp/features.hpp"
#include "report/report.hpp"
#include "report/trace_rows.hpp"

namespace pavane::lsp {
namespace {

constexpr int kLspError = 1;
constexpr int kLspWarning = 2;
constexpr int kLspInformation = 3;

class DiagnosticWriter {
 public:
  // One in another file is shown at the call that leads there, or else at the top.
  DiagnosticWriter(const Workspace& workspace, const Document& document, const Span& span, int severity,
                   const std::string& message)
      : workspace_(workspace), document_(document) {
    const Span* here = &span;
    while (here->file != document.loaded.source && here->called_from) here = &here->called_from->span;
    if (here->file == document.loaded.source) place_ = bytes_of(*here);
    json_ = {{"range", range_of(document.source(), place_)},
             {"severity", severity},
             {"source", "pavane"},
             {"message", message}};
    if (span.file == nullptr || span.file == document.loaded.source) return;
    json_["message"] = fmt::format("{}:{}: {}", span.file->path(), span.line, message);
    relate(span, message);
  }

  void add_line(const std::string& line) { json_["message"] = json_["message"].get<std::string>() + "\n" + line; }

  void relate(const Span& span, const std::string& message) {
    const Json location =
        span.file == nullptr
            ? Json{{"uri", document_.uri}, {"range", range_of(document_.source(), place_)}}
            : Json{{"uri", workspace_.uri_for(span.file->path())}, {"range", range_of(*span.file, bytes_of(span))}};
    json_["relatedInformation"].push_back({{"location", location}, {"message", message}});
  }

  void add_run(const ShownRun& run) {
    for (const TraceRow& row : run.rows) {
      std::string text = row.gap;
      if (const MessageEvent* sent = row.message)
        text = fmt::format("{}. {} -> {}: {}", row.number, sent->from, sent->to, message_text(*sent));
      for (const std::string& more : {loop_values_text(row), leg_text(row), row.mark}) {
        if (!more.empty()) text += (text.empty() ? "" : "; ") + more;
      }
      relate(row.message != nullptr ? row.message->span
             : row.loops.empty()    ? Span{}
                                    : row.loops[0]->span,
             run.title + ": " + text);
    }
    if (const std::string cycle = cycle_text(run.rows); !cycle.empty()) relate({}, cycle);
    for (const std::string& call : calls_text(run.rows)) relate({}, "with " + call);
  }

  Json& json() { return json_; }

 private:
  const Workspace& workspace_;
  const Document& document_;
  ByteRange place_;
  Json json_;
};

DiagnosticWriter writer_for(const Workspace& workspace, const Document& document, const Obligation& obligation,
                            const ProtocolReport& report) {
  const int severity = obligation.verdict == Verdict::Fails
                           ? obligation.severity == Severity::Error ? kLspError : kLspWarning
                       : obligation.severity == Severity::Error ? kLspWarning
                                                                : kLspInformation;
  DiagnosticWriter writer(workspace, document, place_of(obligation, report), severity, obligation.message);
  writer.json()["code"] = to_string(obligation.kind);
  if (obligation.verdict == Verdict::Unknown) writer.add_line(obligation.method);
  for (const ShownRun& run : shown_runs(obligation)) writer.add_run(run);
  for (const Note& note : obligation.notes)
    note.span.file == nullptr ? writer.add_line(note.text) : writer.relate(note.span, note.text);
  return writer;
}

}  // namespace

Json diagnostic_of(const Workspace& workspace, const Document& document, const Diagnostic& diagnostic) {
  DiagnosticWriter writer(workspace, document, diagnostic.span,
                          diagnostic.severity == Severity::Error ? kLspError : kLspWarning, diagnostic.message);
  if (!diagnostic.hint.empty()) writer.add_line(diagnostic.hint);
  return writer.json();
}

Json diagnostic_of(const Workspace& workspace, const Document& document, const Obligation& obligation,
                   const ProtocolReport& report) {
  return writer_for(workspace, document, obligation, report).json();
}

Json diagnostics_of(const Workspace& workspace, const Document& document, const std::vector<ProtocolReport>& reports) {
  Json all = Json::array();
  // A module that only declares things is no fault while it is being edited.
  for (const Diagnostic& diagnostic : document.loaded.diagnostics) {
    if (diagnostic.span.line > 0 || diagnostic.severity == Severity::Error)
      all.push_back(diagnostic_of(workspace, document, diagnostic));
  }
  for (const ProtocolReport& report : reports) {
    for (const ShownFinding& finding : fold_findings(report).main) {
      DiagnosticWriter writer = writer_for(workspace, document, *finding.obligation, report);
      for (const Span& call : finding.call_sites()) writer.relate(call, "in this call");
      for (const Obligation* other : finding.consequences)
        writer.relate(place_of(*other, report), fmt::format("{}: {}", link_word(*other), titled(*other)));
      all.push_back(std::move(writer.json()));
    }
  }
  return all;
}

}  // namespace pavane::lsp
