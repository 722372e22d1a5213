#include "codegen/tables/readable.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <utility>

namespace pavane::codegen {
namespace {

// Keeps the output linear in the length of the protocol.
constexpr std::size_t kMostFields = 100;

// Oldest first.
using Held = std::vector<Variable>;

void forget(Held& held, const std::string& name) {
  std::erase_if(held, [&](const Variable& variable) { return variable.name == name; });
}

void hold(Held& held, const Variable& variable) {
  forget(held, variable.name);
  held.push_back(variable);
}

class ReadableFinder {
 public:
  ReadableFinder(const Automaton& automaton, RoleTable& table)
      : automaton_(automaton),
        role_(automaton.find_role(table.role).value()),
        table_(table),
        held_(table.states.size()) {
    for (const Loop& loop : automaton.loops()) {
      for (const LoopParameter& parameter : loop.parameters) parameters_.insert(parameter.variable);
    }
  }

  void run() {
    Held initial;
    for (const Update& parameter : table_.reveals) hold(initial, parameter.variable);
    arrive(table_.initial, initial);
    for (; !work_.empty(); work_.pop_front()) {
      const TableState& state = table_.states[work_.front()];
      Held held = *held_[work_.front()];
      for (const Offer& offer : state.offers) {
        for (const Branch& branch : offer.branches) arrive(branch.target, after(held, offer, branch));
      }
      // The others may have gone round a loop again before they ended.
      std::erase_if(held, [&](const Variable& variable) { return parameters_.contains(variable); });
      if (table_.may_end(state)) arrive(table_.done, held);
    }
    for (std::size_t state = 0; state < held_.size(); ++state) {
      table_.states[state].readable = held_[state].value_or(Held{});
    }
  }

 private:
  // The loops whose parameters may be set by a branch, or after it before the role next takes part.
  const std::set<LoopId>& loops_passed(const Branch& branch) {
    const auto [entry, fresh] = loops_passed_.try_emplace(&branch);
    if (!fresh || parameters_.empty()) return entry->second;
    std::set<StateId> seen;
    for (std::vector<TransitionId> steps = branch.origins; !steps.empty();) {
      const Transition& step = automaton_.transition(steps.back());
      steps.pop_back();
      for (const Iteration& iteration : step.iterations) entry->second.insert(iteration.loop);
      if (!seen.insert(step.target).second) continue;
      for (const TransitionId next : automaton_.outgoing(step.target)) {
        if (!automaton_.transition(next).involves(role_)) steps.push_back(next);
      }
    }
    return entry->second;
  }

  Held after(Held held, const Offer& offer, const Branch& branch) {
    for (std::size_t i = 0; i < offer.fields.size(); ++i) {
      if (offer.fields[i].name != "_" + std::to_string(i + 1)) hold(held, offer.fields[i]);
    }
    for (const LoopId loop : loops_passed(branch)) {
      for (const LoopParameter& parameter : automaton_.loops()[loop].parameters) forget(held, parameter.variable.name);
    }
    for (const Update& parameter : branch.reveals) hold(held, parameter.variable);
    const auto is_field = [&](const Variable& variable) { return !parameters_.contains(variable); };
    while (std::cmp_greater(std::ranges::count_if(held, is_field), kMostFields)) {
      held.erase(std::ranges::find_if(held, is_field));
    }
    return held;
  }

  void arrive(std::size_t state, const Held& held) {
    const auto missing = [&](const Variable& variable) { return std::ranges::find(held, variable) == held.end(); };
    if (!held_[state]) {
      held_[state] = held;
    } else if (std::erase_if(*held_[state], missing) == 0) {
      return;
    }
    work_.push_back(state);
  }

  const Automaton& automaton_;
  RoleId role_;
  RoleTable& table_;
  std::set<Variable> parameters_;
  std::vector<std::optional<Held>> held_;
  std::deque<std::size_t> work_;
  std::map<const Branch*, std::set<LoopId>> loops_passed_;
};

}  // namespace

void find_readable(const Automaton& automaton, RoleTable& table) { ReadableFinder(automaton, table).run(); }

}  // namespace pavane::codegen
