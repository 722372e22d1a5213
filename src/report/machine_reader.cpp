#include "report/machine_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <set>

#include "report/json_reader.hpp"
#include "support/spelling.hpp"
#include "support/unicode.hpp"
#include "syntax/fragments.hpp"
#include "syntax/parse.hpp"
#include "syntax/reader/shadow.hpp"

namespace pavane {
namespace {

struct BadMachine {
  Span span;
  std::string message;
  std::string hint;
};

// A machine whose terms are still text.
struct MachineText {
  using Updates = std::vector<std::pair<std::string, std::string>>;
  struct Transition {
    std::uint32_t source = 0;
    std::uint32_t target = 0;
    bool sends = false;
    std::string peer;
    std::string label;
    std::string payload;
    std::string assertion;
    Updates updates;
    Span span;
  };

  std::string name;  // PROTOCOL_ROLE in DOT
  std::string role;
  Span span;
  std::vector<bool> final;
  std::uint32_t initial = 0;
  Updates initial_updates;
  std::vector<Transition> transitions;
};

class JsonMachine {
 public:
  explicit JsonMachine(const SourcePointer& file) : file_(file) {}

  MachineText read() {
    std::size_t offset = 0;
    const JsonNode root = read_json_value(file_->text(), offset);
    if (root.type != JsonNode::Type::Object) throw JsonError(0, "a machine is a JSON object");
    if (offset < file_->text().size()) throw JsonError(offset, "there is more after the machine");
    vet_keys(root, {"role", "protocol", "initial_updates"});
    MachineText machine{.role = root.member("role") != nullptr ? text(root, "role") : "", .span = span(root)};
    for (const JsonNode& state : objects(root, "states", true)) {
      vet_keys(state, {"final"});
      if (!numbers_.try_emplace(text(state, "id"), machine.final.size()).second)
        throw BadMachine{span(state), "two states have this id"};
      machine.final.push_back(state.member("final") != nullptr &&
                              member(state, "final", JsonNode::Type::Boolean).text == "true");
    }
    machine.initial = state_in(root, "initial");
    machine.initial_updates = updates(root, "initial_updates");
    for (const JsonNode& each : objects(root, "transitions", true)) {
      vet_keys(each, {"payload", "assertion", "updates"});
      const std::string action = text(each, "action");
      if (action != "send" && action != "receive") throw BadMachine{span(each), R"("action" is "send" or "receive")"};
      std::vector<std::string> fields;
      for (const JsonNode& field : objects(each, "payload", false))
        fields.push_back(text(field, "name") + ": " + text(field, "sort"));
      machine.transitions.push_back({state_in(each, "from"), state_in(each, "to"), action == "send", text(each, "peer"),
                                     text(each, "label"), fmt::format("{}", fmt::join(fields, ", ")),
                                     each.member("assertion") != nullptr ? text(each, "assertion") : "",
                                     updates(each, "updates"), span(each)});
    }
    return machine;
  }

 private:
  Span span(const JsonNode& object) const {
    const auto offset = static_cast<std::uint32_t>(object.offset);
    return span_of(file_, {offset, offset + 1});
  }

  // Other keys are the user's own, but a slip in one that may be left out would change the machine in silence.
  void vet_keys(const JsonNode& object, std::vector<std::string> optional) const {
    std::erase_if(optional, [&](const std::string& key) { return object.member(key) != nullptr; });
    for (const JsonNode& each : object.children) {
      if (const auto meant = closest_name(each.key, optional))
        throw BadMachine{span(object), fmt::format("unknown key \"{}\"", each.key),
                         fmt::format("did you mean \"{}\"?", *meant)};
    }
  }

  const JsonNode& member(const JsonNode& object, std::string_view key, JsonNode::Type type) const {
    const JsonNode* found = object.member(key);
    const bool number_for_text =
        found != nullptr && type == JsonNode::Type::String && found->type == JsonNode::Type::Number;
    if (found == nullptr)
      throw BadMachine{span(object), fmt::format("this lacks \"{}\"", key),
                       "a machine is as `pavane project --format json` writes it"};
    if (found->type != type && !number_for_text)
      throw BadMachine{span(object), fmt::format("\"{}\" has the wrong type of value here", key)};
    return *found;
  }

  std::string text(const JsonNode& object, std::string_view key) const {
    return member(object, key, JsonNode::Type::String).text;
  }

  const std::vector<JsonNode>& objects(const JsonNode& object, std::string_view key, bool required) const {
    if (!required && object.member(key) == nullptr) return none_;
    const JsonNode& array = member(object, key, JsonNode::Type::Array);
    if (!std::ranges::all_of(array.children, [](const JsonNode& each) { return each.type == JsonNode::Type::Object; }))
      throw BadMachine{span(array), fmt::format("\"{}\" is an array of objects", key)};
    return array.children;
  }

  std::uint32_t state_in(const JsonNode& object, std::string_view key) const {
    const auto found = numbers_.find(text(object, key));
    if (found == numbers_.end()) throw BadMachine{span(object), fmt::format("\"{}\" is not the id of a state", key)};
    return found->second;
  }

  MachineText::Updates updates(const JsonNode& object, std::string_view key) const {
    MachineText::Updates result;
    for (const JsonNode& each : objects(object, key, false))
      result.emplace_back(text(each, "name"), text(each, "value"));
    return result;
  }

  const SourcePointer& file_;
  std::map<std::string, std::uint32_t> numbers_;
  std::vector<JsonNode> none_;
};

std::string without_margins(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first == std::string_view::npos ? ""
                                         : std::string(text.substr(first, text.find_last_not_of(" \t\n") + 1 - first));
}

// Past the string that opens at `at`, in either kind of quotes, or else past that one character.
std::size_t past_piece(std::string_view text, std::size_t at) {
  const char first = text[at++];
  if (first == '"' || first == '\'') {
    while (at < text.size() && text[at] != first) at += text[at] == '\\' ? 2 : 1;
    return std::min(at + 1, text.size());
  }
  while (at < text.size() && continues_character(text[at])) ++at;
  return at;
}

// Outside strings, any kind of space is a plain one.
std::string with_plain_spaces(std::string_view label) {
  const std::string shadow = reader::ascii_shadow(label);
  std::string plain;
  for (std::size_t at = 0, end = 0; at < label.size(); at = end) {
    end = past_piece(label, at);
    plain += std::isspace(static_cast<unsigned char>(shadow[at])) != 0 ? " " : label.substr(at, end - at);
  }
  return plain;
}

// Where `wanted` first stands outside strings and brackets, from an offset that is outside them.
std::size_t find_at_top_level(std::string_view text, std::string_view wanted, std::size_t from = 0) {
  int depth = 0;
  for (std::size_t at = from; at < text.size(); at = past_piece(text, at)) {
    if (depth == 0 && text.substr(at).starts_with(wanted)) return at;
    if (const std::size_t bracket = std::string_view("([{)]}").find(text[at]); bracket != std::string_view::npos)
      depth += bracket < 3 ? 1 : -1;
  }
  return std::string_view::npos;
}

// Takes `x := e` and all like it off the end of a label.
MachineText::Updates take_updates(std::string& label) {
  std::vector<std::size_t> signs;
  for (std::size_t at = find_at_top_level(label, ":="); at != std::string::npos;
       at = find_at_top_level(label, ":=", at + 2))
    signs.push_back(at);
  MachineText::Updates updates(signs.size());
  for (std::size_t i = signs.size(); i-- > 0;) {
    updates[i].second = label.substr(signs[i] + 2);
    label.erase(label.find_last_not_of(' ', signs[i] == 0 ? 0 : signs[i] - 1) + 1);
    const std::size_t name = label.find_last_of(" }") + 1;
    updates[i].first = label.substr(name);
    label.erase(name);
  }
  return updates;
}

// `Peer ! label(x: int) { assertion } y := x`
void read_arrow(std::string label, MachineText::Transition& transition) {
  const auto refuse = [&] {
    return BadMachine{transition.span, "this is not the label of a send or a receive",
                      "write `Peer ! label(x: int) { x > 0 }`, with ? to receive"};
  };
  transition.updates = take_updates(label);
  if (const std::size_t brace = find_at_top_level(label, "{"); brace != std::string::npos) {
    const std::string braced = without_margins(label.substr(brace));
    if (!braced.ends_with('}')) throw refuse();
    transition.assertion = braced.substr(1, braced.size() - 2);
    label.erase(brace);
  }
  const std::size_t sign = label.find_first_of("!?");
  if (sign == std::string::npos) throw refuse();
  transition.sends = label[sign] == '!';
  transition.peer = without_margins(label.substr(0, sign));
  const std::string signature = without_margins(label.substr(sign + 1));
  const std::size_t open = signature.find('(');
  if (transition.peer.empty() || signature.empty() || (open != std::string::npos && !signature.ends_with(')')))
    throw refuse();
  transition.label = without_margins(signature.substr(0, open));
  if (open != std::string::npos) transition.payload = signature.substr(open + 1, signature.size() - open - 2);
}

MachineText read_dot_machine(const ast::DotGraph& graph) {
  MachineText machine{.name = graph.name, .span = span_of(graph.file, graph.range)};
  for (const ast::DotNode& node : graph.nodes)
    machine.final.push_back(node.shape && node.shape->text() == "doublecircle");
  if (graph.nodes.empty()) throw BadMachine{machine.span, "this graph has no state"};
  machine.initial = graph.edges.empty() ? 0 : graph.edges[0].source;
  bool has_start = false;
  for (const ast::DotEdge& edge : graph.edges) {
    std::string label = edge.label ? with_plain_spaces(edge.label->text()) : "";
    std::string rest = label;
    MachineText::Updates updates = take_updates(rest);
    if (!without_margins(rest).empty()) {
      read_arrow(std::move(label),
                 machine.transitions.emplace_back(MachineText::Transition{
                     .source = edge.source, .target = edge.target, .span = span_of(graph.file, edge.range)}));
      continue;
    }
    // If it leaves a state of the machine, its label has been forgotten.
    const auto meets_its_source = [&](const ast::DotEdge& other) {
      return other.target == edge.source || (other.source == edge.source && &other != &edge);
    };
    if (std::exchange(has_start, true) || std::ranges::any_of(graph.edges, meets_its_source))
      throw BadMachine{span_of(graph.file, edge.range), "only the edge to the initial state has no message"};
    machine.initial = edge.target;
    machine.initial_updates = std::move(updates);
  }
  return machine;
}

// Gives each term its sorts. A state's variables are those that every path to it binds.
class MachineTyping {
 public:
  MachineTyping(const MachineText& text, const Automaton& protocol)
      : text_(text), protocol_(protocol), scopes_(text.final.size()) {
    for (const Loop& loop : protocol.loops()) {
      for (const LoopParameter& parameter : loop.parameters)
        hints_.emplace(parameter.variable.name, parameter.variable.sort);
    }
  }

  LocalMachine typed(const std::string& role) {
    LocalMachine machine{protocol_.name(), role};
    Scope start;
    machine.initial_updates = updated(text_.initial_updates, start, text_.span);
    scopes_[text_.initial] = std::move(start);
    std::vector<std::vector<const MachineText::Transition*>> outgoing(scopes_.size());
    for (const MachineText::Transition& each : text_.transitions) outgoing[each.source].push_back(&each);
    std::vector<std::uint32_t> order{text_.initial};
    std::vector<std::vector<LocalTransition>> transitions(scopes_.size());
    for (std::deque<std::uint32_t> pending{text_.initial}; !pending.empty(); pending.pop_front()) {
      const std::uint32_t state = pending.front();
      transitions[state].clear();
      for (const MachineText::Transition* each : outgoing[state]) {
        Scope scope = scopes_[state].value();
        transitions[state].push_back(transition(*each, scope));
        std::optional<Scope>& known = scopes_[each->target];
        if (!known) order.push_back(each->target);
        const auto is_lost = [&](const auto& entry) {
          return !scope.contains(entry.first) || scope.at(entry.first) != entry.second;
        };
        if (known && std::erase_if(*known, is_lost) == 0) continue;
        if (!known) known = scope;
        pending.push_back(each->target);
      }
    }
    std::vector<LocalStateId> numbers(scopes_.size());
    for (LocalStateId number = 0; number < order.size(); ++number) numbers[order[number]] = number;
    for (const std::uint32_t state : order) {
      machine.states.push_back({text_.final[state]});
      for (LocalTransition& each : transitions[state]) {
        each.source = numbers[each.source];
        each.target = numbers[each.target];
        machine.transitions.push_back(std::move(each));
      }
    }
    return machine;
  }

 private:
  using Scope = std::map<std::string, Sort>;

  template <class Value>
  static Value value_of(Fragment<Value> fragment, const Span& span) {
    if (fragment.value) return std::move(*fragment.value);
    const auto error = std::ranges::find(fragment.diagnostics, Severity::Error, &Diagnostic::severity);
    throw BadMachine{span, error->message, error->hint};
  }

  FragmentScope fragment_scope(const Scope& scope) const {
    FragmentScope result{.declarations = protocol_.declarations()};
    for (const auto& [name, sort] : scope) result.variables.push_back({name, sort});
    return result;
  }

  std::vector<Update> updated(const MachineText::Updates& texts, Scope& scope, const Span& span) const {
    std::vector<Update> updates;
    for (const auto& [name, text] : texts) {
      const Sort* hint = scope.contains(name) ? &scope.at(name) : hints_.contains(name) ? &hints_.at(name) : nullptr;
      const Term value = value_of(read_term(text, fragment_scope(scope), hint), span);
      updates.push_back({{name, value.sort()}, value});
    }
    for (const Update& update : updates) scope[update.variable.name] = update.variable.sort;
    return updates;
  }

  LocalTransition transition(const MachineText::Transition& text, Scope& scope) const {
    LocalTransition result{.source = text.source,
                           .target = text.target,
                           .action = text.sends ? LocalTransition::Action::Send : LocalTransition::Action::Receive,
                           .peer = text.peer,
                           .label = text.label,
                           .span = text.span};
    if (!without_margins(text.payload).empty()) {
      Declaration payload = value_of(read_declaration(text.payload, fragment_scope(scope)), text.span);
      result.payload = std::move(payload.variables);
      result.assertion = payload.assertion;
    }
    for (const Variable& field : result.payload) scope[field.name] = field.sort;
    if (!text.assertion.empty())
      result.assertion =
          conjoin({result.assertion, value_of(read_assertion(text.assertion, fragment_scope(scope)), text.span)});
    result.updates = updated(text.updates, scope, text.span);
    return result;
  }

  const MachineText& text_;
  const Automaton& protocol_;
  std::vector<std::optional<Scope>> scopes_;
  std::map<std::string, Sort> hints_;  // for a value such as `{}`, whose text does not show its sort
};

std::string role_of(const MachineText& machine, const Automaton& protocol, const std::optional<std::string>& given) {
  std::string role = given.value_or(machine.role);
  std::vector<std::string> candidates = protocol.roles();
  std::erase_if(candidates, [&](const std::string& each) {
    return std::ranges::count(machine.transitions, each, &MachineText::Transition::peer) > 0;
  });
  for (const std::string& each : candidates) {
    if (role.empty() && (candidates.size() == 1 || machine.name == protocol.name() + "_" + each)) role = each;
  }
  if (role.empty()) throw BadMachine{machine.span, "it does not show whose machine this is", "give --role"};
  if (!protocol.find_role(role))
    throw BadMachine{machine.span, fmt::format("{} has no role {}", protocol.name(), in_quotes(role)),
                     suggest_among(role, protocol.roles(), "roles")};
  for (const MachineText::Transition& each : machine.transitions) {
    if (each.peer == role) throw BadMachine{each.span, fmt::format("{} cannot be its own peer", role)};
  }
  return role;
}

bool is_json(const SourceFile& file) {
  const std::size_t first = file.text().find_first_not_of(" \t\n");
  return (first != std::string::npos && file.text()[first] == '{') || lower_case(file.path()).ends_with(".json");
}

}  // namespace

bool holds_a_machine(const SourceFile& file) { return is_json(file) || is_dot(file); }

std::string protocol_named_in(const SourceFile& file) {
  try {
    std::size_t offset = 0;
    const JsonNode root = is_json(file) ? read_json_value(file.text(), offset) : JsonNode();
    return root.member("protocol") != nullptr ? root.member("protocol")->text : "";
  } catch (const JsonError&) {
    return "";  // reading the machine will say what is wrong
  }
}

ReadMachine read_machine(const SourcePointer& file, const Automaton& protocol, const std::optional<std::string>& role) {
  try {
    DiagnosticLog log;
    const auto graph = is_json(*file) ? std::nullopt : parse_dot(file, log);
    if (!is_json(*file) && !graph) return {.diagnostics = log.sorted(file)};
    const MachineText text = graph ? read_dot_machine(*graph) : JsonMachine(file).read();
    return {MachineTyping(text, protocol).typed(role_of(text, protocol, role)), text.span};
  } catch (const JsonError& error) {
    const auto offset = static_cast<std::uint32_t>(error.offset);
    return {.diagnostics = {{Severity::Error, span_of(file, {offset, offset}), error.what()}}};
  } catch (const BadMachine& error) {
    return {.diagnostics = {{Severity::Error, error.span, error.message, error.hint}}};
  }
}

}  // namespace pavane
