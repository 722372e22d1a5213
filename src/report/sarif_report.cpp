#include "report/sarif_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "report/characters.hpp"
#include "report/digest.hpp"
#include "report/json_writer.hpp"
#include "report/line_hashes.hpp"
#include "report/trace_rows.hpp"
#include "support/limits/output.hpp"

namespace pavane {
namespace {

// The rules are the kinds of obligation, and then these.
constexpr std::size_t kInputErrorRule = kKinds.size();
constexpr std::size_t kInputWarningRule = kKinds.size() + 1;

struct SarifRule {
  std::string_view id;
  std::string_view promise;
  std::string_view level;
};

SarifRule rule_at(std::size_t index) {
  if (index == kInputErrorRule) return {"input-error", "The file can be read as protocols.", "error"};
  if (index == kInputWarningRule) return {"input-warning", "The file means what it seems to mean.", "warning"};
  const KindInfo& info = kKinds.at(index);
  return {info.name, info.promise, is_paper_condition(info.kind) ? "note" : "error"};
}

// In a SARIF message, braces hold a placeholder and [text](target) is a link.
std::string plain_message(std::string_view text) {
  const bool like_link = text.find("](") != std::string_view::npos;
  std::string out;
  for (const char c : text) {
    if (c == '{' || c == '}') out += c;
    if (like_link && (c == '[' || c == ']' || c == '\\')) out += '\\';
    out += c;
  }
  return out;
}

// A diagnostic, or a finding of a protocol.
struct SarifResult {
  std::string_view level;
  const FileReport* file = nullptr;
  const Diagnostic* diagnostic = nullptr;
  const ProtocolReport* protocol = nullptr;
  ShownFinding finding;
};

std::string_view level_of(const Obligation& obligation) {
  if (obligation.verdict != Verdict::Unknown) return to_string(obligation.severity);
  return obligation.severity == Severity::Error ? "warning" : "note";
}

std::vector<SarifResult> results_of(const Report& report, Detail detail) {
  std::vector<SarifResult> results;
  for (const FileReport& file : report) {
    for (const Diagnostic& each : file.diagnostics) results.push_back({to_string(each.severity), &file, &each});
    for (const ProtocolReport& protocol : file.protocols) {
      Findings found = fold_findings(protocol, detail);
      for (ShownFinding& each : found.main)
        results.push_back({level_of(*each.obligation), &file, nullptr, &protocol, std::move(each)});
      for (ShownFinding& each : found.remarks) results.push_back({"note", &file, nullptr, &protocol, std::move(each)});
    }
  }
  return results;
}

void keep_gravest(std::vector<SarifResult>& results) {
  if (results.size() <= limits::output::kSarifResults) return;
  std::ranges::stable_sort(results, {},
                           [](const SarifResult& r) { return std::pair(r.level != "error", r.level == "note"); });
  results.resize(limits::output::kSarifResults);
}

class SarifWriter {
 public:
  explicit SarifWriter(std::filesystem::path root) : root_(std::move(root)) {}

  std::string write(const Report& report, Detail detail) {
    json_.object().key("$schema").string("https://json.schemastore.org/sarif-2.1.0.json");
    json_.key("version").string("2.1.0").key("runs").array().object();
    write_tool();
    json_.key("columnKind").string("unicodeCodePoints").key("originalUriBaseIds").object().key("%SRCROOT%").object();
    write_text("description", "The top of the Git work tree, or else the working directory.");
    json_.end().end().key("results").array();
    std::vector<SarifResult> results = results_of(report, detail);
    const std::size_t found = results.size();
    keep_gravest(results);
    for (const SarifResult& each : results) {
      each.diagnostic != nullptr ? write_diagnostic(*each.diagnostic, *each.file)
                                 : write_finding(each.finding, each.level, *each.protocol);
    }
    json_.end();
    write_invocation(found);
    json_.key("properties").object().key("verdict").string(to_string(outcome_of(report))).end();
    return json_.end().end().end().finish();
  }

 private:
  static constexpr auto kOneLine = JsonWriter::Layout::OneLine;

  void write_text(std::string_view key, std::string_view text) {
    json_.key(key).object(kOneLine).key("text").string(plain_message(text)).end();
  }

  void write_tool() {
    json_.key("tool").object().key("driver").object().key("name").string("Pavane");
    json_.key("version").string(version()).key("semanticVersion").string(version()).key("rules").array();
    for (std::size_t index = 0; index <= kInputWarningRule; ++index) {
      const SarifRule rule = rule_at(index);
      const bool input = index >= kInputErrorRule;
      json_.object().key("id").string(rule.id);
      write_text("shortDescription", input ? rule.promise : fmt::format("Protocol obligation: {}", rule.id));
      write_text("fullDescription", rule.promise);
      write_text("help", fmt::format("{} `pavane check FILE` shows where this is not so. The manual explains it in {}.",
                                     rule.promise, input ? "language.md" : "obligations.md"));
      json_.key("defaultConfiguration").object(kOneLine).key("level").string(rule.level).end().end();
    }
    json_.end().end().end();
  }

  void write_invocation(std::size_t results) {
    json_.key("invocations").array().object().key("executionSuccessful").boolean(true);
    if (results > limits::output::kSarifResults) {
      json_.key("toolExecutionNotifications").array().object().key("level").string("warning");
      write_text("message",
                 fmt::format("Only the gravest {} of {} results are listed.", limits::output::kSarifResults, results));
      json_.end().end();
    }
    json_.end().end();
  }

  const std::string& uri_of(const SourceFile& file) {
    const auto [entry, fresh] = uris_.try_emplace(&file);
    if (fresh) {
      std::error_code error;
      const auto path = std::filesystem::proximate(std::filesystem::absolute(file.path(), error), root_, error);
      entry->second = percent_encoded(error ? file.path() : path.string());
    }
    return entry->second;
  }

  void write_physical_location(const Span& span) {
    json_.key("physicalLocation").object(kOneLine).key("artifactLocation").object();
    json_.key("uri").string(uri_of(*span.file)).key("uriBaseId").string("%SRCROOT%").end();
    json_.key("region").object().key("startLine").number(std::max(span.line, 1));
    if (span.column > 0) json_.key("startColumn").number(span.column);
    if (span.line > 0 && std::pair(span.end_line, span.end_column) >= std::pair(span.line, span.column)) {
      json_.key("endLine").number(span.end_line).key("endColumn").number(span.end_column);
    }
    json_.end().end();
  }

  // `identity` says what the result is about, without positions. The result is left open.
  void open_result(std::size_t rule, std::string_view level, const std::string& message, const Span& span,
                   const std::string& identity) {
    json_.object().key("ruleId").string(rule_at(rule).id).key("ruleIndex").count(rule).key("level").string(level);
    write_text("message", message);
    json_.key("locations").array().object();
    write_physical_location(span);
    json_.end().end();
    const std::string hash = digest({uri_of(*span.file), "\n", identity});
    json_.key("partialFingerprints").object(kOneLine);
    if (!line_hashes_.contains(span.file.get())) line_hashes_.emplace(span.file.get(), github_line_hashes(*span.file));
    const std::vector<std::string>& lines = line_hashes_.at(span.file.get());
    const auto line = static_cast<std::size_t>(std::max(span.line, 1));
    if (line <= lines.size()) json_.key("primaryLocationLineHash").string(lines[line - 1]);
    json_.key("pavaneFinding/v1").string(fmt::format("{}:{}", hash, ++occurrences_[hash])).end();
  }

  void write_diagnostic(const Diagnostic& diagnostic, const FileReport& file) {
    const std::size_t rule = diagnostic.severity == Severity::Error ? kInputErrorRule : kInputWarningRule;
    const Span span = diagnostic.span.file ? diagnostic.span : Span{file.source};
    const std::string hint = diagnostic.hint.empty() ? "" : "\nHint: " + diagnostic.hint;
    std::string identity(span.file->line(span.line));
    std::erase_if(identity, [](char c) { return c == ' ' || c == '\t'; });
    open_result(rule, rule_at(rule).level, diagnostic.message + hint, span, identity);
    json_.end();
  }

  void write_finding(const ShownFinding& finding, std::string_view level, const ProtocolReport& protocol) {
    const Obligation& obligation = *finding.obligation;
    const std::string& name = protocol.automaton->name();
    const bool open = obligation.verdict == Verdict::Unknown;
    std::string message = (open ? "Unknown: " : "") + obligation.message;
    if (open && message.find(obligation.method) == std::string::npos) message += "\n" + obligation.method;
    std::vector<Note> notes = obligation.notes;
    constexpr std::size_t kMostListed = 20;
    const std::size_t listed = std::min(finding.consequences.size(), kMostListed);
    for (const Obligation* effect : std::span(finding.consequences).first(listed))
      notes.push_back({fmt::format("{}: {}", link_word(*effect), titled(*effect)), place_of(*effect, protocol)});
    if (listed < finding.consequences.size())
      notes.push_back({fmt::format("and {} more", finding.consequences.size() - listed)});
    for (const Note& note : notes) message += "\n" + note.text;
    for (const Span& site : finding.call_sites()) notes.push_back({"called from here", site});
    const Span& place = place_of(obligation, protocol);
    const auto rule = std::ranges::find(kKinds, obligation.kind, &KindInfo::kind) - kKinds.begin();
    open_result(static_cast<std::size_t>(rule), level, message, place, name + "\n" + obligation.id);
    if (const std::vector<ShownRun> runs = shown_runs(obligation); !runs.empty()) {
      json_.key("codeFlows").array();
      for (const ShownRun& run : runs) write_code_flow(run, obligation.message, place);
      json_.end();
    }
    write_notes(notes);
    write_fixes(obligation.fixes);
    json_.key("properties").object(kOneLine).key("protocol").string(name).key("obligation").string(obligation.id);
    json_.key("verdict").string(to_string(obligation.verdict)).key("method").string(obligation.method).end().end();
  }

  void write_fixes(const std::vector<Fix>& fixes) {
    if (fixes.empty()) return;
    json_.key("fixes").array();
    for (const Fix& fix : fixes) {
      json_.object();
      write_text("description", fix.title);
      json_.key("artifactChanges").array().object().key("artifactLocation").object(kOneLine);
      json_.key("uri").string(uri_of(*fix.file)).key("uriBaseId").string("%SRCROOT%").end().key("replacements").array();
      for (const Edit& edit : fix.edits) {
        const Span span = span_of(fix.file, edit.range);
        json_.object(kOneLine).key("deletedRegion").object().key("startLine").number(span.line);
        json_.key("startColumn").number(span.column).key("endLine").number(span.end_line);
        json_.key("endColumn").number(span.end_column).end();
        json_.key("insertedContent").object().key("text").string(edit.text).end().end();
      }
      json_.end().end().end().end();
    }
    json_.end();
  }

  void write_notes(const std::vector<Note>& notes) {
    std::size_t written = 0;
    for (const Note& note : notes) {
      if (!note.span.file || written == limits::output::kSarifRelatedLocations) continue;
      if (++written == 1) json_.key("relatedLocations").array();
      json_.object().key("id").count(written);
      write_physical_location(note.span);
      write_text("message", note.text);
      json_.end();
    }
    if (written > 0) json_.end();
  }

  void write_flow_step(const Span& span, const std::string& text) {
    json_.object(kOneLine).key("location").object();
    write_physical_location(span);
    write_text("message", text);
    json_.end().end();
  }

  // It ends at the fault, so that even a run with no messages has a step.
  void write_code_flow(const ShownRun& run, const std::string& fault, const Span& place) {
    const auto placed = [&](const Span& span) -> const Span& { return span.file ? span : place; };
    json_.object();
    if (!run.title.empty()) write_text("message", run.title);
    json_.key("threadFlows").array().object().key("locations").array();
    const Span* latest = &place;
    for (const TraceRow& row : run.rows) {
      if (const MessageEvent* m = row.message) {
        latest = &placed(m->span);
        std::string text = fmt::format("{} -> {}: {}", m->from, m->to, message_text(*m));
        const std::string cycle = row.opens_cycle ? "the cycle starts here" : "";
        for (const std::string& aside : {leg_text(row), row.mark, cycle}) text += aside.empty() ? "" : "; " + aside;
        write_flow_step(*latest, text);
      }
      if (!row.loops.empty()) write_flow_step(placed(row.loops.back()->span), loop_values_text(row));
      if (!row.gap.empty()) write_flow_step(*latest, "… " + row.gap);
    }
    for (const std::string& call : calls_text(run.rows)) write_flow_step(*latest, "where " + call);
    if (!cycle_text(run.rows).empty()) write_flow_step(*latest, "and round the cycle again, for ever");
    write_flow_step(place, fault);
    json_.end().end().end().end();
  }

  std::filesystem::path root_;
  JsonWriter json_;
  std::map<const SourceFile*, std::vector<std::string>> line_hashes_;
  std::map<const SourceFile*, std::string> uris_;
  std::map<std::string, std::size_t> occurrences_;
};

}  // namespace

std::string sarif_report(const Report& report, const std::filesystem::path& root, Detail detail) {
  return SarifWriter(root).write(report, detail);
}

std::filesystem::path source_root() {
  std::error_code ignored;
  std::filesystem::path here = std::filesystem::current_path();
  for (auto folder = here; folder.has_relative_path(); folder = folder.parent_path()) {
    if (std::filesystem::exists(folder / ".git", ignored)) return folder;
  }
  return here;
}

}  // namespace pavane
