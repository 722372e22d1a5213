// invariant: what a loop declares, what can be inferred, and a header with both.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "repl/commands.hpp"
#include "repl/names.hpp"
#include "report/drawing/picture.hpp"

namespace pavane::repl {
namespace {

// An iteration, by its transition and its place among that transition's.
using Call = std::pair<TransitionId, std::size_t>;

// The loop's iterations, nearest to the start first, so that the first is the one that enters it.
std::vector<Call> calls_of(const Automaton& automaton, LoopId loop) {
  std::vector<Call> calls;
  std::set<StateId> seen{automaton.initial()};
  std::vector<StateId> queue{automaton.initial()};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const TransitionId id : automaton.outgoing(queue[next])) {
      const Transition& transition = automaton.transition(id);
      for (std::size_t i = 0; i < transition.iterations.size(); ++i) {
        if (transition.iterations[i].loop == loop) calls.emplace_back(id, i);
      }
      if (seen.insert(transition.target).second) queue.push_back(transition.target);
    }
  }
  return calls;
}

// The test that `check` would make of the formula, were it declared.
bool kept_by(Request& request, const Call& call, const Term& declared, const Term& formula) {
  const Automaton& automaton = request.automaton();
  const StateId source = automaton.transition(call.first).source;
  const Term broken =
      substitute(conjoin({declared, negate(formula)}), automaton.assignments(call.first, call.second + 1));
  const auto bound = [&](const Variable& variable) { return bound_on_every_path(automaton, source, variable); };
  return std::ranges::all_of(free_variables(broken), bound) &&
         request.workshop.engine(request.session.automaton).reach(source, broken).status == Reachability::Unreachable;
}

// Each part of what is inferred that the declared invariant does not already say.
Term inferred_for(Request& request, const Loop& loop, const std::vector<Call>& calls) {
  if (!loop.head) return {};
  std::vector<Term> parts =
      conjuncts(request.workshop.engine(request.session.automaton).inferred_invariant(*loop.head));
  std::erase_if(parts, [&](const Term& part) {
    return request.solver().check(conjoin({loop.invariant, negate(part)})).unsat() ||
           !std::ranges::all_of(calls, [&](const Call& call) { return kept_by(request, call, loop.invariant, part); });
  });
  return conjoin(parts);
}

std::string header_of(const Automaton& automaton, const Loop& loop, const Iteration& entry, const Term& invariant) {
  std::string parameters;
  for (std::size_t i = 0; i < loop.parameters.size(); ++i) {
    const LoopParameter& parameter = loop.parameters[i];
    std::string trackers;
    for (const RoleId role : parameter.trackers) trackers += (trackers.empty() ? "" : ", ") + automaton.roles()[role];
    parameters += fmt::format("{}{}{}: {}", i == 0 ? "" : ", ", parameter.variable.name,
                              trackers.empty() ? "" : "<" + trackers + ">", parameter.variable.sort.name());
    if (i + 1 == loop.parameters.size() && !invariant.is_true()) parameters += "{" + to_string(invariant) + "}";
    if (automaton.reorderable()) parameters += " = " + to_string(entry.arguments[i]);
  }
  const std::string header = fmt::format("{} [{}]", loop.name, parameters);
  return automaton.reorderable() ? "rec " + header : "rec=" + drawing::dot_string(header);
}

void tell_loop(Request& request, LoopId id) {
  const Automaton& automaton = request.automaton();
  const Loop& loop = automaton.loops()[id];
  const std::vector<Call> calls = calls_of(automaton, id);
  const Term inferred = inferred_for(request, loop, calls);
  request.say(fmt::format("{}, line {}", loop.name, loop.span.line), Ink::Strong);
  std::vector<std::vector<std::string>> rows{
      {"declared:", loop.invariant.is_true() ? "nothing" : to_string(loop.invariant)},
      {"inferred:",
       inferred.is_true() ? (loop.invariant.is_true() ? "nothing" : "nothing more") : to_string(inferred)}};
  if (!calls.empty() && !loop.parameters.empty()) {
    const Iteration& entry = automaton.transition(calls.front().first).iterations[calls.front().second];
    rows.push_back({"to paste:", header_of(automaton, loop, entry, conjoin({loop.invariant, inferred}))});
  }
  request.table(rows);
}

}  // namespace

void run_invariant(Request& request) {
  const Automaton& automaton = request.automaton();
  const Phrase& name = request.arguments;
  const std::vector<std::string> names = loop_names(automaton);
  if (name.empty() ? names.empty() : std::ranges::count(names, name.text()) == 0) {
    name.reject(
        fmt::format("{} has no loop {}with parameters", automaton.name(), name.empty() ? "" : "'" + name.text() + "' "),
        suggestion(name.view(), names, "the loops with parameters are"));
  }
  for (LoopId id = 0; id < automaton.loops().size(); ++id) {
    const Loop& loop = automaton.loops()[id];
    if (loop.kind == Loop::Recursion && (name.empty() || loop.name == name.view())) tell_loop(request, id);
  }
}

}  // namespace pavane::repl
