#include "report/sarif_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/json_writer.hpp"
#include "report/trace_rows.hpp"

namespace pavane {
namespace {

// The rules are the kinds of obligation, and then these.
constexpr std::size_t kInputErrorRule = kKinds.size();
constexpr std::size_t kInputWarningRule = kKinds.size() + 1;
// GitHub takes no more than these.
constexpr std::size_t kMostResults = 25000;
constexpr std::size_t kMostRelatedLocations = 100;

struct Rule {
  std::string_view id;
  std::string_view promise;
  std::string_view level;
};

Rule rule_at(std::size_t index) {
  if (index == kInputErrorRule) return {"input-error", "The file can be read as protocols.", "error"};
  if (index == kInputWarningRule) return {"input-warning", "The file means what it seems to mean.", "warning"};
  const KindInfo& info = kKinds.at(index);
  const bool advisory = info.kind == Kind::WellSequenced || info.kind == Kind::WellBranched;
  return {info.name, info.promise, advisory ? "warning" : "error"};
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

std::string percent_encoded(std::string_view path) {
  std::string out;
  for (const char c : path) {
    const auto byte = static_cast<unsigned char>(c);
    const bool safe =
        byte < 0x80 && (std::isalnum(byte) != 0 || c == '/' || c == '-' || c == '.' || c == '_' || c == '~');
    out += safe ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return out;
}

// FNV-1a. Alerts are matched by it from one release to the next, so it must not change.
std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

class SarifWriter {
 public:
  explicit SarifWriter(std::filesystem::path root) : root_(std::move(root)) {}

  std::string write(const Report& report) {
    json_.object().key("$schema").string("https://json.schemastore.org/sarif-2.1.0.json");
    json_.key("version").string("2.1.0").key("runs").array().object();
    write_tool();
    json_.key("columnKind").string("unicodeCodePoints").key("originalUriBaseIds").object().key("%SRCROOT%").object();
    write_text("description", "The top of the Git work tree, or else the working directory.");
    json_.end().end().key("results").array();
    for (const FileReport& file : report) {
      for (const Diagnostic& diagnostic : file.diagnostics) write_diagnostic(diagnostic, file);
      for (const ProtocolReport& protocol : file.protocols) {
        for (const Obligation* obligation : findings(protocol)) write_finding(*obligation, protocol);
      }
    }
    json_.end();
    write_invocation();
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
      const Rule rule = rule_at(index);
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

  void write_invocation() {
    json_.key("invocations").array().object().key("executionSuccessful").boolean(true);
    if (results_ > kMostResults) {
      json_.key("toolExecutionNotifications").array().object().key("level").string("warning");
      write_text("message", fmt::format("Only the first {} of {} results are listed.", kMostResults, results_));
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
    const std::uint64_t hash = stable_hash(uri_of(*span.file) + "\n" + identity);
    json_.key("partialFingerprints").object(kOneLine).key("primaryLocationLineHash");
    json_.string(fmt::format("{:016x}:{}", hash, ++occurrences_[hash])).end();
  }

  void write_diagnostic(const Diagnostic& diagnostic, const FileReport& file) {
    if (++results_ > kMostResults) return;
    const std::size_t rule = diagnostic.severity == Severity::Error ? kInputErrorRule : kInputWarningRule;
    const Span span = diagnostic.span.file ? diagnostic.span : Span{file.source};
    const std::string hint = diagnostic.hint.empty() ? "" : "\nHint: " + diagnostic.hint;
    std::string identity(span.file->line(span.line));
    std::erase_if(identity, [](char c) { return c == ' ' || c == '\t'; });
    open_result(rule, rule_at(rule).level, diagnostic.message + hint, span, identity);
    json_.end();
  }

  void write_finding(const Obligation& obligation, const ProtocolReport& protocol) {
    if (++results_ > kMostResults) return;
    const std::string& name = protocol.automaton->name();
    const bool open = obligation.verdict == Verdict::Unknown;
    const std::string_view doubt_level = obligation.severity == Severity::Error ? "warning" : "note";
    std::string message = (open ? "Unknown: " : "") + obligation.message;
    if (open && message.find(obligation.method) == std::string::npos) message += "\n" + obligation.method;
    for (const Note& note : obligation.notes) message += "\n" + note.text;
    const Span& place = place_of(obligation, protocol);
    open_result(static_cast<std::size_t>(obligation.kind), open ? doubt_level : to_string(obligation.severity), message,
                place, name + "\n" + obligation.id);
    if (!obligation.evidence.empty()) {
      json_.key("codeFlows").array();
      for (const Evidence& evidence : obligation.evidence) write_code_flow(evidence, obligation.message, place);
      json_.end();
    }
    write_notes(obligation.notes);
    json_.key("properties").object(kOneLine).key("protocol").string(name).key("obligation").string(obligation.id);
    json_.key("verdict").string(to_string(obligation.verdict)).key("method").string(obligation.method).end().end();
  }

  void write_notes(const std::vector<Note>& notes) {
    std::size_t written = 0;
    for (const Note& note : notes) {
      if (!note.span.file || written == kMostRelatedLocations) continue;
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
  void write_code_flow(const Evidence& evidence, const std::string& fault, const Span& place) {
    const auto placed = [&](const Span& span) -> const Span& { return span.file ? span : place; };
    json_.object();
    if (!evidence.title.empty()) write_text("message", evidence.title);
    json_.key("threadFlows").array().object().key("locations").array();
    const Span* latest = &place;
    for (const TraceRow& row : trace_rows(evidence.trace)) {
      if (const MessageEvent* m = row.message) {
        latest = &placed(m->span);
        write_flow_step(*latest, fmt::format("{} -> {}: {}", m->from, m->to, message_text(*m)));
      }
      if (!row.loops.empty()) write_flow_step(placed(row.loops.back()->span), loop_values_text(row));
      if (!row.gap.empty()) write_flow_step(*latest, "… " + row.gap);
    }
    write_flow_step(place, fault);
    json_.end().end().end().end();
  }

  std::filesystem::path root_;
  JsonWriter json_;
  std::size_t results_ = 0;
  std::map<const SourceFile*, std::string> uris_;
  std::map<std::uint64_t, std::size_t> occurrences_;
};

}  // namespace

std::string sarif_report(const Report& report, const std::filesystem::path& root) {
  return SarifWriter(root).write(report);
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
