#include "report/json_report.hpp"

#include "automaton/repeats.hpp"

namespace pavane {
namespace {

constexpr auto kOneLine = JsonWriter::Layout::OneLine;

// A number that a reader with only doubles would change is written as a string.
void write_real(JsonWriter& json, const Value& value) {
  constexpr std::size_t kLongestExactDecimal = 16;
  const std::string text = to_string(value);
  if (text.front() == '(') {
    json.string(std::get<Rational>(value).get_str());
  } else {
    text.size() <= kLongestExactDecimal ? json.literal(text) : json.string(text);
  }
}

void write_value(JsonWriter& json, const Value& value);

void write_compound(JsonWriter& json, const CompoundValue& compound) {
  const Sort& sort = compound.sort();
  sort.kind == Sort::Record ? json.object() : json.array();
  for (std::size_t i = 0; i < compound.items().size(); ++i) {
    if (sort.kind == Sort::Record) json.key(sort.fields()[i].name);
    if (sort.kind == Sort::Map) json.array();
    write_value(json, compound.items()[i]);
    if (sort.kind != Sort::Map) continue;
    write_value(json, compound.mapped()[i]);
    json.end();
  }
  json.end();
}

void write_value(JsonWriter& json, const Value& value) {
  constexpr long kLargestExactInteger = 1L << 53;
  if (const auto* truth = std::get_if<bool>(&value)) {
    json.boolean(*truth);
  } else if (const auto* integer = std::get_if<Integer>(&value)) {
    abs(*integer) <= kLargestExactInteger ? json.number(integer->get_si()) : json.string(integer->get_str());
  } else if (std::holds_alternative<Rational>(value)) {
    write_real(json, value);
  } else if (const auto* text = std::get_if<std::string>(&value)) {
    json.string(*text);
  } else if (const auto* opaque = std::get_if<OpaqueValue>(&value)) {
    json.string(opaque->text);
  } else if (const auto* member = std::get_if<EnumValue>(&value)) {
    json.string(member->member());
  } else if (const auto* compound = std::get_if<CompoundValue>(&value)) {
    write_compound(json, *compound);
  } else {
    json.literal("null");
  }
}

// As members of an open event.
void write_calls(JsonWriter& json, const CallTable& table) {
  if (!table.calls().empty()) {
    json.key("calls").array();
    for (const Call& call : table.calls()) {
      json.object().key("function").string(call.function->name).key("arguments").array();
      for (const Value& argument : call.arguments) write_value(json, argument);
      write_value(json.end().key("result"), call.result);
      json.end();
    }
    json.end();
  }
  if (table.assumptions().empty()) return;
  json.key("assumes").array();
  for (const Term& formula : table.assumptions()) json.string(to_string(formula));
  json.end();
}

void write_values(JsonWriter& json, const std::vector<NamedValue>& values) {
  json.object();
  for (const auto& [name, value] : values) write_value(json.key(name), value);
  json.end();
}

void write_message(JsonWriter& json, const MessageEvent& message) {
  json.key("from").string(message.from).key("to").string(message.to).key("label").string(message.label);
  write_values(json.key("payload"), message.payload);
  if (message.span.line > 0) json.key("line").number(message.span.line);
  write_calls(json, message.calls);
  if (!message.mark.empty()) json.key("mark").string(message.mark);
  if (message.opens_cycle) json.key("cycle").boolean(true);
  if (!message.repeat) return;
  write_value(json.key("repeat").object().key("messages").count(message.repeat->messages).key("times"),
              message.repeat->times);
  json.end();
}

void write_schedule(JsonWriter& json, const std::vector<NetworkStep>& schedule) {
  json.array();
  for (const NetworkStep& step : schedule) {
    write_message(json.object(kOneLine).key("action").string(step.takes ? "receive" : "send"), step.message);
    if (step.takes) json.key("sent").count(*step.takes);
    if (step.wrong) json.key("wrong").boolean(true);
    json.end();
  }
  json.end();
}

void write_trace(JsonWriter& json, const Trace& trace) {
  const std::optional<Trace> whole = unfolded(trace);
  json.array();
  for (const Event& event : whole ? *whole : trace) {
    json.object(kOneLine);
    if (const auto* message = std::get_if<MessageEvent>(&event)) {
      write_message(json, *message);
    } else {
      const auto& round = std::get<LoopEvent>(event);
      write_values(json.key("loop").string(round.loop).key("parameters"), round.parameters);
      write_calls(json, round.calls);
    }
    json.end();
  }
  json.end();
}

void write_fixes(JsonWriter& json, const std::vector<Fix>& fixes) {
  json.array();
  for (const Fix& fix : fixes) {
    json.object().key("title").string(fix.title).key("edits").array();
    for (const Edit& edit : fix.edits) {
      write_span(json.object(kOneLine), span_of(fix.file, edit.range), fix.file.get());
      json.key("text").string(edit.text).end();
    }
    json.end().end();
  }
  json.end();
}

void write_obligation(JsonWriter& json, const Obligation& obligation, const Span& place, const SourceFile* file) {
  json.object(obligation.evidence.empty() ? kOneLine : JsonWriter::Layout::Lines);
  json.key("id").string(obligation.id).key("kind").string(to_string(obligation.kind));
  json.key("verdict").string(to_string(obligation.verdict)).key("severity").string(to_string(obligation.severity));
  write_span(json, place, file);
  obligation.role.empty() ? json.key("role").literal("null") : json.key("role").string(obligation.role);
  json.key("message").string(obligation.message).key("method").string(obligation.method);
  json.key("traces").array();
  for (const Evidence& evidence : obligation.evidence) write_trace(json, evidence.trace);
  json.end().key("trace_titles").array(kOneLine);
  for (const Evidence& evidence : obligation.evidence) json.string(evidence.title);
  json.end();
  if (!obligation.schedule.empty()) write_schedule(json.key("schedule"), obligation.schedule);
  if (!obligation.fixes.empty()) write_fixes(json.key("fixes"), obligation.fixes);
  json.key("notes").array();
  for (const Note& note : obligation.notes) {
    json.object(kOneLine).key("message").string(note.text);
    if (note.span.file) write_span(json, note.span, file);
    json.end();
  }
  json.end().end();
}

void write_protocol(JsonWriter& json, const ProtocolReport& report, const SourceFile& file) {
  json.object().key("file").string(file.path()).key("name").string(report.automaton->name());
  json.key("line").number(report.automaton->span().line).key("roles").array(kOneLine);
  for (const std::string& role : report.automaton->roles()) json.string(role);
  json.end().key("verdict").string(to_string(report.verdict()));
  if (report.network) json.key("network").string(info_on(*report.network).name);
  if (!report.networks.empty()) {
    json.key("networks").object(kOneLine);
    for (const auto& [network, verdict] : report.networks) json.key(info_on(network).name).string(to_string(verdict));
    json.end();
  }
  if (const auto& upgrades = report.upgrades) {
    json.key("upgrades").object(kOneLine);
    for (const auto& [key, roles] : {std::pair{"needed", &upgrades->needed},
                                     {"first", &upgrades->first},
                                     {"added", &upgrades->added},
                                     {"removed", &upgrades->removed}}) {
      json.key(key).array(kOneLine);
      for (const std::string& role : *roles) json.string(role);
      json.end();
    }
    json.end();
  }
  json.key("obligations").array();
  for (const Obligation& obligation : report.obligations) {
    write_obligation(json, obligation, place_of(obligation, report), &file);
  }
  json.end().end();
}

}  // namespace

void write_span(JsonWriter& json, const Span& span, const SourceFile* usual_file) {
  if (span.file && span.file.get() != usual_file) json.key("file").string(span.file->path());
  json.key("line").number(span.line).key("column").number(span.column);
  json.key("end_line").number(span.end_line).key("end_column").number(span.end_column);
}

void write_diagnostics(JsonWriter& json, const Report& report, Severity severity) {
  json.array();
  for (const FileReport& file : report) {
    for (const Diagnostic& diagnostic : file.diagnostics) {
      if (diagnostic.severity != severity) continue;
      write_span(json.object(kOneLine), diagnostic.span.file ? diagnostic.span : Span{file.source});
      json.key("message").string(diagnostic.message);
      if (!diagnostic.hint.empty()) json.key("hint").string(diagnostic.hint);
      json.end();
    }
  }
  json.end();
}

std::string json_report(const Report& report) {
  JsonWriter json;
  json.object().key("schema").number(1).key("verdict").string(to_string(outcome_of(report)));
  write_diagnostics(json.key("errors"), report, Severity::Error);
  write_diagnostics(json.key("warnings"), report, Severity::Warning);
  json.key("protocols").array();
  for (const FileReport& file : report) {
    for (const ProtocolReport& protocol : file.protocols) write_protocol(json, protocol, *file.source);
  }
  return json.end().end().finish();
}

std::string log_json(const Trace& messages, const std::vector<std::pair<std::string, std::string>>& about_last) {
  std::string text;
  for (const Event& event : messages) {
    JsonWriter json;
    write_message(json.object(kOneLine), std::get<MessageEvent>(event));
    for (std::size_t i = 0; &event == &messages.back() && i < about_last.size(); ++i)
      json.key(about_last[i].first).string(about_last[i].second);
    text += json.end().finish();
  }
  return text;
}

std::string trace_json(const Trace& trace) {
  JsonWriter json;
  write_trace(json, trace);
  return json.finish();
}

}  // namespace pavane
