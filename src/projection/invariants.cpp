// Determinisation forgets what was true of the stored values, which keeps its states few. This pass finds it again:
// exactly along a line, and by Houdini where edges meet.
#include <algorithm>
#include <unordered_set>

#include "logic/simplify.hpp"
#include "projection/draft.hpp"
#include "projection/plain_form.hpp"
#include "solver/engine/flow_graph.hpp"
#include "solver/engine/houdini.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

TransitionSystem shape_of(const Draft& draft) {
  TransitionSystem system{std::vector<TransitionSystem::Place>(draft.states.size()), {}, draft.start.target};
  for (LocalStateId id = 0; id < draft.states.size(); ++id) {
    for (const DraftEdge& edge : draft.states[id].edges) system.edges.push_back({id, edge.target});
  }
  return system;
}

// An edge that can be taken, and what is true when it is.
struct WayIn {
  const DraftEdge* edge;
  Term premise;

  // A fact about the target's registers, in terms of the source's.
  Term before(const Term& fact) const {
    return substitute(fact,
                      [&](const Variable& symbol) { return std::optional(edge->arguments[register_index(symbol)]); });
  }

  // Facts about the target's registers; none needs a solver.
  Term consequence() const {
    const auto passing = [](const Term& term) {
      return renamed(
          term, [](const Variable&) { return true; }, passing_symbol);
    };
    Substitution copied;
    std::vector<Term> parts{passing(premise)};
    for (std::size_t index = 0; index < edge->arguments.size(); ++index) {
      const Term value = passing(edge->arguments[index]);
      const Term stored = Term::variable(register_symbol(index, value.sort()));
      if (!value.is_variable() || !copied.try_emplace(value.name(), stored).second)
        parts.push_back(equal(stored, value));
    }
    const Term body = substitute(conjoin(parts), copied);
    parts = conjuncts(simplify(exists(symbols_in(body, is_passing), body)));
    std::erase_if(parts, [](const Term& t) {
      return t.has_quantifier() || t.size() > limits::projection::kCandidateFactSize || oversized(t);
    });
    if (parts.size() > limits::projection::kCandidateFacts)
      parts.erase(parts.begin(), parts.end() - limits::projection::kCandidateFacts);
    return conjoin(parts);
  }
};

class StateFacts {
 public:
  StateFacts(const Draft& draft, Reasoner& reasoner)
      : draft_(draft),
        reasoner_(reasoner),
        graph_(shape_of(draft), reasoner.deadline()),
        facts_(draft.states.size(), Term::boolean(false)) {
    for (const DraftState& state : draft.states) {
      for (const DraftEdge& edge : state.edges) edges_.push_back(&edge);
    }
  }

  // False at a state that is never reached.
  std::vector<Term> result() {
    for (std::set<std::uint32_t> pending{0}; !pending.empty();) {
      const LocalStateId state = graph_.order()[pending.extract(pending.begin()).value()];
      const Term facts = facts_at(state);
      if (facts == facts_[state]) continue;
      facts_[state] = facts;
      for (const DraftEdge& edge : draft_.states[state].edges) pending.insert(graph_.rank(edge.target));
    }
    return std::move(facts_);
  }

 private:
  Term facts_at(LocalStateId state) {
    const bool stores = !draft_.states[state].registers.empty();
    std::vector<WayIn> arrivals;
    if (state == draft_.start.target) arrivals.push_back({&draft_.start, {}});
    for (const EdgeId id : graph_.incoming(state)) {
      if (!stores && !arrivals.empty()) break;
      const Term premise = conjoin({facts_[graph_.edge(id).source], edges_[id]->guard});
      if (reasoner_.possible(premise)) arrivals.push_back({edges_[id], premise});
    }
    if (arrivals.empty()) return facts_[state];
    if (!stores) return {};
    if (arrivals.size() == 1 && !graph_.is_head(state)) return arrivals[0].consequence();

    // A head's candidates only ever get fewer, so this ends.
    const auto earlier = at_heads_.find(state);
    std::vector<Term> facts = earlier == at_heads_.end() ? candidates(state, arrivals) : earlier->second;
    for (const WayIn& arrival : arrivals) {
      keep_implied(facts, {arrival.premise, [&](const Term& fact) { return arrival.before(fact); }},
                   [&](const Term& formula) { return reasoner_.check(formula); });
    }
    if (graph_.is_head(state)) at_heads_[state] = facts;
    return simplify(conjoin(facts));
  }

  std::vector<Term> candidates(LocalStateId state, const std::vector<WayIn>& arrivals) const {
    std::vector<Term> found;
    std::unordered_set<Term> seen;
    const auto add = [&](const std::vector<Term>& facts) {
      for (const Term& fact : facts) {
        if (found.size() < limits::projection::kCandidateFacts && seen.insert(fact).second) found.push_back(fact);
      }
    };
    add(separate_facts(arrivals.front().consequence()));
    if (arrivals.size() > 1) add(separate_facts(arrivals.back().consequence()));
    const std::size_t end = std::min(graph_.rank(state) + limits::projection::kStatesAhead, graph_.size());
    for (std::size_t rank = graph_.rank(state); rank < end && found.size() < limits::projection::kCandidateFacts;
         ++rank) {
      const LocalStateId later = graph_.order()[rank];
      if (later != state && graph_.component(later) != graph_.component(state)) break;
      for (const DraftEdge& edge : draft_.states[later].edges) {
        for (const Term& part : conjuncts(edge.guard)) {
          if (const auto fact = carried(part, later, state)) add(suggested_facts(*fact));
        }
      }
    }
    return found;
  }

  // A fact about one state's registers, about those with the same names in another.
  std::optional<Term> carried(const Term& fact, LocalStateId from, LocalStateId to) const {
    const std::vector<Register>& registers = draft_.states[to].registers;
    Substitution moved;
    for (const Variable& symbol : free_variables(fact)) {
      if (!is_register(symbol)) return std::nullopt;
      const std::string& name = draft_.states[from].registers[register_index(symbol)].name;
      const auto same = std::ranges::find(registers, name, &Register::name);
      if (same == registers.end() || same->sort != symbol.sort) return std::nullopt;
      moved[symbol.name] = Term::variable(register_symbol(same - registers.begin(), symbol.sort));
    }
    return from == to ? fact : substitute(fact, moved);
  }

  const Draft& draft_;
  Reasoner& reasoner_;
  FlowGraph graph_;
  std::vector<const DraftEdge*> edges_;  // numbered as the graph's
  std::vector<Term> facts_;
  std::map<LocalStateId, std::vector<Term>> at_heads_;
};

}  // namespace

void apply_invariants(Draft& draft, Reasoner& reasoner) {
  const std::vector<Term> facts = StateFacts(draft, reasoner).result();
  for (LocalStateId id = 0; id < draft.states.size(); ++id) {
    std::vector<DraftEdge>& edges = draft.states[id].edges;
    std::erase_if(edges, [&](const DraftEdge& edge) { return !reasoner.possible(conjoin({facts[id], edge.guard})); });
    for (DraftEdge& edge : edges) edge.guard = plain_form(edge.guard, facts[id], reasoner);
  }
}

}  // namespace pavane::projection
