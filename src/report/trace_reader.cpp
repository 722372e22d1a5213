#include "report/trace_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "automaton/variable_uses.hpp"
#include "report/json_reader.hpp"
#include "report/report.hpp"
#include "semantics/replay/scope.hpp"

namespace pavane {
namespace {

using JsonType = JsonNode::Type;

Value exact_number(const JsonNode& node) {
  constexpr long kLargestExponent = 10000;
  long small = 0;
  const char* const end = node.text.data() + node.text.size();
  if (const auto read = std::from_chars(node.text.data(), end, small); read.ec == std::errc() && read.ptr == end)
    return Integer(small);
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

// JSON does not say its sorts, so an array is a list and an object a record, both of anything. Replay converts them.
Value value_of(const JsonNode& node) {
  if (node.type == JsonType::Null) return UnitValue{};
  if (node.type == JsonType::Boolean) return node.text == "true";
  if (node.type == JsonType::Number) return exact_number(node);
  if (node.type == JsonType::String) return node.text;
  static const Sort kAnything = Sort::named("JSON");
  std::vector<Value> items;
  if (node.type == JsonType::Array) {
    std::ranges::transform(node.children, std::back_inserter(items), value_of);
    return CompoundValue(Sort::list(kAnything), std::move(items));
  }
  // Sorted, so that the order of members makes no difference to an opaque value. The last of two namesakes stands.
  std::map<std::string_view, const JsonNode*> members;
  for (const JsonNode& child : node.children) members[child.key] = &child;
  std::vector<Variable> fields;
  for (const auto& [key, child] : members) {
    // Quoted unless it is a name, so that different objects never print alike.
    const bool plain = std::ranges::all_of(key, [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
    fields.push_back({plain ? std::string(key) : to_string(Value(std::string(key))), kAnything});
    items.push_back(value_of(*child));
  }
  return CompoundValue(Sort::record("", std::move(fields)), std::move(items));
}

std::vector<NamedValue> values_in(const JsonNode& step, std::string_view name) {
  const JsonNode* node = step.member(name);
  if (node == nullptr || node->type == JsonType::Null) return {};
  if (node->type != JsonType::Object && node->type != JsonType::Array) {
    throw JsonError(step.offset, fmt::format(R"("{}" must be an object, such as {{"x": 1}})", name));
  }
  std::vector<NamedValue> values;
  values.reserve(node->children.size());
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

Repeat repeat_in(const JsonNode& node) {
  const auto count_in = [&](std::string_view name) {
    const JsonNode* member = node.member(name);
    const auto count = member == nullptr ? std::nullopt : coerce(value_of(*member), Sort::Int);
    if (count && std::get<Integer>(*count) > 0) return std::get<Integer>(*count);
    throw JsonError(node.offset, R"(a repeat has two positive whole numbers, as in {"messages": 2, "times": 1000})");
  };
  const Integer messages = count_in("messages");
  if (!messages.fits_uint_p()) throw JsonError(node.offset, "no trace has so many messages");
  return {messages.get_ui(), count_in("times")};
}

const std::vector<JsonNode>& elements_of(const JsonNode* array, const JsonNode& owner, std::string_view what) {
  if (array != nullptr && array->type == JsonType::Array) return array->children;
  throw JsonError(array == nullptr ? owner.offset : array->offset, fmt::format("an array of {} is needed here", what));
}

void add_calls(const JsonNode& step, std::size_t event, std::vector<SavedCall>& calls) {
  // Other programs' logs may use the word for something else.
  const JsonNode* listed = step.member("calls");
  if (listed == nullptr || listed->type != JsonType::Array) return;
  for (const JsonNode& call : listed->children) {
    const JsonNode* result = call.member("result");
    if (result == nullptr || call.member("function") == nullptr) {
      throw JsonError(call.offset, R"(a call is an object, such as {"function": "f", "arguments": [1], "result": 2})");
    }
    SavedCall read{event, call.offset, text_in(call, "function"), {}, value_of(*result)};
    std::ranges::transform(elements_of(call.member("arguments"), call, "arguments"), std::back_inserter(read.arguments),
                           value_of);
    calls.push_back(std::move(read));
  }
}

Event event_of(const JsonNode& step, const Span& span) {
  if (step.type != JsonType::Object) {
    throw JsonError(step.offset,
                    R"(a step is an object, such as {"from": "A", "to": "B", "label": "m", "payload": {}})");
  }
  // A message in another program's log may have fields such as `loop` and `repeat` that mean something else.
  if (step.member("loop") != nullptr && step.member("label") == nullptr)
    return LoopEvent{name_in(step, "loop"), values_in(step, "parameters"), span};
  MessageEvent message{name_in(step, "from"), name_in(step, "to"), name_in(step, "label"), values_in(step, "payload"),
                       span};
  message.mark = text_in(step, "mark");
  message.opens_cycle = text_in(step, "cycle") == "true";
  if (const JsonNode* repeat = step.member("repeat"); repeat != nullptr && repeat->type == JsonType::Object)
    message.repeat = repeat_in(*repeat);
  return message;
}

class TraceReader {
 public:
  explicit TraceReader(const std::shared_ptr<const SourceFile>& source) : source_(source) {}

  std::vector<SavedTrace> read() {
    const std::string& text = source_->text();
    std::size_t offset = std::min(text.find_first_not_of(" \t\r\n"), text.size());
    SavedTrace log;
    while (offset < text.size()) {
      const JsonNode node = read_json_value(text, offset);
      if (log.trace.empty() && offset == text.size() && read_document(node)) return std::move(traces_);
      add_step(log, node);
    }
    traces_.push_back(std::move(log));
    return std::move(traces_);
  }

 private:
  // False if it is a single step.
  bool read_document(const JsonNode& node) {
    if (is_step(node)) return false;
    if (node.member("protocols") != nullptr) {
      for (const JsonNode& protocol : elements_of(node.member("protocols"), node, "protocols")) read_protocol(protocol);
    } else if (node.member("obligations") != nullptr) {
      read_protocol(node);
    } else if (node.member("traces") != nullptr) {
      read_obligation(node, {});
    } else if (node.type != JsonType::Array) {
      return false;
    } else if (!node.children.empty() && node.children.front().type == JsonType::Array) {
      for (const JsonNode& steps : node.children) add_steps(traces_.emplace_back(), steps);
    } else {
      add_steps(traces_.emplace_back(), node);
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
      SavedTrace saved = i > 0 && title.starts_with("then ") ? traces_.back() : origin;
      saved.obligation = text_in(obligation, "id");
      saved.title = title;
      add_steps(saved, traces[i]);
      traces_.push_back(std::move(saved));
    }
  }

  void add_steps(SavedTrace& saved, const JsonNode& steps) const {
    for (const JsonNode& step : elements_of(&steps, steps, "steps")) add_step(saved, step);
  }

  void add_step(SavedTrace& saved, const JsonNode& step) const {
    const auto offset = static_cast<std::uint32_t>(step.offset);
    saved.trace.push_back(event_of(step, span_of(source_, {offset, offset + 1})));
    add_calls(step, saved.trace.size() - 1, saved.calls);
  }

  const std::shared_ptr<const SourceFile>& source_;
  std::vector<SavedTrace> traces_;
};

}  // namespace

std::vector<SavedTrace> read_traces(const std::shared_ptr<const SourceFile>& source) {
  return TraceReader(source).read();
}

bool is_step(const JsonNode& node) {
  const auto has = [&](const char* name) { return node.member(name) != nullptr; };
  return node.type == JsonType::Object &&
         (has("label") || (!has("protocols") && !has("obligations") && !has("traces")));
}

StepReader::StepReader(const Automaton& automaton)
    : automaton_(automaton), functions_(functions_without_body(automaton)) {
  for (const Transition& transition : automaton.transitions()) {
    if (!transition.interaction || transition.interaction->payload.size() < 2) continue;
    const Interaction& sent = *transition.interaction;
    std::vector<const Interaction*>& namesakes = several_fields_[sent.tag];
    const auto alike = [&](const Interaction* other) {
      return other->sender == sent.sender && other->receiver == sent.receiver && other->payload == sent.payload;
    };
    if (std::ranges::none_of(namesakes, alike)) namesakes.push_back(&sent);
  }
}

Event StepReader::read(const JsonNode& step, const Span& place) const {
  Event event = event_of(step, place);
  std::vector<SavedCall> calls;
  add_calls(step, 0, calls);
  for (const SavedCall& call : calls) attach(call, event);
  order_payload(event);
  return event;
}

void StepReader::fit(SavedTrace& saved) const {
  for (const SavedCall& call : saved.calls) attach(call, saved.trace[call.event]);
  for (Event& event : saved.trace) order_payload(event);
}

void StepReader::attach(const SavedCall& written, Event& event) const {
  const auto function = functions_.find(written.function);
  // A property may call one that no message does.
  if (function == functions_.end()) return;
  const auto typed = [&](const Value& value, const Sort& sort) {
    if (auto result = coerce(value, sort)) return *result;
    throw JsonError(written.offset, fmt::format("{} needs a value of sort {} here, not {}", written.function,
                                                sort.name(), to_string(value)));
  };
  const std::vector<Variable>& parameters = function->second->parameters;
  if (parameters.size() != written.arguments.size())
    throw JsonError(written.offset,
                    fmt::format("{} takes {}", written.function, counted(parameters.size(), "argument")));
  Call call{function->second, {}, typed(written.result, function->second->result)};
  for (std::size_t i = 0; i < parameters.size(); ++i)
    call.arguments.push_back(typed(written.arguments[i], parameters[i].sort));
  if (!std::visit([&](auto& each) { return each.calls.add(call); }, event))
    throw JsonError(written.offset, "this contradicts another call of the same step");
}

void StepReader::order_payload(Event& event) const {
  auto* message = std::get_if<MessageEvent>(&event);
  const auto namesakes =
      message != nullptr && message->payload.size() > 1 ? several_fields_.find(message->label) : several_fields_.end();
  if (namesakes == several_fields_.end()) return;
  const std::vector<Variable>* order = nullptr;
  for (const Interaction* sent : namesakes->second) {
    if (automaton_.roles()[sent->sender] != message->from || automaton_.roles()[sent->receiver] != message->to)
      continue;
    if (std::ranges::equal(sent->payload, message->payload, {}, &Variable::name, &NamedValue::name)) return;
    if (order == nullptr &&
        std::ranges::is_permutation(sent->payload, message->payload, {}, &Variable::name, &NamedValue::name))
      order = &sent->payload;
  }
  if (order == nullptr) return;
  std::ranges::sort(message->payload, {},
                    [&](const NamedValue& v) { return std::ranges::find(*order, v.name, &Variable::name); });
}

}  // namespace pavane
