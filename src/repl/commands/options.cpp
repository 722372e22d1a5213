// options: each message from here is always possible, or sometimes, or never, over the values that are still open.
#include <fmt/core.h>

#include "repl/commands.hpp"
#include "repl/names.hpp"
#include "repl/telling.hpp"
#include "report/trace_rows.hpp"

namespace pavane::repl {
namespace {

struct Prospect {
  Satisfiability possible = Satisfiability::Unknown;
  Term condition;  // over the variables here, when some payload fits
  std::vector<std::string> row;
  Ink ink = Ink::Yellow;
};

std::string with_example(Request& request, TransitionId id, const std::vector<Term>& payload, const Answer& answer) {
  Step step{id, {}};
  for (const Term& symbol : payload) {
    const auto value = answer.model ? value_in(*answer.model, symbol, request.solver()) : std::nullopt;
    step.payload.push_back(value ? *value : OpaqueValue{"?"});
  }
  const MessageEvent event = message_event(request.automaton(), step);
  return fmt::format("{} -> {}: {}", event.from, event.to, message_text(event));
}

std::string why_closed(Request& request, const std::vector<Fact>& own) {
  std::string needs;
  std::string given;
  for (const Fact& fact : request.run().conflict(own, request.solver())) {
    const auto same = [&](const Fact& other) { return other.origin == fact.origin && other.written == fact.written; };
    std::string& text = std::ranges::any_of(own, same) ? needs : given;
    text += (text.empty() ? "" : " and ") + fact_text(fact);
  }
  return fmt::format("needs {}{}{}", needs, given.empty() ? "" : ", but ", given);
}

Prospect prospect_of(Request& request, TransitionId id) {
  const Automaton& automaton = request.automaton();
  const SymbolicRun& run = request.run();
  Solver& solver = request.solver();
  const SymbolicRun::Effect effect = run.effect_of(Action(Send{id, {}}));
  const Answer example = run.solve(all_of(effect.facts), solver);
  Prospect prospect{example.status, Term::boolean(false)};
  if (example.unsat()) {
    prospect.row = {"never", automaton.describe(id), why_closed(request, effect.facts)};
    prospect.ink = Ink::Red;
    return prospect;
  }
  const Term enabled = solver.eliminate_quantifiers(exists(automaton.positional_payload(id), automaton.guard(id)));
  std::vector<Term> doubtful;
  bool may_fail = false;
  for (const Term& part : conjuncts(enabled)) {
    const Answer failure = run.solve(negate(run.meaning(part)), solver);
    if (!failure.unsat()) doubtful.push_back(part);
    may_fail = may_fail || failure.sat();
  }
  prospect.condition = conjoin(doubtful);
  const std::string message = with_example(request, id, effect.payload, example);
  if (!example.sat()) {
    prospect.row = {"unknown", automaton.describe(id), example.reason};
  } else if (doubtful.empty()) {
    prospect.row = {"always", message};
    prospect.ink = Ink::Green;
  } else {
    prospect.row = {may_fail ? "sometimes" : "at least sometimes", message, "when " + to_string(prospect.condition)};
  }
  return prospect;
}

}  // namespace

void run_options(Request& request) {
  request.arguments.expect_empty();
  const Automaton& automaton = request.automaton();
  const SymbolicRun& run = request.run();
  if (automaton.outgoing(run.state()).empty())
    return request.answer(Ink::Green, {"finished"}, ": the protocol has ended");
  if (!run.breach().empty()) {
    request.answer(Ink::Red, {"stuck"}, ": the run breaks an invariant");
    return tell_conflict(request, run.breach());
  }
  std::vector<std::vector<std::string>> rows;
  std::vector<Ink> inks;
  std::vector<Term> conditions;
  bool some_possible = false;
  for (const TransitionId id : messages_from(automaton, run.state())) {
    Prospect prospect = prospect_of(request, id);
    some_possible = some_possible || prospect.possible == Satisfiability::Sat;
    rows.push_back(std::move(prospect.row));
    inks.push_back(prospect.ink);
    conditions.push_back(std::move(prospect.condition));
  }
  request.table(rows, inks);
  const Term open = disjoin(conditions);
  if (open.is_false()) return request.answer(Ink::Red, {"stuck"}, ": no message is possible, and this is not the end");
  const Answer gap = run.solve(negate(run.meaning(open)), request.solver());
  if (gap.unsat()) {
    request.reply.answers = {"open"};
  } else if (gap.sat() && some_possible) {
    const std::string values = gap.model ? values_text(request, open, *gap.model) : "";
    request.answer(Ink::Yellow, {"partly open"},
                   ": no message is possible for some values" + (values.empty() ? "" : ", such as " + values));
  } else {
    request.answer_unknown(gap.sat() ? "no message was shown to be possible" : gap.reason);
  }
}

}  // namespace pavane::repl
