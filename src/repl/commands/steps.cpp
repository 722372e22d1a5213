// send, assume, let, undo and reset: the commands that change the run.
#include <fmt/core.h>

#include <algorithm>

#include "repl/commands.hpp"
#include "repl/names.hpp"
#include "repl/reading.hpp"
#include "repl/telling.hpp"
#include "report/report.hpp"
#include "report/trace_rows.hpp"
#include "semantics/replay/scope.hpp"

namespace pavane::repl {
namespace {

// An opaque value has no literal in assertions, so a string or the text that was shown for it stands for one.
Term opaque_argument(Request& request, const Phrase& phrase, const Sort& sort) {
  const auto bound = request.run().values().find(phrase.view());
  if (bound != request.run().values().end()) return Term::variable({bound->first, bound->second.sort()});
  const Fragment<Term> literal = read_term(phrase.text(), {});
  const bool quoted = literal.value && literal.value->is_constant() && literal.value->sort() == Sort::String;
  return Term::constant(OpaqueValue{quoted ? std::get<std::string>(literal.value->value()) : phrase.text()}, sort);
}

std::optional<Term> argument_for(Request& request, Phrase phrase, const Variable& variable) {
  Phrase named = phrase;
  if (named.take_name().view() == variable.name && !named.view().starts_with("==") && !named.view().starts_with("=>") &&
      named.take("=")) {
    phrase = named;
  }
  if (phrase.view() == "_" || phrase.view() == "?") return std::nullopt;
  if (phrase.view() == "()" && variable.sort == Sort::Unit) return std::nullopt;
  const bool opaque = variable.sort.kind == Sort::Opaque && !phrase.empty();
  const Term term =
      opaque ? opaque_argument(request, phrase, variable.sort) : term_on_run(request, phrase, &variable.sort);
  if (term.sort() == variable.sort) return term;
  if (term.sort() == Sort::Int && variable.sort == Sort::Real) return Term::make(Op::ToReal, {term});
  phrase.reject(
      fmt::format("{} has sort {}, but this has sort {}", variable.name, variable.sort.name(), term.sort().name()));
}

Send read_send(Request& request, TransitionId id, const Phrase& values) {
  if (values.empty()) return {id, {}};
  const auto inside = values.inside_parentheses();
  if (!inside) values.reject("expected values in parentheses, or nothing", "as in m(3, \"a\")");
  const Interaction& message = request.automaton().interaction(id);
  const std::vector<Phrase> given = inside->split(",");
  const auto is_unit = [](const Variable& variable) { return variable.sort == Sort::Unit; };
  if (given.empty() && std::ranges::all_of(message.payload, is_unit)) return {id, {}};
  if (given.size() != message.payload.size()) {
    std::vector<std::string> declared;
    declared.reserve(message.payload.size());
    for (const Variable& variable : message.payload) declared.push_back(variable.name + ": " + variable.sort.name());
    values.reject(fmt::format("{}({}) carries {}, not {}", message.tag, comma_list(declared),
                              counted(declared.size(), "value"), given.size()),
                  declared.empty() ? "" : fmt::format("'send {}' leaves the values open", message.tag));
  }
  Send send{id, {}};
  for (std::size_t i = 0; i < given.size(); ++i)
    send.arguments.push_back(argument_for(request, given[i], message.payload[i]));
  return send;
}

// The branches that the values fit in number and sort. If there is none, the first one's mistake stands.
std::vector<Send> read_sends(Request& request, const std::vector<TransitionId>& branches, const Phrase& values) {
  std::vector<Send> sends;
  std::optional<Mistake> first;
  for (const TransitionId id : branches) {
    try {
      sends.push_back(read_send(request, id, values));
    } catch (const Mistake& mistake) {
      if (!first) first = mistake;
    }
  }
  if (sends.empty()) throw Mistake(first.value().diagnostics);
  return sends;
}

void refuse_out_of_turn(Request& request, const MessageName& name) {
  const Automaton& automaton = request.automaton();
  const StateId state = request.run().state();
  std::string why = "the protocol expects " + describe_offers(automaton, state);
  if (automaton.outgoing(state).empty()) why = "the protocol has ended";
  if (!request.run().breach().empty()) why = "the run has broken an invariant";
  request.answer(Ink::Red, {"refused"}, fmt::format(": {} cannot come here; {}", name.phrase.view(), why));
}

void tell_undecided(Request& request, const SymbolicRun::Attempt& attempt) {
  if (attempt.status != Satisfiability::Unknown) return;
  request.answer_unknown("it may be that no values fit this run any more: " + attempt.reason);
}

std::shared_ptr<SymbolicRun> replayed(Request& request, const std::vector<Action>& actions) {
  auto run = std::make_shared<SymbolicRun>(request.session.automaton, request.solver());
  for (const Action& action : actions) run->perform(action, request.solver());
  return run;
}

void tell_where_back(Request& request, std::string_view without_protocol) {
  request.session.automaton ? tell_position(request) : request.say(without_protocol);
}

}  // namespace

void run_send(Request& request) {
  const Automaton& automaton = request.automaton();
  const MessageName name = take_message_name(request, request.arguments);
  const std::vector<TransitionId> branches = name.among(automaton, messages_from(automaton, request.run().state()));
  if (branches.empty()) return refuse_out_of_turn(request, name);
  std::shared_ptr<SymbolicRun> taken;
  SymbolicRun::Attempt outcome;
  std::vector<std::vector<Fact>> conflicts;
  for (const Send& send : read_sends(request, branches, request.arguments)) {
    const auto run = std::make_shared<SymbolicRun>(request.run());
    SymbolicRun::Attempt attempt = run->perform(send, request.solver());
    if (attempt.status == Satisfiability::Unsat) {
      conflicts.push_back(std::move(attempt.conflict));
    } else if (std::exchange(taken, run)) {
      name.phrase.reject("this fits more than one branch",
                         fmt::format("choose with '{0}#1', '{0}#2' and so on, in the order of 'options'", name.tag));
    } else {
      outcome = std::move(attempt);
    }
  }
  if (!taken) {
    request.answer(Ink::Red, {"refused"}, ": " + automaton.describe(branches.front()));
    for (const std::vector<Fact>& conflict : conflicts) tell_conflict(request, conflict);
    return;
  }
  const auto known = static_cast<std::ptrdiff_t>(request.run().shown().size());
  const Trace news(taken->shown().begin() + known, taken->shown().end());
  const TraceRow row = trace_rows(news, false).back();
  const std::string loops = loop_values_text(row);
  request.session.run = taken;
  request.answer(Ink::Green, {"sent"},
                 fmt::format(" {}  {} -> {}: {}{}", taken->length(), row.message->from, row.message->to,
                             message_text(*row.message), loops.empty() ? "" : "    " + loops));
  tell_undecided(request, outcome);
  tell_invariants(request);
}

void run_assume(Request& request) {
  const Term formula = formula_on_run(request, request.arguments);
  const auto run = std::make_shared<SymbolicRun>(request.run());
  const SymbolicRun::Attempt attempt = run->perform(Assumption{formula}, request.solver());
  if (attempt.status == Satisfiability::Unsat) {
    request.answer(Ink::Red, {"refused"}, ": no values would be left");
    return tell_conflict(request, attempt.conflict);
  }
  request.session.run = run;
  request.answer(Ink::Green, {"assumed"}, " " + to_string(formula));
  tell_undecided(request, attempt);
}

void run_let(Request& request) {
  const Phrase& phrase = request.arguments;
  if (phrase.empty()) phrase.reject("expected a name and a sort here", "as in 'let x: int'");
  for (const Phrase& part : phrase.split(",")) {
    // The comma of `map<K, V>` parts nothing.
    if (!part.split_first(":") && part.view().find('>') == std::string_view::npos)
      part.reject("expected a name, a colon and a sort", "as in 'let x: int, y: int'");
  }
  FragmentScope scope{.declarations = run_scope(request.session).declarations};
  for (const auto& [name, value] : request.run().values()) scope.variables.push_back({name, value.sort()});
  const Declaration declaration = accept(request, phrase, read_declaration(phrase.text(), scope));
  if (request.session.automaton) {
    for (const Variable& variable : all_variables(request.automaton())) {
      if (std::ranges::count(declaration.variables, variable.name, &Variable::name) == 0) continue;
      phrase.reject(fmt::format("'{}' is already a variable of {}", variable.name, request.automaton().name()),
                    "choose another name");
    }
  }
  const auto run = std::make_shared<SymbolicRun>(request.run());
  if (run->perform(declaration, request.solver()).status == Satisfiability::Unsat) {
    phrase.reject("no values meet this refinement");
  }
  request.session.run = run;
}

void run_undo(Request& request) {
  std::vector<Action> actions = request.run().actions();
  const std::size_t count = request.arguments.empty() ? 1 : positive_number(request.arguments);
  if (actions.empty()) request.command.reject("there is nothing to undo");
  if (count > actions.size()) request.arguments.reject(fmt::format("there is only {} to undo", actions.size()));
  actions.resize(actions.size() - count);
  request.session.run = replayed(request, actions);
  tell_where_back(request, "undone");
}

// A declaration goes if it rests on the run, or if the protocol has a variable of that name.
std::shared_ptr<SymbolicRun> fresh_run(Request& request) {
  std::set<std::string> taken;
  if (request.session.automaton) {
    for (const Variable& variable : all_variables(request.automaton())) taken.insert(variable.name);
  }
  std::vector<Action> kept;
  for (const Action& action : request.run().actions()) {
    const auto* declaration = std::get_if<Declaration>(&action);
    if (declaration == nullptr) continue;
    const auto is_taken = [&](const Variable& variable) { return taken.contains(variable.name); };
    const auto is_own = [&](const Variable& variable) {
      return std::ranges::count(declaration->variables, variable) > 0 ||
             std::ranges::any_of(kept, [&](const Action& earlier) {
               return std::ranges::count(std::get<Declaration>(earlier).variables, variable) > 0;
             });
    };
    if (std::ranges::none_of(declaration->variables, is_taken) &&
        std::ranges::all_of(free_variables(declaration->assertion), is_own)) {
      kept.push_back(action);
    }
  }
  return replayed(request, kept);
}

void run_reset(Request& request) {
  request.arguments.expect_empty();
  request.session.run = fresh_run(request);
  tell_where_back(request, "nothing is assumed");
}

}  // namespace pavane::repl
