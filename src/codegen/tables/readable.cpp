#include "codegen/tables/readable.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

#include "support/limits/output.hpp"

namespace pavane::codegen {
namespace {

// Oldest first.
using Held = std::vector<ValueId>;

class ReadableFinder {
 public:
  ReadableFinder(const Automaton& automaton, RoleTable& table)
      : automaton_(automaton),
        role_(automaton.find_role(table.role).value()),
        table_(table),
        reached_(table.states.size()) {
    for (const Loop& loop : automaton.loops()) {
      for (const LoopParameter& parameter : loop.parameters) id_of(parameter.variable);
    }
    parameters_ = table_.values.size();
  }

  void run(const Deadline& deadline) {
    Held initial;
    for (const Update& parameter : table_.reveals) hold(initial, parameter.variable);
    arrive(table_.initial, initial);
    for (; !work_.empty(); work_.pop_front()) {
      deadline.throw_if_passed();
      const TableState& state = table_.states[work_.front()];
      Held held = state.readable;
      for (const Offer& offer : state.offers) {
        for (const Branch& branch : offer.branches) arrive(branch.target, after(held, offer, branch));
      }
      if (state.fork) open_arms(work_.front());
      for (const std::size_t fork : state.ends_arm ? forks_ending_at_[work_.front()] : std::set<std::size_t>())
        join_arms(fork);
      // The others may have gone round a loop again before they ended.
      std::erase_if(held, [&](ValueId id) { return id < parameters_; });
      if (table_.may_end(state)) arrive(table_.done, held);
    }
  }

 private:
  ValueId id_of(const Variable& variable) {
    std::vector<ValueId>& namesakes = ids_[variable.name];
    const auto known = std::ranges::find(namesakes, variable, [&](ValueId id) { return table_.values[id]; });
    if (known != namesakes.end()) return *known;
    table_.values.push_back(variable);
    return namesakes.emplace_back(static_cast<ValueId>(table_.values.size() - 1));
  }

  void forget(Held& held, const std::string& name) {
    for (const ValueId id : ids_[name]) std::erase(held, id);
  }

  void hold(Held& held, const Variable& variable) {
    forget(held, variable.name);
    held.push_back(id_of(variable));
  }

  // The loops whose parameters may be set by a branch, or after it before the role next takes part.
  const std::set<LoopId>& loops_passed(const Branch& branch) {
    const auto [entry, fresh] = loops_passed_.try_emplace(&branch);
    if (!fresh || parameters_ == 0) return entry->second;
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
      const Variable& field = offer.fields[i];
      if (const std::string* alias = offer.alias_of(field)) hold(held, {*alias, field.sort});
      const bool is_members_copy = has_index(field.name) && field.name.ends_with("_" + offer.to);
      if (field.name != "_" + std::to_string(i + 1) && !is_members_copy) hold(held, field);
    }
    for (const LoopId loop : loops_passed(branch)) {
      for (const LoopParameter& parameter : automaton_.loops()[loop].parameters) forget(held, parameter.variable.name);
    }
    for (const Update& parameter : branch.reveals) hold(held, parameter.variable);
    const auto is_field = [&](ValueId id) { return id >= parameters_; };
    auto fields = static_cast<std::size_t>(std::ranges::count_if(held, is_field));
    for (; fields > limits::output::kReadableFields; --fields) held.erase(std::ranges::find_if(held, is_field));
    return held;
  }

  void open_arms(std::size_t state) {
    const Held held = table_.states[state].readable;
    for (const Fork::Arm& arm : table_.states[state].fork->arms) {
      forks_ending_at_[arm.end].insert(state);
      arrive(arm.start.target, after(held, {}, arm.start));
    }
    join_arms(state);
  }

  // It holds what no arm has lost, and what just one arm has gained.
  void join_arms(std::size_t state) {
    const Fork& fork = *table_.states[state].fork;
    if (!std::ranges::all_of(fork.arms, [&](const Fork::Arm& arm) -> bool { return reached_[arm.end]; })) return;
    Held held = table_.states[state].readable;
    std::map<ValueId, std::size_t> arms_with;
    for (const Fork::Arm& arm : fork.arms) {
      for (const ValueId id : table_.states[arm.end].readable) ++arms_with[id];
    }
    std::erase_if(held, [&](ValueId id) { return std::exchange(arms_with[id], 0) < fork.arms.size(); });
    for (const auto& [id, count] : arms_with) {
      if (count == 1) hold(held, Variable(table_.values[id]));
    }
    arrive(fork.join.target, after(held, {}, fork.join));
  }

  void arrive(std::size_t state, const Held& held) {
    Held& readable = table_.states[state].readable;
    if (!reached_[state]) {
      readable = held;
    } else if (std::erase_if(readable, [&](ValueId id) { return std::ranges::count(held, id) == 0; }) == 0) {
      return;
    }
    reached_[state] = true;
    work_.push_back(state);
  }

  const Automaton& automaton_;
  RoleId role_;
  RoleTable& table_;
  std::unordered_map<std::string, std::vector<ValueId>> ids_;  // by name, one for each sort
  std::size_t parameters_ = 0;                                 // loop parameters have the first ids
  std::vector<bool> reached_;
  std::deque<std::size_t> work_;
  std::map<std::size_t, std::set<std::size_t>> forks_ending_at_;
  std::map<const Branch*, std::set<LoopId>> loops_passed_;
};

}  // namespace

void find_readable(const Automaton& automaton, RoleTable& table, const Deadline& deadline) {
  ReadableFinder(automaton, table).run(deadline);
}

std::optional<ReadableShift> readable_shift(const Table& table, std::size_t state) {
  constexpr std::size_t kMostStatesInFull = 500;
  // Each such state has its list in full, since the compiler follows a chain of shifts by recursion.
  constexpr std::size_t kStatesBetweenFull = 12;
  if (table.states.size() <= kMostStatesInFull || state % kStatesBetweenFull == 0) return std::nullopt;
  const std::span before(table.states[state - 1].readable);
  const std::span own(table.states[state].readable);
  if (own.empty()) return std::nullopt;
  const auto dropped = static_cast<std::size_t>(std::ranges::find(before, own.front()) - before.begin());
  const std::size_t kept = before.size() - dropped;
  if (kept == 0 || kept > own.size() || !std::ranges::equal(before.last(kept), own.first(kept))) return std::nullopt;
  return ReadableShift{before.first(dropped), own.subspan(kept)};
}

}  // namespace pavane::codegen
