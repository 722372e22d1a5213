// reach, always and knows: questions about every run of the protocol, through any number of rounds.
#include <fmt/core.h>

#include <algorithm>

#include "repl/commands.hpp"
#include "repl/names.hpp"
#include "repl/reading.hpp"
#include "repl/telling.hpp"

namespace pavane::repl {
namespace {

struct MessageSearch {
  RunSearch search;
  Term condition;
};

// Looks for a run that ends with one of the messages, after which the formula has the wanted truth value.
MessageSearch search_for(Request& request, const std::vector<TransitionId>& messages,
                         const std::optional<Phrase>& formula, bool wanted) {
  std::vector<Term> conditions;
  conditions.reserve(messages.size());
  for (const TransitionId id : messages) conditions.push_back(formula ? formula_after(request, *formula, id) : Term());
  ProtocolEngine& engine = request.workshop.engine(request.session.automaton);
  std::optional<MessageSearch> weakest;
  for (std::size_t i = 0; i < messages.size(); ++i) {
    MessageSearch found{engine.take(messages[i], wanted ? conditions[i] : negate(conditions[i])), conditions[i]};
    if (found.search.status == Reachability::Reachable) return found;
    if (!weakest || found.search.status == Reachability::Unknown) weakest = std::move(found);
  }
  return weakest.value();
}

void tell_found(Request& request, const MessageSearch& found) {
  tell_run(request, found.search.run, "run");
  const auto execution = execute(request.automaton(), found.search.run, request.solver().oracle());
  std::vector<std::string> values;
  for (const Variable& variable : free_variables(found.condition)) {
    values.push_back(variable.name + " = " + to_string(execution.value().values().at(variable.name)));
  }
  if (!values.empty()) request.detail("at its end " + comma_list(values));
}

void tell_proof(Request& request, const RunSearch& search) { request.detail("proved for every run, " + search.method); }

void tell_knowledge(Request& request, RoleId role, const Term& value) {
  const std::string& name = request.automaton().roles()[role];
  const std::string what = to_string(value);
  const KnowledgeAnswer answer =
      request.workshop.knowledge(request.session.automaton).knows(role, request.run().state(), value);
  if (answer.verdict == Verdict::Unknown) return request.answer_unknown(answer.method);
  request.reply.text += request.style(Ink::Plain, name + " ");
  if (answer.verdict == Verdict::Holds)
    return request.answer(Ink::Green, {"knows", "known"}, " " + what + ": " + answer.method);
  request.answer(Ink::Red, {"does not know", "not known"}, " " + what);
  tell_run(request, answer.runs[0], "one run");
  tell_run(request, answer.runs[1], "another");
  request.detail(fmt::format("{} sees the same in both, but {} is {} after one and {} after the other", name, what,
                             to_string(answer.values[0]), to_string(answer.values[1])));
}

void tell_all_knowledge(Request& request, RoleId role) {
  constexpr std::size_t kMostVariables = 40;
  const Automaton& automaton = request.automaton();
  const StateId state = request.run().state();
  std::vector<Variable> variables = bound_before(automaton, state);
  std::erase_if(variables, [](const Variable& variable) { return variable.sort == Sort::Unit; });
  const bool cut = variables.size() > kMostVariables;
  variables.resize(std::min(variables.size(), kMostVariables));
  std::erase_if(variables, [&](const Variable& variable) { return !bound_on_every_path(automaton, state, variable); });
  if (variables.empty()) return request.say("no variable is bound on every path to here");
  std::ranges::reverse(variables);
  std::vector<std::vector<std::string>> rows;
  std::vector<Ink> inks;
  for (const Variable& variable : variables) {
    const KnowledgeAnswer answer =
        request.workshop.knowledge(request.session.automaton).knows(role, state, Term::variable(variable));
    const std::string more = fmt::format("'knows {} {}' shows two runs", automaton.roles()[role], variable.name);
    const bool fails = answer.verdict == Verdict::Fails;
    const bool known = answer.verdict == Verdict::Holds;
    rows.push_back({known   ? "knows"
                    : fails ? "does not know"
                            : "unknown",
                    variable.name, fails ? more : answer.method});
    inks.push_back(known ? Ink::Green : fails ? Ink::Red : Ink::Yellow);
  }
  request.table(rows, inks);
  if (cut) return request.detail("these are the latest variables; ask about another by its name");
  const auto has = [&](Ink ink) { return std::ranges::count(inks, ink) > 0; };
  request.reply.answers = {has(Ink::Red) ? "does not know" : has(Ink::Yellow) ? "unknown" : "knows"};
}

}  // namespace

void run_reach(Request& request) {
  const auto parts = request.arguments.split_first("where");
  const std::vector<TransitionId> messages = messages_named(request, parts ? parts->first : request.arguments);
  const MessageSearch found = search_for(request, messages, parts ? std::optional(parts->second) : std::nullopt, true);
  if (found.search.status == Reachability::Unknown) return request.answer_unknown(found.search.method);
  const bool reachable = found.search.status == Reachability::Reachable;
  request.answer(reachable ? Ink::Green : Ink::Red, {reachable ? "reachable" : "unreachable"});
  reachable ? tell_found(request, found) : tell_proof(request, found.search);
}

void run_always(Request& request) {
  request.automaton();
  const auto parts = request.arguments.split_last("at");
  if (!parts) request.arguments.reject("expected a formula, then 'at' and a label", "as in 'always x > 0 at pay'");
  const std::vector<TransitionId> messages = messages_named(request, parts->second);
  const MessageSearch found = search_for(request, messages, parts->first, false);
  if (found.search.status == Reachability::Unknown) return request.answer_unknown(found.search.method);
  if (found.search.status == Reachability::Reachable) {
    request.answer(Ink::Red, {"fails"});
    return tell_found(request, found);
  }
  request.answer(Ink::Green, {"holds"});
  ProtocolEngine& engine = request.workshop.engine(request.session.automaton);
  const bool never_sent = std::ranges::all_of(
      messages, [&](TransitionId id) { return engine.can_take(id).status == Reachability::Unreachable; });
  never_sent ? request.detail("but only because no run sends " + parts->second.text())
             : tell_proof(request, found.search);
}

void run_knows(Request& request) {
  const RoleId role = role_named(request, request.arguments.take_word());
  if (request.arguments.empty()) return tell_all_knowledge(request, role);
  tell_knowledge(request, role, term_at(request, request.arguments, request.run().state()));
}

}  // namespace pavane::repl
