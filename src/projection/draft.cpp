#include "projection/draft.hpp"

#include <algorithm>

#include "logic/simplify.hpp"

namespace pavane::projection {
namespace {

constexpr std::size_t kDropped = SIZE_MAX;

// For each state, which of its registers some guard or parameter depends on.
std::vector<std::vector<bool>> registers_in_use(const Draft& draft) {
  std::vector<std::vector<bool>> used;
  std::vector<std::vector<std::pair<LocalStateId, const DraftEdge*>>> incoming(draft.states.size());
  std::vector<std::pair<LocalStateId, std::size_t>> work;
  const auto use = [&](LocalStateId state, const Term& term) {
    for (const Variable& symbol : symbols_in(term, is_register)) work.emplace_back(state, register_index(symbol));
  };
  for (LocalStateId id = 0; id < draft.states.size(); ++id) {
    const DraftState& state = draft.states[id];
    used.emplace_back(state.registers.size());
    for (std::size_t index = 0; index < state.registers.size(); ++index) {
      if (state.registers[index].parameter) work.emplace_back(id, index);
    }
    for (const DraftEdge& edge : state.edges) {
      incoming[edge.target].emplace_back(id, &edge);
      use(id, edge.guard);
    }
  }
  while (!work.empty()) {
    const auto [state, index] = work.back();
    work.pop_back();
    if (used[state][index]) continue;
    used[state][index] = true;
    for (const auto& [source, edge] : incoming[state]) use(source, edge->arguments[index]);
  }
  return used;
}

class Renumbering {
 public:
  explicit Renumbering(const Draft& draft)
      : old_(draft), used_(registers_in_use(draft)), numbers_(draft.states.size()), order_(draft.states.size()) {}

  Draft result() {
    result_.start = renumbered(old_.start, {});
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const LocalStateId source = queue_[next];
      std::vector<std::size_t> positions(used_[source].size(), kDropped);
      for (std::size_t at = 0; at < order_[source].size(); ++at) positions[order_[source][at]] = at;
      for (const DraftEdge& edge : old_.states[source].edges) {
        DraftEdge moved = renumbered(edge, positions);
        result_.states[next].edges.push_back(std::move(moved));
      }
    }
    return std::move(result_);
  }

 private:
  // Stored values are older than the payload, and that is older than a constant.
  static std::pair<int, std::size_t> birth(const Term& argument) {
    std::optional<std::pair<int, std::size_t>> oldest;
    for (const Variable& symbol : free_variables(argument)) {
      const auto born =
          is_register(symbol) ? std::pair(0, register_index(symbol)) : std::pair(1, payload_index(symbol));
      oldest = std::min(oldest.value_or(born), born);
    }
    return oldest.value_or(std::pair(2, 0));
  }

  void discover(LocalStateId state, const std::vector<Term>& arguments) {
    numbers_[state] = queue_.size();
    queue_.push_back(state);
    std::vector<std::pair<std::pair<int, std::size_t>, std::size_t>> by_birth;
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (used_[state][index]) by_birth.emplace_back(birth(arguments[index]), index);
    }
    std::ranges::sort(by_birth);
    std::vector<std::size_t>& order = order_[state];
    for (const auto& [born, index] : by_birth) order.push_back(index);
    follow_namesakes(order, old_.states[state].registers);
    DraftState& added = result_.states.emplace_back(DraftState{old_.states[state].final});
    for (const std::size_t index : order) added.registers.push_back(old_.states[state].registers[index]);
  }

  // States that store the same names do so in one order, however they were reached.
  void follow_namesakes(std::vector<std::size_t>& order, const std::vector<Register>& registers) {
    if (order.size() < 2) return;
    std::map<std::string, std::size_t> positions;
    for (const std::size_t index : order) positions.try_emplace(registers[index].name, positions.size());
    std::string names;
    for (const auto& [name, position] : positions) names += name + ' ';
    const auto& first = first_orders_.try_emplace(names, std::move(positions)).first->second;
    std::ranges::stable_sort(order, {}, [&](std::size_t index) { return first.at(registers[index].name); });
  }

  DraftEdge renumbered(DraftEdge edge, const std::vector<std::size_t>& positions) {
    const auto moved = [&](const Term& term) {
      const Term result = renamed(term, is_register, [&](const Variable& symbol) {
        return register_symbol(positions[register_index(symbol)], symbol.sort);
      });
      return result == term ? term : simplify(result);
    };
    edge.guard = moved(edge.guard);
    std::vector<Term> arguments = std::exchange(edge.arguments, {});
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (used_[edge.target][index]) arguments[index] = moved(arguments[index]);
    }
    if (!numbers_[edge.target]) discover(edge.target, arguments);
    for (const std::size_t index : order_[edge.target]) edge.arguments.push_back(arguments[index]);
    edge.target = numbers_[edge.target].value();
    return edge;
  }

  const Draft& old_;
  std::vector<std::vector<bool>> used_;
  std::vector<std::optional<LocalStateId>> numbers_;
  std::vector<std::vector<std::size_t>> order_;  // each state's registers that stay, by their old numbers
  std::map<std::string, std::map<std::string, std::size_t>> first_orders_;
  std::vector<LocalStateId> queue_;
  Draft result_;
};

}  // namespace

std::set<std::string> Draft::approximations() const {
  std::set<std::string> all = start.approximations;
  for (const DraftState& state : states) {
    for (const DraftEdge& edge : state.edges) all.insert(edge.approximations.begin(), edge.approximations.end());
  }
  return all;
}

std::size_t Draft::size_of_guards() const {
  std::size_t size = 0;
  for (const DraftState& state : states) {
    for (const DraftEdge& edge : state.edges) size += edge.guard.is_true() ? 0 : edge.guard.size();
  }
  return size;
}

// The first pass may count a read by a state that it then drops.
void tidy(Draft& draft) {
  const std::size_t states = draft.states.size();
  draft = Renumbering(draft).result();
  if (draft.states.size() < states) draft = Renumbering(draft).result();
}

const std::vector<Variable>& written_payload(const std::set<TransitionId>& origins, const Automaton& automaton) {
  const auto unnamed = [&](TransitionId id) {
    return std::ranges::count_if(automaton.interaction(id).payload,
                                 [](const Variable& variable) { return variable.name.starts_with('_'); });
  };
  return automaton.interaction(*std::ranges::min_element(origins, {}, unnamed)).payload;
}

}  // namespace pavane::projection
