// sat, valid and equiv: questions about the current run, or with no protocol about the declared variables.
#include <fmt/core.h>

#include <algorithm>

#include "projection/label_equivalence.hpp"
#include "repl/commands.hpp"
#include "repl/names.hpp"
#include "repl/reading.hpp"
#include "repl/telling.hpp"

namespace pavane::repl {
namespace {

void tell_values(Request& request, std::string_view introduction, const Term& written, const Answer& answer) {
  if (!answer.model) return request.detail("the values are irrational, and cannot be shown");
  const std::string values = values_text(request, written, *answer.model);
  if (!values.empty()) request.detail(fmt::format("{}{}", introduction, values));
}

void compare_formulas(Request& request, const Phrase& left_text, const Phrase& right_text) {
  const Term left = formula_on_run(request, left_text);
  const Term right = formula_on_run(request, right_text);
  const Term differ = Term::make(Op::NotEqual, {left, right});
  const Answer answer = request.run().solve(request.run().meaning(differ), request.solver());
  if (answer.unsat()) return request.answer(Ink::Green, {"equivalent"});
  if (!answer.sat()) return request.answer_unknown(answer.reason);
  request.answer(Ink::Red, {"not equivalent"});
  const bool left_true =
      answer.model && value_in(*answer.model, request.run().meaning(left), request.solver()) == Value(true);
  tell_values(request, left_true ? "only the left is true with " : "only the right is true with ", differ, answer);
}

// The one message of the protocol that the phrase names, if it is nothing but such a name.
std::optional<Label> label_in_protocol(const Request& request, const Phrase& phrase) {
  if (!request.session.automaton || phrase.view().find_first_of("({") != std::string_view::npos) return std::nullopt;
  const Automaton& automaton = request.automaton();
  Phrase rest = phrase;
  const std::string tag = rest.take_name().text();
  if (!rest.empty() && !rest.take("#")) return std::nullopt;
  if (std::ranges::count(tags_of(automaton, all_messages(automaton)), tag) == 0) return std::nullopt;
  const std::vector<TransitionId> named = messages_named(request, phrase);
  if (named.size() > 1) {
    phrase.reject(fmt::format("{} messages are called {}", named.size(), tag),
                  fmt::format("'{0}#1' is the first of them, '{0}#2' the second", tag));
  }
  return label_of(automaton.interaction(named.front()), automaton.roles());
}

bool has_arrow(const Phrase& phrase) { return phrase.split_first("->") || phrase.split_first("→"); }

// A label stands on its own, so a name that nothing declares is taken for an int.
Label label_from(Request& request, const Phrase& phrase) {
  if (auto label = label_in_protocol(request, phrase)) return std::move(*label);
  if (!has_arrow(phrase)) phrase.reject("expected a label here", "as in A -> B: m(x: int{x > 1})");
  FragmentScope scope = run_scope(request.session);
  scope.otherwise = Sort::Int;
  WrittenLabel written = accept(request, phrase, read_label(phrase.text(), scope));
  return {written.sender, written.receiver, written.tag, std::move(written.payload), written.assertion};
}

void tell_separation(Request& request, const Separation& separation) {
  std::vector<std::string> values;
  values.reserve(separation.payload.size() + separation.context.size());
  for (const auto& [name, value] : separation.payload) values.push_back(name + " = " + to_string(value));
  for (const auto& [name, value] : separation.context) values.push_back(name + " = " + to_string(value));
  request.detail(fmt::format("only the {} accepts {}", separation.left_accepts ? "left" : "right",
                             values.empty() ? "the message" : comma_list(values)));
}

void compare_labels(Request& request, const Phrase& left_text, const Phrase& right_text) {
  const Label left = label_from(request, left_text);
  const Label right = label_from(request, right_text);
  const LabelComparison result = LabelEquivalence(request.solver()).compare(left, right);
  if (result.outcome == LabelComparison::Outcome::Unknown) return request.answer_unknown(result.reason);
  if (!result.equivalent()) {
    request.answer(Ink::Red, {"not equivalent"}, ": " + result.reason);
    if (result.separation) tell_separation(request, *result.separation);
    return;
  }
  request.answer(Ink::Green, {"equivalent"});
  std::vector<std::string> pairs;
  pairs.reserve(result.renaming.size());
  for (const auto& [from, to] : result.renaming) pairs.push_back(fmt::format("{} to {}", from, to));
  if (!pairs.empty()) request.detail("renaming " + comma_list(pairs));
}

}  // namespace

void run_sat(Request& request) {
  const Term formula = formula_on_run(request, request.arguments);
  const std::vector<Fact> facts = request.run().facts_of(formula, "asked");
  const Answer answer = request.run().solve(all_of(facts), request.solver());
  if (answer.sat()) {
    request.answer(Ink::Green, {"satisfiable", "sat"});
    tell_values(request, "", formula, answer);
  } else if (answer.unsat()) {
    request.answer(Ink::Red, {"unsatisfiable", "unsat"});
    tell_conflict(request, request.run().conflict(facts, request.solver()));
  } else {
    request.answer_unknown(answer.reason);
  }
}

void run_valid(Request& request) {
  const Term formula = formula_on_run(request, request.arguments);
  const Answer answer = request.run().solve(negate(request.run().meaning(formula)), request.solver());
  if (answer.unsat()) return request.answer(Ink::Green, {"valid"});
  if (!answer.sat()) return request.answer_unknown(answer.reason);
  request.answer(Ink::Red, {"not valid", "invalid"});
  tell_values(request, "it is false with ", formula, answer);
}

void run_equiv(Request& request) {
  const auto sides = request.arguments.split_first("~");
  if (!sides) {
    request.arguments.reject("expected two labels with ~ between them",
                             "as in A -> B: m(x: int{x > 1}) ~ A -> B: m(y: int{y >= 2})");
  }
  const auto is_label = [&](const Phrase& side) { return has_arrow(side) || label_in_protocol(request, side); };
  const bool labels = is_label(sides->first) || is_label(sides->second);
  labels ? compare_labels(request, sides->first, sides->second)
         : compare_formulas(request, sides->first, sides->second);
}

}  // namespace pavane::repl
