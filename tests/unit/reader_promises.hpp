// What the readers promise of their results, checked the slow and plain way. The tests and the fuzzer share it.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>

#include "automaton/load.hpp"
#include "syntax/fragments.hpp"

namespace pavane::promises {

inline void require(bool kept, const std::string& promise) {
  if (!kept) throw std::logic_error("broken promise: " + promise);
}

inline void check_span(const Span& span) {
  require(span.file != nullptr, "a span has a file");
  if (span.line == 0) return;
  require(span.line <= span.end_line && span.end_line <= span.file->line_count(), "a span's lines are in its file");
  require(span.column >= 1 && (span.line < span.end_line || span.column <= span.end_column), "a span runs forwards");
  require(static_cast<std::size_t>(span.end_column) <= code_points(span.file->line(span.end_line)) + 1,
          "a span ends within its line");
}

using Bound = std::map<std::string, Sort>;

// Calls `use` with each term of a transition and what is bound there.
template <typename Use>
Bound step(const Automaton& automaton, const Transition& t, Bound bound, Use use) {
  for (const Iteration& iteration : t.iterations) {
    const Loop& loop = automaton.loops().at(iteration.loop);
    for (const Term& argument : iteration.arguments) use(argument, bound);
    for (const LoopParameter& parameter : loop.parameters) bound[parameter.variable.name] = parameter.variable.sort;
    use(loop.invariant, bound);
  }
  if (!t.interaction) return bound;
  for (const Variable& variable : t.interaction->payload) bound[variable.name] = variable.sort;
  use(t.interaction->assertion, bound);
  return bound;
}

inline std::vector<std::optional<Bound>> bound_on_every_path(const Automaton& automaton) {
  std::vector<std::optional<Bound>> at(automaton.states().size());
  at[automaton.initial()].emplace();
  for (bool changed = true; changed;) {
    changed = false;
    for (const Transition& t : automaton.transitions()) {
      if (!at[t.source]) continue;
      Bound after = step(automaton, t, *at[t.source], [](const Term&, const Bound&) {});
      if (const auto& known = at[t.target]) {
        std::erase_if(after, [&](const auto& entry) {
          return !known->contains(entry.first) || known->at(entry.first) != entry.second;
        });
      }
      changed = changed || at[t.target] != after;
      at[t.target] = std::move(after);
    }
  }
  return at;
}

inline void check_term(const Automaton& automaton, const Term& term, const Bound& bound) {
  const std::vector<Variable> variables = free_variables(term);
  for (const auto& [name, sort] : variables) {
    require(bound.contains(name) && bound.at(name) == sort, name + " is bound with its sort on every path");
  }
  constexpr std::size_t kLargestPrinted = 200;  // parentheses could take a larger one past the nesting limit
  if (term.size() > kLargestPrinted) return;
  // Only a message can say `old(x)`.
  if (std::ranges::any_of(variables, [](const Variable& v) { return v.name.ends_with(')'); })) return;
  const auto read = read_term(to_string(term), {variables, std::nullopt, automaton.declarations()}, &term.sort());
  require(read.value.has_value(), to_string(term) + " reads back");
}

inline void check_transition(const Automaton& automaton, const Transition& t) {
  check_span(t.span());
  for (const Iteration& iteration : t.iterations) {
    const auto& parameters = automaton.loops().at(iteration.loop).parameters;
    require(iteration.arguments.size() == parameters.size(), "an iteration assigns every parameter");
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      require(iteration.arguments[i].sort() == parameters[i].variable.sort, "an argument has its parameter's sort");
    }
  }
  if (!t.interaction) {
    require(t.iterations.size() == 1 && automaton.outgoing(t.source).size() == 1,
            "a lone iteration is the only way out");
    const Loop& loop = automaton.loops()[t.iterations[0].loop];
    const bool has_one_start = loop.kind == Loop::Recursion && loop.head && !automaton.as_written();
    require(!has_one_start || loop.head == t.target, "a lone iteration leads to its loop's head");
    StateId state = t.target;
    for (std::size_t steps = 0; automaton.outgoing(state).size() == 1; ++steps) {
      const Transition& next = automaton.transition(automaton.outgoing(state)[0]);
      if (next.interaction) break;
      require(steps < automaton.states().size(), "every cycle has an interaction");
      state = next.target;
    }
    return;
  }
  const Interaction& message = *t.interaction;
  require(message.sender != message.receiver && std::max(message.sender, message.receiver) < automaton.roles().size(),
          "a message has two roles");
  std::set<std::string> names;
  for (const Variable& variable : message.payload)
    require(names.insert(variable.name).second, "payload names are distinct");
  require(!automaton.reorderable() || automaton.interaction(automaton.outgoing(t.source)[0]).sender == message.sender,
          "a choice in Scribble has one sender");
}

inline void check_automaton(const Automaton& automaton) {
  const auto bound = bound_on_every_path(automaton);
  std::set<std::string> names;
  for (StateId state = 0; state < automaton.states().size(); ++state) {
    require(bound[state].has_value(), "every state can be reached");
    require(names.insert(automaton.states()[state].name).second, "state names are unique");
    check_span(automaton.states()[state].span);
  }
  for (const Transition& t : automaton.transitions()) {
    check_transition(automaton, t);
    step(automaton, t, *bound[t.source], [&](const Term& term, const Bound& at) { check_term(automaton, term, at); });
  }
  for (LoopId loop = 0; loop < automaton.loops().size(); ++loop) {
    const auto head = automaton.loops()[loop].head;
    if (!head) continue;
    require(*head != automaton.initial(), "a head is not the initial state");
    for (const TransitionId id : automaton.incoming(*head)) {
      const Transition& t = automaton.transition(id);
      require(!t.interaction && t.iterations[0].loop == loop, "only a loop's iterations enter its head");
    }
  }
}

// Throws at the first promise that is broken. Large automata are left out, since this is far from linear.
inline void check(const LoadedFile& loaded) {
  constexpr std::size_t kMostTransitions = 300;
  require(!loaded.protocols.empty() || !loaded.locals.empty() || !loaded.diagnostics.empty(),
          "a file gives a protocol or says why not");
  for (const Diagnostic& diagnostic : loaded.diagnostics) check_span(diagnostic.span);
  for (const auto& automaton : loaded.protocols) {
    if (automaton->transitions().size() <= kMostTransitions) check_automaton(*automaton);
  }
}

}  // namespace pavane::promises
