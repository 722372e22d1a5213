#include "repl/names.hpp"

#include <algorithm>
#include <set>

namespace pavane::repl {

std::vector<std::string> tags_of(const Automaton& automaton, const std::vector<TransitionId>& transitions) {
  std::set<std::string> seen{""};
  std::vector<std::string> tags;
  for (const TransitionId id : transitions) {
    if (seen.insert(automaton.interaction(id).tag).second) tags.push_back(automaton.interaction(id).tag);
  }
  return tags;
}

std::vector<std::string> loop_names(const Automaton& automaton) {
  std::set<std::string> seen;
  std::vector<std::string> names;
  for (const Loop& loop : automaton.loops()) {
    if (loop.kind == Loop::Recursion && seen.insert(loop.name).second) names.push_back(loop.name);
  }
  return names;
}

std::vector<Variable> all_variables(const Automaton& automaton) {
  std::set<std::string> seen;
  std::vector<Variable> variables;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    for (Variable& variable : bound_by(automaton, id)) {
      if (seen.insert(variable.name).second) variables.push_back(std::move(variable));
    }
  }
  return variables;
}

std::vector<TransitionId> all_messages(const Automaton& automaton) {
  std::vector<TransitionId> messages;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (automaton.transition(id).interaction) messages.push_back(id);
  }
  std::ranges::stable_sort(messages, {}, [&](TransitionId id) {
    return std::pair(automaton.interaction(id).span.line, automaton.interaction(id).span.column);
  });
  return messages;
}

std::vector<TransitionId> messages_from(const Automaton& automaton, StateId state) {
  std::vector<TransitionId> messages = automaton.outgoing(state);
  std::erase_if(messages, [&](TransitionId id) { return !automaton.transition(id).interaction; });
  return messages;
}

std::vector<Variable> bound_by(const Automaton& automaton, TransitionId transition) {
  std::vector<Variable> variables;
  for (const Iteration& iteration : automaton.transition(transition).iterations) {
    for (const LoopParameter& each : automaton.loops()[iteration.loop].parameters) variables.push_back(each.variable);
  }
  if (const auto& message = automaton.transition(transition).interaction) {
    variables.insert(variables.end(), message->payload.begin(), message->payload.end());
  }
  return variables;
}

std::vector<Variable> bound_before(const Automaton& automaton, StateId state) {
  std::vector<Variable> variables;
  std::set<std::string> named;
  std::set<StateId> seen{state};
  std::vector<StateId> queue{state};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const TransitionId id : automaton.incoming(queue[next])) {
      const std::vector<Variable> bound = bound_by(automaton, id);
      std::copy_if(bound.rbegin(), bound.rend(), std::back_inserter(variables),
                   [&](const Variable& variable) { return named.insert(variable.name).second; });
      if (seen.insert(automaton.transition(id).source).second) queue.push_back(automaton.transition(id).source);
    }
  }
  return variables;
}

bool bound_on_every_path(const Automaton& automaton, StateId state, const Variable& variable) {
  std::set<StateId> seen{state};
  for (std::vector<StateId> work{state}; !work.empty();) {
    const StateId next = work.back();
    work.pop_back();
    if (next == automaton.initial()) return false;
    for (const TransitionId id : automaton.incoming(next)) {
      const std::vector<Variable> bound = bound_by(automaton, id);
      const auto last =
          std::find_if(bound.rbegin(), bound.rend(), [&](const Variable& v) { return v.name == variable.name; });
      if (last != bound.rend()) {
        if (last->sort != variable.sort) return false;
      } else if (seen.insert(automaton.transition(id).source).second) {
        work.push_back(automaton.transition(id).source);
      }
    }
  }
  return true;
}

}  // namespace pavane::repl
