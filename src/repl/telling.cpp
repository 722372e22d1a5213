#include "repl/telling.hpp"

#include <fmt/core.h>

#include "repl/names.hpp"
#include "report/report.hpp"
#include "report/text_report.hpp"

namespace pavane::repl {

std::string values_text(Request& request, const Term& written, const Valuation& model) {
  std::string text;
  for (const Variable& variable : free_variables(written)) {
    const auto value = value_in(model, request.run().meaning(Term::variable(variable)), request.solver());
    if (value) text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", variable.name, to_string(*value));
  }
  const CallTable calls = calls_used(request.run().meaning(written), model, request.solver().oracle());
  for (const auto& call : calls.calls()) text += (text.empty() ? "" : ", ") + to_string(call);
  for (const Term& assumption : calls.assumptions()) text += (text.empty() ? "" : ", ") + to_string(assumption);
  return text;
}

std::string fact_text(const Fact& fact) {
  std::string text = to_string(fact.written);
  const char* separator = ", where ";
  for (const auto& [name, value] : fact.values) {
    if (is_open_value_of(name, value)) continue;
    text += fmt::format("{}{} = {}", std::exchange(separator, ", "), name, brief(value));
  }
  return text;
}

void tell_conflict(Request& request, const std::vector<Fact>& facts) {
  constexpr std::size_t kMostShown = 20;
  std::vector<std::vector<std::string>> rows;
  for (const Fact& fact : facts) {
    const std::size_t after = facts.size() - static_cast<std::size_t>(&fact - facts.data());
    if (rows.size() < kMostShown / 2 || after <= kMostShown / 2) {
      rows.push_back({"  " + fact_text(fact), "(" + fact.origin + ")"});
    } else if (rows.size() == kMostShown / 2) {
      rows.push_back({fmt::format("  … {} more", facts.size() - kMostShown)});
    }
  }
  request.detail(facts.size() == 1 ? "this cannot be true:" : "these cannot all be true:");
  request.table(rows);
}

void tell_position(Request& request) {
  const Automaton& automaton = request.automaton();
  const SymbolicRun& run = request.run();
  const std::vector<TransitionId> next = messages_from(automaton, run.state());
  std::string text = run.length() == 0 ? "at the start" : "after " + counted(run.length(), "step");
  if (automaton.outgoing(run.state()).empty()) {
    text += "; the protocol has ended";
  } else if (next.size() == 1) {
    text += "; next is " + automaton.describe(next.front());
  } else if (!next.empty()) {
    text += "; next is one of " + comma_list(tags_of(automaton, next));
  }
  request.say(text);
  if (!run.breach().empty()) tell_invariants(request);
}

void tell_invariants(Request& request) {
  if (!request.run().breach().empty()) {
    request.say("the run ends here, for it breaks an invariant", Ink::Red);
    tell_conflict(request, request.run().breach());
  }
  for (const Fact& fact : request.run().narrowing()) {
    request.say(fmt::format("only values with {} go on; others break {}", fact_text(fact), fact.origin), Ink::Yellow);
  }
}

void tell_run(Request& request, const Run& run, std::string_view title) {
  const auto execution = execute(request.automaton(), run, request.solver().oracle());
  if (!execution) throw GaveUp(kUnconfirmedRun);
  request.reply.text += trace_text(execution->trace(), title, request.style);
  request.session.last_shown = std::make_shared<Trace>(execution->trace());
}

}  // namespace pavane::repl
