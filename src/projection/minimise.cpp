// Partition refinement. Two states stay together while, for each label, block and update, their guards are equivalent
// with payloads and registers paired by position.
#include <algorithm>
#include <numeric>

#include "logic/simplify.hpp"
#include "projection/draft.hpp"

namespace pavane::projection {
namespace {

// What an edge does, its guard aside.
using Effect = std::tuple<LabelId, std::size_t, std::vector<std::size_t>>;

class Effects {
 public:
  Effect of(const DraftEdge& edge, std::size_t target) {
    std::vector<std::size_t> arguments;
    arguments.reserve(edge.arguments.size());
    for (const Term& argument : edge.arguments) {
      arguments.push_back(numbers_.try_emplace(argument, numbers_.size()).first->second);
    }
    return {edge.label, target, std::move(arguments)};
  }

 private:
  std::unordered_map<Term, std::size_t> numbers_;
};

class Partition {
 public:
  Partition(const Draft& draft, const Automaton& automaton, Reasoner& reasoner)
      : draft_(draft), automaton_(automaton), reasoner_(reasoner), incoming_(draft.states.size()) {
    std::map<std::pair<bool, std::vector<std::pair<Sort, bool>>>, std::size_t> shapes;
    for (LocalStateId id = 0; id < draft.states.size(); ++id) {
      std::vector<std::pair<Sort, bool>> registers;
      for (const Register& each : draft.states[id].registers) registers.emplace_back(each.sort, each.parameter);
      const auto [entry, fresh] = shapes.try_emplace({draft.states[id].final, std::move(registers)}, blocks_.size());
      if (fresh) blocks_.emplace_back();
      blocks_[entry->second].insert(id);
      block_of_.push_back(entry->second);
      for (const DraftEdge& edge : draft.states[id].edges) incoming_[edge.target].emplace_back(id, &edge);
    }
  }

  // For each state, the first of its block. Guards are looked at only once labels have done all they can.
  std::vector<LocalStateId> representatives() {
    for (const bool with_guards : {false, true}) {
      for (LocalStateId id = 0; id < block_of_.size(); ++id) stale_[block_of_[id]].insert(id);
      refine(with_guards);
    }
    for (std::size_t block = 0, count = blocks_.size(); block < count; ++block) separate_rivals(block);
    refine(true);
    std::vector<LocalStateId> first;
    first.reserve(block_of_.size());
    for (const std::size_t block : block_of_) first.push_back(*blocks_[block].begin());
    return first;
  }

 private:
  using Signature = std::map<Effect, std::size_t>;
  using Group = std::vector<LocalStateId>;

  Signature signature(LocalStateId state, bool with_guards, AssertionClasses& classes) {
    std::map<Effect, std::vector<Term>> guards;
    for (const DraftEdge& edge : draft_.states[state].edges) {
      guards[effects_.of(edge, block_of_[edge.target])].push_back(edge.guard);
    }
    Signature result;
    for (const auto& [effect, all] : guards) result[effect] = with_guards ? classes.number(disjoin(all), reasoner_) : 0;
    return result;
  }

  // The states of a block that are not stale still agree, so one of them speaks for all.
  void refine(bool with_guards) {
    while (!stale_.empty()) {
      reasoner_.deadline().throw_if_passed();
      const auto next = stale_.extract(stale_.begin());
      const std::set<LocalStateId>& stale = next.mapped();
      const std::set<LocalStateId>& block = blocks_[next.key()];
      if (block.size() == 1) continue;
      AssertionClasses classes;
      std::map<Signature, Group> groups;
      for (const LocalStateId state : stale) groups[signature(state, with_guards, classes)].push_back(state);
      const auto fresh = std::ranges::find_if(block, [&](LocalStateId state) { return !stale.contains(state); });
      const auto size = [](const auto& entry) { return entry.second.size(); };
      groups.erase(fresh != block.end() ? signature(*fresh, with_guards, classes)
                                        : Signature(std::ranges::max_element(groups, {}, size)->first));
      std::vector<Group> leaving;
      leaving.reserve(groups.size());
      for (auto& [key, group] : groups) leaving.push_back(std::move(group));
      move_out(leaving);
    }
  }

  void move_out(const std::vector<Group>& groups) {
    for (const Group& group : groups) {
      for (const LocalStateId state : group) {
        blocks_[block_of_[state]].erase(state);
        if (const auto old = stale_.find(block_of_[state]); old != stale_.end() && old->second.erase(state) > 0) {
          stale_[blocks_.size()].insert(state);
        }
        block_of_[state] = blocks_.size();
      }
      blocks_.emplace_back(group.begin(), group.end());
    }
    for (const Group& group : groups) {
      for (const LocalStateId state : group) {
        for (const auto& [source, edge] : incoming_[state]) stale_[block_of_[source]].insert(source);
      }
    }
  }

  // Whether the role binds the name on the shortest way to the state.
  bool in_scope(const std::string& name, LocalStateId state) const {
    for (; state != 0; state = incoming_[state][0].first) {
      const auto& payload = written_payload(incoming_[state][0].second->origins, automaton_);
      if (std::ranges::count(payload, name, &Variable::name) > 0) return true;
    }
    return false;
  }

  // Renaming never swaps two values that are both in scope: `z = x` is not `z = y` after a message that had both.
  bool rivals(LocalStateId one, LocalStateId other) const {
    for (std::size_t index = 0; index < draft_.states[one].registers.size(); ++index) {
      const std::string& left = draft_.states[one].registers[index].name;
      const std::string& right = draft_.states[other].registers[index].name;
      if (left != right && (in_scope(left, other) || in_scope(right, one))) return true;
    }
    return false;
  }

  void separate_rivals(std::size_t block) {
    std::vector<Group> groups;
    for (const LocalStateId state : blocks_[block]) {
      const auto fits = std::ranges::find_if(groups, [&](const Group& group) { return !rivals(group[0], state); });
      (fits == groups.end() ? groups.emplace_back() : *fits).push_back(state);
    }
    groups.erase(groups.begin());
    move_out(groups);
  }

  const Draft& draft_;
  const Automaton& automaton_;
  Reasoner& reasoner_;
  Effects effects_;
  std::vector<std::vector<std::pair<LocalStateId, const DraftEdge*>>> incoming_;
  std::vector<std::size_t> block_of_;
  std::vector<std::set<LocalStateId>> blocks_;
  std::map<std::size_t, std::set<LocalStateId>> stale_;  // by block: the states with a successor that has moved
};

void absorb(DraftEdge& edge, const DraftEdge& other) {
  edge.origins.insert(other.origins.begin(), other.origins.end());
  edge.approximations.insert(other.approximations.begin(), other.approximations.end());
}

std::map<Effect, std::vector<DraftEdge*>> by_effect(DraftState& state, Effects& effects) {
  std::map<Effect, std::vector<DraftEdge*>> found;
  for (DraftEdge& edge : state.edges) found[effects.of(edge, edge.target)].push_back(&edge);
  return found;
}

void absorb(DraftState& state, const DraftState& other, Reasoner& reasoner) {
  for (std::size_t index = 0; index < state.registers.size(); ++index) {
    Register& stored = state.registers[index];
    stored.current = stored.current && other.registers[index].current && stored.name == other.registers[index].name;
  }
  Effects effects;
  auto own = by_effect(state, effects);
  for (const DraftEdge& edge : other.edges) {
    const std::vector<DraftEdge*>& alike = own[effects.of(edge, edge.target)];
    for (DraftEdge* each : alike) {
      if (alike.size() == 1 || reasoner.possible(conjoin({each->guard, edge.guard}))) absorb(*each, edge);
    }
  }
}

// Edges with one effect become one if they come from equivalent labels. Labels that were written apart stay apart.
bool merge_edges(DraftState& state, const Automaton& automaton, Reasoner& reasoner) {
  if (state.edges.size() < 2) return false;
  Effects effects;
  for (const auto& [effect, edges] : by_effect(state, effects)) {
    if (edges.size() == 1) continue;
    AssertionClasses written;
    std::map<std::size_t, DraftEdge*> holders;
    for (DraftEdge* edge : edges) {
      DraftEdge* holder = edge;
      for (const TransitionId origin : std::set(edge->origins)) {
        const Term label = renamed(automaton.guard(origin), std::not_fn(is_payload), global_symbol);
        DraftEdge* other = holders.try_emplace(written.number(label, reasoner), holder).first->second;
        if (other == holder) continue;
        if (other > holder) std::swap(other, holder);
        absorb(*other, *holder);
        other->guard = simplify(disjoin({other->guard, std::exchange(holder->guard, Term::boolean(false))}));
        for (auto& entry : holders) entry.second = entry.second == holder ? other : entry.second;
        holder = other;
      }
    }
  }
  return std::erase_if(state.edges, [](const DraftEdge& edge) { return edge.guard.is_false(); }) > 0;
}

}  // namespace

bool minimise(Draft& draft, const Automaton& automaton, Reasoner& reasoner) {
  const std::vector<LocalStateId> first = Partition(draft, automaton, reasoner).representatives();
  for (DraftState& state : draft.states) {
    for (DraftEdge& edge : state.edges) edge.target = first[edge.target];
  }
  bool merged = false;
  for (LocalStateId id = 0; id < first.size(); ++id) {
    if (first[id] == id) continue;
    absorb(draft.states[first[id]], draft.states[id], reasoner);
    draft.states[id].edges.clear();
    merged = true;
  }
  for (DraftState& state : draft.states) merged = merge_edges(state, automaton, reasoner) || merged;
  if (merged) tidy(draft);
  return merged;
}

}  // namespace pavane::projection
