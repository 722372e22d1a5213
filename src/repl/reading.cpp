#include "repl/reading.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "repl/names.hpp"

namespace pavane::repl {
namespace {

// The first place where the phrase has this name, or else all of it.
Phrase name_within(const Phrase& phrase, const std::string& name) {
  for (Phrase rest = phrase; !rest.empty();) {
    const Phrase word = rest.take_name();
    if (word.view() == name) return word;
    if (word.empty()) rest.take(rest.view().substr(0, 1));
  }
  return phrase;
}

void expect_formula(const Phrase& phrase) {
  if (phrase.empty()) phrase.reject("expected a formula here", "such as x > 0 && x < 10");
}

Term bound_on_run(const Request& request, const Phrase& phrase, Term term) {
  for (const Variable& variable : free_variables(term)) {
    if (request.run().values().contains(variable.name)) continue;
    std::vector<TransitionId> binders = all_messages(request.automaton());
    std::erase_if(binders, [&](TransitionId id) {
      return std::ranges::count(request.automaton().interaction(id).payload, variable.name, &Variable::name) == 0;
    });
    const std::vector<std::string> tags = tags_of(request.automaton(), binders);
    name_within(phrase, variable.name)
        .reject(fmt::format("'{}' has no value yet in this run", variable.name),
                tags.empty() ? "send the messages that lead to it"
                             : fmt::format("send {0} first, or ask about all runs with 'reach {0} where …'", tags[0]));
  }
  return term;
}

FragmentScope scope_at(const Automaton& automaton, StateId state) {
  FragmentScope scope{all_variables(automaton), std::nullopt, automaton.declarations()};
  std::ranges::move(bound_before(automaton, state), std::back_inserter(scope.variables));
  return scope;
}

}  // namespace

void take_diagnostics(Request& request, const Phrase& phrase, std::vector<Diagnostic> diagnostics) {
  const Span whole = phrase.span();
  for (Diagnostic& diagnostic : diagnostics) {
    const Span inner = diagnostic.span;
    diagnostic.span = whole;
    if (inner.line != 1 || inner.column == 0) continue;
    diagnostic.span.column = whole.column + inner.column - 1;
    if (inner.end_line == 1) diagnostic.span.end_column = whole.column + inner.end_column - 1;
  }
  if (std::ranges::count(diagnostics, Severity::Error, &Diagnostic::severity) > 0) throw Mistake(diagnostics);
  for (Diagnostic& warning : diagnostics) {
    const auto same = [&](const Diagnostic& other) { return other.span.column == warning.span.column; };
    if (std::ranges::none_of(request.reply.warnings, same)) request.reply.warnings.push_back(std::move(warning));
  }
}

FragmentScope run_scope(const Session& session) {
  FragmentScope scope{session.automaton ? all_variables(*session.automaton) : std::vector<Variable>()};
  if (session.automaton) scope.declarations = session.automaton->declarations();
  for (const auto& [name, value] : session.run->values()) scope.variables.push_back({name, value.sort()});
  return scope;
}

Term term_on_run(Request& request, const Phrase& phrase, const Sort* hint) {
  if (phrase.empty()) phrase.reject("expected a value here");
  return bound_on_run(request, phrase,
                      accept(request, phrase, read_term(phrase.text(), run_scope(request.session), hint)));
}

Term formula_on_run(Request& request, const Phrase& phrase) {
  expect_formula(phrase);
  Fragment<Term> fragment = read_assertion(phrase.text(), run_scope(request.session));
  for (Diagnostic& diagnostic : fragment.diagnostics) {
    if (diagnostic.message.starts_with("unknown variable") && !diagnostic.hint.starts_with("did you mean")) {
      diagnostic.hint = "declare it first, as in 'let x: int'";
    }
  }
  return bound_on_run(request, phrase, accept(request, phrase, std::move(fragment)));
}

Term formula_after(Request& request, const Phrase& phrase, TransitionId message) {
  expect_formula(phrase);
  const Automaton& automaton = request.automaton();
  const StateId source = automaton.transition(message).source;
  const std::vector<Variable> own = bound_by(automaton, message);
  FragmentScope scope = scope_at(automaton, source);
  scope.variables.insert(scope.variables.end(), own.begin(), own.end());
  Term formula = accept(request, phrase, read_assertion(phrase.text(), scope));
  for (const Variable& variable : free_variables(formula)) {
    if (std::ranges::count(own, variable) > 0 || bound_on_every_path(automaton, source, variable)) continue;
    const std::string& tag = automaton.interaction(message).tag;
    const auto same_tag = [&](TransitionId id) { return automaton.interaction(id).tag == tag; };
    const bool several = std::ranges::count_if(all_messages(automaton), same_tag) > 1;
    name_within(phrase, variable.name)
        .reject(fmt::format("'{}' is not bound on every path to {} at line {}", variable.name,
                            automaton.describe(message), automaton.interaction(message).span.line),
                several ? fmt::format("'{0}#1' is only the first message called {0}, '{0}#2' the second", tag) : "");
  }
  return formula;
}

Term term_at(Request& request, const Phrase& phrase, StateId state) {
  Term term = accept(request, phrase, read_term(phrase.text(), scope_at(request.automaton(), state)));
  for (const Variable& variable : free_variables(term)) {
    if (bound_on_every_path(request.automaton(), state, variable)) continue;
    name_within(phrase, variable.name)
        .reject(fmt::format("'{}' is not bound on every path to here", variable.name),
                "use 'send' or 'goto' to stand where it is");
  }
  return term;
}

RoleId role_named(const Request& request, const Phrase& name) {
  const Automaton& automaton = request.automaton();
  if (const auto role = automaton.find_role(name.view())) return *role;
  name.reject(name.empty() ? "expected a role here" : fmt::format("{} has no role '{}'", automaton.name(), name.view()),
              suggestion(name.view(), automaton.roles(), "its roles are"));
}

std::size_t positive_number(const Phrase& phrase) {
  std::size_t number = 0;
  const std::string_view digits = phrase.view();
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (error != std::errc() || end != digits.data() + digits.size() || number == 0) {
    phrase.reject("expected a number here, from 1");
  }
  return number;
}

std::vector<TransitionId> MessageName::among(const Automaton& automaton,
                                             const std::vector<TransitionId>& messages) const {
  std::vector<TransitionId> fitting;
  std::ranges::copy_if(messages, std::back_inserter(fitting), [&](TransitionId id) {
    const Interaction& message = automaton.interaction(id);
    return message.tag == tag && (!roles || *roles == std::pair(message.sender, message.receiver));
  });
  if (ordinal == 0 || fitting.empty()) return fitting;
  if (ordinal > fitting.size()) phrase.reject(fmt::format("only {} to choose from", fitting.size()));
  return {fitting[ordinal - 1]};
}

MessageName take_message_name(const Request& request, Phrase& phrase) {
  const Automaton& automaton = request.automaton();
  const std::vector<TransitionId> messages = all_messages(automaton);
  MessageName name{phrase};
  Phrase tag = phrase.take_name();
  if (phrase.take("->") || phrase.take("→")) {
    const RoleId sender = role_named(request, tag);
    name.roles = {sender, role_named(request, phrase.take_name())};
    phrase.take(":");
    tag = phrase.take_name();
  }
  name.tag = tag.text();
  if (name.among(automaton, messages).empty() || (tag.empty() && !phrase.view().starts_with('(') && !name.roles)) {
    const std::vector<std::string> tags = tags_of(automaton, messages);
    if (tag.empty()) tag.reject("expected the label of a message here", suggestion("", tags, "the labels are"));
    if (std::ranges::count(tags, name.tag) > 0) {
      name.phrase.up_to(phrase).reject(fmt::format("{} is never sent between these roles", name.tag));
    }
    tag.reject(fmt::format("{} has no message '{}'", automaton.name(), name.tag),
               suggestion(name.tag, tags, "its labels are"));
  }
  if (phrase.take("#")) name.ordinal = positive_number(phrase.take_name());
  name.phrase = name.phrase.up_to(phrase);
  return name;
}

std::vector<TransitionId> messages_named(const Request& request, Phrase phrase) {
  const MessageName name = take_message_name(request, phrase);
  phrase.take("()");
  if (phrase.view().starts_with('(')) phrase.reject("a label takes no values here", "say what they are in a formula");
  phrase.expect_empty();
  return name.among(request.automaton(), all_messages(request.automaton()));
}

}  // namespace pavane::repl
