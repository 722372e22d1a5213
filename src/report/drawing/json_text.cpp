#include "report/drawing/picture.hpp"
#include "report/json_writer.hpp"

namespace pavane::drawing {
namespace {

constexpr int kDrawingSchema = 1;
constexpr auto kOneLine = JsonWriter::Layout::OneLine;

JsonWriter& open_variable(JsonWriter& json, const Variable& variable) {
  return json.object(kOneLine).key("name").string(variable.name).key("sort").string(variable.sort.name());
}

void add_message(JsonWriter& json, const std::string& label, const std::vector<Variable>& payload,
                 const Term& assertion) {
  json.key("label").string(label).key("payload").array();
  for (const Variable& variable : payload) open_variable(json, variable).end();
  json.end().key("assertion").string(to_string(assertion));
}

void add_values(JsonWriter& json, std::string_view key, const std::vector<Update>& updates) {
  json.key(key).array(kOneLine);
  for (const auto& [variable, value] : updates)
    open_variable(json, variable).key("value").string(to_string(value)).end();
  json.end();
}

void add_loop(JsonWriter& json, const Loop& loop, const std::string& name, const Automaton& automaton) {
  json.object(kOneLine).key("name").string(name).key("head");
  loop.head ? json.number(*loop.head) : json.literal("null");
  json.key("parameters").array();
  for (const LoopParameter& parameter : loop.parameters) {
    open_variable(json, parameter.variable).key("roles").array();
    for (const RoleId role : parameter.trackers) json.string(automaton.roles()[role]);
    json.end().end();
  }
  json.end().key("invariant").string(to_string(loop.invariant)).key("line").number(loop.span.line).end();
}

void add_transition(JsonWriter& json, const Transition& transition, const std::vector<std::string>& loop_names,
                    const Automaton& automaton) {
  json.object(kOneLine).key("from").number(transition.source).key("to").number(transition.target);
  json.key("iterations").array();
  for (const Iteration& iteration : transition.iterations) {
    json.object().key("loop").string(loop_names[iteration.loop]).key("arguments").array();
    for (const Term& argument : iteration.arguments) json.string(to_string(argument));
    json.end().end();
  }
  json.end();
  if (const auto& message = transition.interaction) {
    json.key("sender").string(automaton.roles()[message->sender]);
    json.key("receiver").string(automaton.roles()[message->receiver]);
    add_message(json, message->tag, message->payload, message->assertion);
  }
  json.key("line").number(transition.span().line).end();
}

}  // namespace

std::string json_text(const Automaton& automaton) {
  JsonWriter json;
  json.object().key("schema").number(kDrawingSchema).key("protocol").string(automaton.name());
  json.key("roles").array(kOneLine);
  for (const std::string& role : automaton.roles()) json.string(role);
  json.end().key("initial").number(automaton.initial()).key("states").array();
  for (StateId id = 0; id < automaton.states().size(); ++id) {
    json.object(kOneLine).key("id").number(id).key("name").string(automaton.states()[id].name);
    json.key("final").boolean(automaton.outgoing(id).empty()).end();
  }
  const std::vector<std::string> loop_names = distinct_loop_names(automaton);
  json.end().key("loops").array();
  for (LoopId id = 0; id < loop_names.size(); ++id) add_loop(json, automaton.loops()[id], loop_names[id], automaton);
  json.end().key("transitions").array();
  for (const Transition& transition : automaton.transitions()) add_transition(json, transition, loop_names, automaton);
  return json.end().end().finish();
}

std::string json_text(const LocalMachine& machine) {
  JsonWriter json;
  json.object().key("schema").number(kDrawingSchema).key("protocol").string(machine.protocol);
  json.key("role").string(machine.role).key("initial").number(0);
  add_values(json, "initial_updates", machine.initial_updates);
  json.key("states").array();
  for (LocalStateId id = 0; id < machine.states.size(); ++id) {
    json.object(kOneLine).key("id").number(id).key("final").boolean(machine.states[id].final);
    add_values(json, "parameters", machine.states[id].parameters);
    json.end();
  }
  json.end().key("transitions").array();
  for (const LocalTransition& transition : machine.transitions) {
    json.object(kOneLine).key("from").number(transition.source).key("to").number(transition.target);
    json.key("action").string(transition.action == LocalTransition::Action::Send ? "send" : "receive");
    json.key("peer").string(transition.peer);
    add_message(json, transition.label, transition.payload, transition.assertion);
    add_values(json, "updates", transition.updates);
    json.end();
  }
  json.end().key("exact_sends").boolean(machine.exact_sends).key("approximations").array();
  for (const std::string& note : machine.approximations) json.string(note);
  return json.end().end().finish();
}

}  // namespace pavane::drawing
