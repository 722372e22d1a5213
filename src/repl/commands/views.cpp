// trace, project and where.
#include <fmt/core.h>

#include "projection/local_machine.hpp"
#include "repl/commands.hpp"
#include "repl/reading.hpp"
#include "repl/sequence_diagram.hpp"
#include "repl/telling.hpp"
#include "report/diagnostic_text.hpp"
#include "report/report.hpp"

namespace pavane::repl {
namespace {

std::string updates_text(const std::vector<Update>& updates) {
  std::string text;
  for (const auto& [variable, value] : updates) {
    text += fmt::format("{}{} := {}", text.empty() ? "" : ", ", variable.name, to_string(value));
  }
  return text;
}

std::vector<std::string> transition_row(const LocalTransition& transition) {
  std::string payload;
  for (const Variable& variable : transition.payload) {
    payload += fmt::format("{}{}: {}", payload.empty() ? "" : ", ", variable.name, variable.sort.name());
  }
  std::string conditions = transition.assertion.is_true() ? "" : "{ " + to_string(transition.assertion) + " }";
  if (!transition.updates.empty())
    conditions += (conditions.empty() ? "then " : " then ") + updates_text(transition.updates);
  const bool sends = transition.action == LocalTransition::Action::Send;
  return {fmt::format("{} -> {}", transition.source, transition.target),
          fmt::format("{} {}({}) {} {}", sends ? "send" : "receive", transition.label, payload, sends ? "to" : "from",
                      transition.peer),
          conditions};
}

}  // namespace

void run_trace(Request& request) {
  request.arguments.expect_empty();
  const Automaton& automaton = request.automaton();
  const SymbolicRun& run = request.run();
  if (run.length() == 0) request.say("no message has been sent");
  if (run.length() > 0) request.reply.text += sequence_diagram(automaton.roles(), run.shown(), request.style);
  std::size_t step = 0;
  for (const Action& action : run.actions()) {
    if (std::holds_alternative<Send>(action)) ++step;
    if (const auto* assumption = std::get_if<Assumption>(&action)) {
      request.detail(fmt::format("assumed {}: {}", step == 0 ? "at the start" : fmt::format("after step {}", step),
                                 to_string(assumption->formula)));
    }
  }
}

void run_project(Request& request) {
  const RoleId role = role_named(request, request.arguments.take_word());
  const Precision precision = request.arguments.take("--exact") ? Precision::Exact : Precision::Readable;
  request.arguments.expect_empty();
  const LocalMachine machine = project(request.automaton(), role, request.solver(), precision);
  std::vector<std::string> finals;
  for (std::size_t state = 0; state < machine.states.size(); ++state) {
    if (machine.states[state].final) finals.push_back(std::to_string(state));
  }
  request.say(fmt::format("{}: {}, {}", machine.role, counted(machine.states.size(), "state"),
                          counted(machine.transitions.size(), "transition")),
              Ink::Strong);
  const std::string initially = updates_text(machine.initial_updates);
  request.detail(fmt::format("it starts in 0{}, and {}", initially.empty() ? "" : " with " + initially,
                             finals.empty() ? "is never done" : "may be done in " + comma_list(finals)));
  std::vector<std::vector<std::string>> rows(machine.transitions.size());
  std::ranges::transform(machine.transitions, rows.begin(), transition_row);
  request.table(rows);
  for (const std::string& why : machine.approximations)
    request.say("  it allows more than the protocol: " + why, Ink::Yellow);
}

void run_where(Request& request) {
  request.arguments.expect_empty();
  const Automaton& automaton = request.automaton();
  const SymbolicRun& run = request.run();
  const std::vector<TransitionId>& next = automaton.outgoing(run.state());
  if (!next.empty()) {
    const Span& own = automaton.states()[run.state()].span;
    const Span& span = own.line > 0 ? own : automaton.transition(next.front()).span();
    request.say(location_text(span), Ink::Strong);
    request.reply.text += source_excerpt(span, request.style, Ink::Cyan);
  }
  tell_position(request);
  std::vector<std::string> values;
  for (const auto& [name, value] : run.values()) {
    const bool open = is_open_value_of(name, value);
    if (value.sort() != Sort::Unit) values.push_back(name + " = " + (open ? "?" : brief(value)));
  }
  if (!values.empty()) request.detail(comma_list(values));
}

}  // namespace pavane::repl
