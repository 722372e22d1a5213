#include "report/trace_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "report/json_reader.hpp"
#include "report/json_writer.hpp"

namespace pavane {
namespace {

using JsonType = JsonNode::Type;

Value exact_number(const JsonNode& node) {
  constexpr long kLargestExponent = 10000;
  const std::size_t mark = std::min(node.text.find_first_of("eE"), node.text.size());
  std::string digits = node.text.substr(0, mark);
  long exponent = 0;
  if (mark < node.text.size()) {
    const char* start = node.text.data() + mark + (node.text[mark + 1] == '+' ? 2 : 1);
    const auto parsed = std::from_chars(start, node.text.data() + node.text.size(), exponent);
    if (parsed.ec != std::errc() || exponent < -kLargestExponent || exponent > kLargestExponent) {
      throw JsonError(node.offset, "this exponent is too large");
    }
  }
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    exponent -= static_cast<long>(digits.erase(point, 1).size() - point);
  }
  Integer scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, static_cast<unsigned long>(std::abs(exponent)));
  if (exponent >= 0) return Integer(Integer(digits, 10) * scale);
  Rational number(Integer(digits, 10), scale);
  number.canonicalize();
  return number;
}

// The same text for equal values, whatever the order of their members.
void write_canonical(JsonWriter& json, const JsonNode& node) {
  if (node.type != JsonType::Array && node.type != JsonType::Object) {
    node.type == JsonType::String ? json.string(node.text) : json.literal(node.text);
    return;
  }
  std::multimap<std::string_view, const JsonNode*> sorted;
  for (const JsonNode& child : node.children) sorted.emplace(child.key, &child);
  node.type == JsonType::Array ? json.array(JsonWriter::Layout::OneLine) : json.object(JsonWriter::Layout::OneLine);
  for (const auto& [key, child] : sorted) write_canonical(node.type == JsonType::Array ? json : json.key(key), *child);
  json.end();
}

Value value_of(const JsonNode& node) {
  if (node.type == JsonType::Null) return UnitValue{};
  if (node.type == JsonType::Boolean) return node.text == "true";
  if (node.type == JsonType::Number) return exact_number(node);
  if (node.type == JsonType::String) return node.text;
  JsonWriter json;
  write_canonical(json, node);
  std::string text = json.finish();
  text.pop_back();
  return OpaqueValue{text};
}

std::vector<NamedValue> values_in(const JsonNode& step, std::string_view name) {
  const JsonNode* node = step.member(name);
  if (node == nullptr || node->type == JsonType::Null) return {};
  if (node->type != JsonType::Object && node->type != JsonType::Array) {
    throw JsonError(step.offset, fmt::format(R"("{}" must be an object, such as {{"x": 1}})", name));
  }
  std::vector<NamedValue> values;
  for (const JsonNode& child : node->children) {
    values.push_back(
        {node->type == JsonType::Object ? child.key : fmt::format("_{}", values.size() + 1), value_of(child)});
  }
  return values;
}

std::string name_in(const JsonNode& step, std::string_view name) {
  const JsonNode* node = step.member(name);
  if (node != nullptr && (node->type == JsonType::String || node->type == JsonType::Number)) return node->text;
  throw JsonError(step.offset, fmt::format(R"(this step needs a string "{}")", name));
}

std::string text_in(const JsonNode& object, std::string_view name) {
  const JsonNode* node = object.member(name);
  return node == nullptr ? "" : node->text;
}

const std::vector<JsonNode>& elements_of(const JsonNode* array, const JsonNode& owner, std::string_view what) {
  if (array != nullptr && array->type == JsonType::Array) return array->children;
  throw JsonError(array == nullptr ? owner.offset : array->offset, fmt::format("an array of {} is needed here", what));
}

class TraceReader {
 public:
  explicit TraceReader(const std::shared_ptr<const SourceFile>& source) : source_(source) {}

  std::vector<SavedTrace> read() {
    const std::string& text = source_->text();
    std::size_t offset = std::min(text.find_first_not_of(" \t\r\n"), text.size());
    Trace log;
    while (offset < text.size()) {
      const JsonNode node = read_json_value(text, offset);
      if (log.empty() && offset == text.size() && read_document(node)) return std::move(traces_);
      log.push_back(event_of(node));
    }
    traces_.push_back({.trace = std::move(log)});
    return std::move(traces_);
  }

 private:
  // False if it is a single step.
  bool read_document(const JsonNode& node) {
    if (node.member("protocols") != nullptr) {
      for (const JsonNode& protocol : elements_of(node.member("protocols"), node, "protocols")) read_protocol(protocol);
    } else if (node.member("obligations") != nullptr) {
      read_protocol(node);
    } else if (node.member("traces") != nullptr) {
      read_obligation(node, {});
    } else if (node.type != JsonType::Array) {
      return false;
    } else if (!node.children.empty() && node.children.front().type == JsonType::Array) {
      for (const JsonNode& steps : node.children) traces_.push_back({.trace = trace_of(steps)});
    } else {
      traces_.push_back({.trace = trace_of(node)});
    }
    return true;
  }

  void read_protocol(const JsonNode& protocol) {
    const SavedTrace origin{text_in(protocol, "file"), text_in(protocol, "name")};
    for (const JsonNode& obligation : elements_of(protocol.member("obligations"), protocol, "obligations")) {
      if (obligation.member("traces") != nullptr) read_obligation(obligation, origin);
    }
  }

  void read_obligation(const JsonNode& obligation, const SavedTrace& origin) {
    const std::vector<JsonNode>& traces = elements_of(obligation.member("traces"), obligation, "traces");
    const JsonNode* titles = obligation.member("trace_titles");
    for (std::size_t i = 0; i < traces.size(); ++i) {
      const std::string title = titles != nullptr && i < titles->children.size() ? titles->children[i].text : "";
      // The cycle of a lock goes on from where the trace before it ends.
      Trace trace = i > 0 && title.starts_with("then ") ? traces_.back().trace : Trace();
      std::ranges::move(trace_of(traces[i]), std::back_inserter(trace));
      traces_.push_back({origin.file, origin.protocol, text_in(obligation, "id"), title, std::move(trace)});
    }
  }

  Trace trace_of(const JsonNode& steps) const {
    Trace trace;
    for (const JsonNode& step : elements_of(&steps, steps, "steps")) trace.push_back(event_of(step));
    return trace;
  }

  Event event_of(const JsonNode& step) const {
    if (step.type != JsonType::Object) {
      throw JsonError(step.offset,
                      R"(a step is an object, such as {"from": "A", "to": "B", "label": "m", "payload": {}})");
    }
    const auto offset = static_cast<std::uint32_t>(step.offset);
    const Span span = span_of(source_, {offset, offset + 1});
    if (step.member("loop") != nullptr) return LoopEvent{name_in(step, "loop"), values_in(step, "parameters"), span};
    MessageEvent message{name_in(step, "from"), name_in(step, "to"), name_in(step, "label"), values_in(step, "payload"),
                         span};
    message.mark = text_in(step, "mark");
    message.opens_cycle = text_in(step, "cycle") == "true";
    return message;
  }

  const std::shared_ptr<const SourceFile>& source_;
  std::vector<SavedTrace> traces_;
};

}  // namespace

std::vector<SavedTrace> read_traces(const std::shared_ptr<const SourceFile>& source) {
  return TraceReader(source).read();
}

void order_payloads_as_declared(Trace& trace, const Automaton& automaton) {
  using Names = std::vector<std::string>;
  const auto key_of = [](const std::string& from, const std::string& to, const std::string& label, Names names) {
    std::ranges::sort(names);
    names.insert(names.end(), {from, to, label});
    return names;
  };
  const auto names_of = [](const auto& payload) {
    Names names;
    for (const auto& each : payload) names.push_back(each.name);
    return names;
  };
  std::map<Names, std::vector<Names>> declared;
  for (const Transition& transition : automaton.transitions()) {
    if (!transition.interaction || transition.interaction->payload.size() < 2) continue;
    const Interaction& sent = *transition.interaction;
    const Names names = names_of(sent.payload);
    declared[key_of(automaton.roles()[sent.sender], automaton.roles()[sent.receiver], sent.tag, names)].push_back(
        names);
  }
  for (Event& event : trace) {
    auto* message = std::get_if<MessageEvent>(&event);
    if (message == nullptr || message->payload.size() < 2) continue;
    const Names names = names_of(message->payload);
    const auto orders = declared.find(key_of(message->from, message->to, message->label, names));
    if (orders == declared.end() || std::ranges::count(orders->second, names) > 0) continue;
    const Names& order = orders->second.front();
    std::ranges::sort(message->payload, {}, [&](const NamedValue& v) { return std::ranges::find(order, v.name); });
  }
}

}  // namespace pavane
