#include "projection/determinise.hpp"

#include <algorithm>
#include <deque>

#include "logic/simplify.hpp"
#include "projection/memory.hpp"
#include "projection/offers.hpp"
#include "projection/sure_sends.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

constexpr Closure::Settings kStoring{.name_parameters = true, .exact_rounds = limits::projection::kSilentRounds};
constexpr Closure::Settings kByValue{.name_parameters = false,
                                     .exact_rounds = limits::projection::kSilentRoundsByValue};
constexpr Closure::Settings kLenient{.name_parameters = true, .exact_rounds = 1};

class Subsets {
 public:
  Subsets(const RoleGraph& graph, Reasoner& reasoner, Closure& closure, const Policy& policy)
      : graph_(graph), reasoner_(reasoner), closure_(closure), policy_(policy) {}

  // False if it outgrew `budget`, or went by value and was not exact.
  bool explore(std::size_t budget) {
    const std::vector<DraftEdge> starts = edges_for({0, {}, {}, {{graph_.automaton().initial()}}}, std::nullopt);
    draft_.start = starts.at(0);
    for (LocalStateId id = 0; id < nodes_.size(); ++id) {
      if (nodes_.size() > budget + 4 * graph_.automaton().transitions().size()) return false;
      if (policy_.by_value && (approximate_ || has_spent(limits::projection::kWorkOnValues))) return false;
      if (has_spent(limits::projection::kWorkOnBounds) && give_up_bounds()) return false;
      if (!nodes_[id].abandoned) expand(id);
      // Only their number is needed from here on, and a long protocol has very many nodes.
      nodes_[id].possibility_count = std::exchange(nodes_[id].memory.possibilities, {}).size();
    }
    return !(policy_.by_value && approximate_);
  }

  // The states whose beliefs did not settle. Unless there is none, the draft is incomplete.
  const std::set<StateId>& unsettled() const { return unsettled_; }

  // A role knows a parameter at a global state only if it does so in every local state that this is part of.
  Draft draft() {
    std::set<std::pair<StateId, std::string>> unknown;
    for (const Node& node : nodes_) {
      for (const auto& [state, symbol, held_in] : node.memory.parameters) {
        if (!held_in) unknown.emplace(state, symbol);
      }
    }
    for (LocalStateId id = 0; id < nodes_.size(); ++id) {
      const Memory& memory = nodes_[id].memory;
      std::vector<std::size_t> holders(memory.registers.size());
      for (const auto& [state, symbol, held_in] : memory.parameters) {
        if (!held_in) continue;
        Register& stored = draft_.states[id].registers[*held_in];
        stored.parameter = stored.parameter || !unknown.contains({state, symbol});
        stored.current = ++holders[*held_in] == nodes_[id].possibility_count;
      }
    }
    return std::move(draft_);
  }

  // Whether each send is sure to be allowed, wherever the message before it may have left the protocol. The real run is
  // at one of those places, since the beliefs allow too much and never too little.
  bool sends_are_sure() {
    SureSends sure(graph_, reasoner_);
    const auto earlier = [](const Term& term) { return renamed(term, is_payload, given_symbol); };
    for (const auto& [arrival, outcomes] : arrivals_) {
      for (const DraftEdge& send : draft_.states[arrival.target].edges) {
        if (!graph_.sends(send.label)) continue;
        const Term allowed = substitute(send.guard, [&, &arrival = arrival](const Variable& symbol) {
          return is_register(symbol) ? std::optional(earlier(arrival.arguments[register_index(symbol)])) : std::nullopt;
        });
        for (const auto& [state, belief] : outcomes) {
          const Belief before = rewritten(belief, earlier);
          if (!reasoner_.implies(conjoin({earlier(arrival.guard), before.condition(), allowed}),
                                 sure.at(state, before.known, send.label)))
            return false;
        }
      }
    }
    return true;
  }

 private:
  // The number of each possibility's belief, and the sorts of the registers.
  using Variant = std::pair<std::vector<std::size_t>, std::vector<Sort>>;
  // The local states that have the same global states.
  using Variants = std::map<Variant, LocalStateId>;

  struct Node {
    Memory memory;
    std::optional<LocalStateId> parent;
    const Variants* variants;
    const Variant* variant;
    bool abandoned = false;
    std::size_t possibility_count = 0;
  };

  bool has_spent(std::size_t work) const {
    return reasoner_.work() - work_at_start_ >
           work + limits::projection::kRefiningWorkForEachTransition * graph_.automaton().transitions().size();
  }

  // False if none are stored.
  bool give_up_bounds() {
    bool stored = false;
    for (const auto& [state, detail] : policy_.details) {
      if (detail == Detail::Bounds) unsettled_.insert(state);
      stored = stored || detail == Detail::Bounds;
    }
    return stored;
  }

  void expand(LocalStateId id) {
    for (const Offer& whole : offers_from(nodes_[id].memory.possibilities, graph_, reasoner_)) {
      for (const Offer& offer : policy_.by_value ? split_by_value(whole, graph_, reasoner_) : std::vector{whole}) {
        for (DraftEdge& edge : edges_for(offer, id)) draft_.states[id].edges.push_back(std::move(edge));
      }
    }
  }

  std::vector<DraftEdge> edges_for(const Offer& offer, std::optional<LocalStateId> source) {
    const bool final = std::ranges::any_of(offer.outcomes, [&](const Possibility& p) { return graph_.final(p.state); });
    const SymbolNames names = [&](const Variable& symbol) {
      return is_payload(symbol) ? written_payload(offer.origins, graph_.automaton())[payload_index(symbol)].name
                                : nodes_[source.value()].memory.registers[register_index(symbol)].name;
    };
    std::vector<DraftEdge> edges;
    decide(closure_.of(offer.outcomes), offer.guard, {}, 0, [&](const Frontier& frontier, const Term& guard) {
      Memory memory = memorise(frontier, names, policy_, graph_, reasoner_);
      DraftEdge edge{offer.label, 0, guard, {}, offer.origins, memory.approximations};
      approximate_ = approximate_ || !edge.approximations.empty();
      for (const NamedTerm& stored : memory.registers) edge.arguments.push_back(stored.value);
      edge.target = state_for(std::move(memory), final, source);
      if (reasoner_.is_lenient()) arrivals_.emplace_back(edge, offer.outcomes);
      edges.push_back(std::move(edge));
    });
    return edges;
  }

  // Calls `emit` for each side of the conditions that decide what to store.
  void decide(const Frontier& frontier, const Term& guard, const Term& decided, int depth,
              const std::function<void(const Frontier&, const Term&)>& emit) {
    const auto condition = depth < limits::projection::kDecisions
                               ? deciding_condition(frontier, policy_, graph_, reasoner_)
                               : std::nullopt;
    if (!condition) return emit(frontier, guard);
    for (const Term& side : {*condition, negate(*condition)}) {
      const Term narrower = simplify(conjoin({guard, frontier.spelt_out(side)}));
      if (!reasoner_.possible(narrower)) continue;
      const Term assumed = conjoin({decided, side});
      Frontier narrowed = frontier;
      for (Possibility& each : narrowed.possibilities) {
        each.belief = Belief::of(each.belief.known, reasoner_.shorten(each.belief.rest, assumed));
      }
      std::erase_if(narrowed.possibilities, [](const Possibility& each) { return each.belief.impossible(); });
      decide(narrowed, narrower, assumed, depth + 1, emit);
    }
  }

  LocalStateId state_for(Memory memory, bool final, std::optional<LocalStateId> parent) {
    std::vector<StateId> states;
    Variant variant;
    for (const auto& [state, belief] : memory.possibilities) {
      states.push_back(state);
      variant.first.push_back(beliefs_[state].number(belief.formula(), reasoner_));
    }
    for (const NamedTerm& stored : memory.registers) variant.second.push_back(stored.value.sort());
    Variants& variants = by_states_[{final, std::move(states)}];
    const auto [entry, fresh] = variants.try_emplace(std::move(variant), nodes_.size());
    if (!fresh) return entry->second;

    DraftState& added = draft_.states.emplace_back(DraftState{final});
    for (const NamedTerm& stored : memory.registers) added.registers.push_back({stored.name, stored.value.sort()});
    Node& node = nodes_.emplace_back(Node{std::move(memory), parent, &variants, &entry->first});
    if (!policy_.by_value) node.abandoned = report_unsettled(node);
    const auto too_large = [](const Possibility& each) { return oversized(each.belief.formula()); };
    if (policy_.by_value && std::ranges::any_of(node.memory.possibilities, too_large)) approximate_ = true;
    return entry->second;
  }

  bool report_unsettled(const Node& node) {
    if (node.variants->size() <= limits::projection::kRoundsWithNewBeliefs) return false;
    std::vector<const Node*> earlier;
    for (auto at = node.parent; at; at = nodes_[*at].parent) {
      if (nodes_[*at].variants == node.variants) earlier.push_back(&nodes_[*at]);
    }
    if (earlier.size() <
        (node.variants->size() > limits::projection::kBeliefVariants ? 1 : limits::projection::kRoundsWithNewBeliefs))
      return false;
    bool reported = false;
    for (std::size_t i = 0; i < node.memory.possibilities.size(); ++i) {
      const StateId state = node.memory.possibilities[i].state;
      if (node.variant->first[i] == earlier[0]->variant->first[i] || policy_.at(state) == Detail::Outline) continue;
      unsettled_.insert(state);
      reported = true;
    }
    return reported;
  }

  const RoleGraph& graph_;
  Reasoner& reasoner_;
  Closure& closure_;
  const Policy& policy_;
  const std::size_t work_at_start_ = reasoner_.work();
  std::deque<Node> nodes_;
  std::map<StateId, AssertionClasses> beliefs_;
  std::map<std::pair<bool, std::vector<StateId>>, Variants> by_states_;
  std::set<StateId> unsettled_;
  std::vector<std::pair<DraftEdge, std::vector<Possibility>>> arrivals_;  // only for a lenient reasoner
  bool approximate_ = false;
  Draft draft_;
};

// Keeps less and less of the beliefs that do not settle, and gives the construction in which all do to `conclude`.
template <class Conclude>
auto settle(const RoleGraph& graph, Reasoner& reasoner, Closure::Settings settings, Policy policy, Conclude conclude) {
  for (Closure closure(graph, reasoner, settings);;) {
    Subsets subsets(graph, reasoner, closure, policy);
    const bool finished = subsets.explore(limits::projection::kStates);
    if (finished && subsets.unsettled().empty()) return conclude(subsets);
    if (subsets.unsettled().empty()) {
      throw GaveUp("the machine of " + graph.role_name() + " has more than " +
                   std::to_string(limits::projection::kStates) + " states");
    }
    for (const StateId state : subsets.unsettled()) {
      const Detail next = policy.at(state) == Detail::Formula ? Detail::Bounds : Detail::Outline;
      policy.details[state] = next;
    }
  }
}

}  // namespace

Draft determinise(const RoleGraph& graph, Reasoner& reasoner, bool may_invent_names) {
  return settle(graph, reasoner, kStoring, {.may_invent_names = may_invent_names},
                [](Subsets& subsets) { return subsets.draft(); });
}

LenientDraft determinise_leniently(const RoleGraph& graph, Reasoner& reasoner) {
  return settle(graph, reasoner, kLenient, {}, [&](Subsets& subsets) {
    LenientDraft result{.forgotten = reasoner.forgotten()};
    result.exact_sends = subsets.sends_are_sure();
    result.draft = subsets.draft();
    return result;
  });
}

std::optional<Draft> determinise_by_value(const RoleGraph& graph, Reasoner& reasoner) {
  Closure closure(graph, reasoner, kByValue);
  const Policy policy{.by_value = true};
  Subsets subsets(graph, reasoner, closure, policy);
  if (!subsets.explore(limits::projection::kStatesByValue)) return std::nullopt;
  return subsets.draft();
}

}  // namespace pavane::projection
