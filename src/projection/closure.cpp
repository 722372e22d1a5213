#include "projection/closure.hpp"

#include <algorithm>

#include "logic/simplify.hpp"

namespace pavane::projection {

Term Frontier::spelt_out(const Term& term) const {
  return simplify(substitute(term, [&](const Variable& symbol) -> std::optional<Term> {
    const auto found = parameters.find(symbol.name);
    return found == parameters.end() ? std::nullopt : std::optional(found->second.value);
  }));
}

class Closure::Walk {
 public:
  // When it has gone round a cycle too often, the walk either weakens its belief and finds too much, or stops and finds
  // too little.
  enum class Error : std::uint8_t { TooMuch, TooLittle };

  Walk(Closure& closure, Error error)
      : closure_(closure), graph_(closure.graph_), reasoner_(closure.reasoner_), error_(error) {}

  Frontier from(const std::vector<Possibility>& start) {
    const FlowGraph& silent = graph_.silent();
    for (const Possibility& each : start) arrivals_[silent.rank(each.state)].push_back(each.belief);
    while (!arrivals_.empty()) {
      reasoner_.deadline().throw_if_passed();
      auto next = arrivals_.extract(arrivals_.begin());
      visit(silent.order()[next.key()], either(std::move(next.mapped()), reasoner_));
    }
    for (auto& [state, beliefs] : found_) {
      frontier_.possibilities.push_back({state, either(std::move(beliefs), reasoner_)});
    }
    return std::move(frontier_);
  }

 private:
  struct Visits {
    std::size_t count = 0;
    Term first;
    Term reached = Term::boolean(false);
    std::optional<std::vector<Term>> facts;  // once weakened: what is still taken to hold
  };

  void visit(StateId state, Belief belief) {
    if (closure_.settings_.name_parameters) name_parameters(state, belief);
    if (graph_.silent().is_head(state) || oversized(belief.formula())) belief = revisit(state, std::move(belief));
    if (belief.impossible()) return;
    for (const TransitionId id : graph_.silent().outgoing(state)) {
      Belief next = after(belief, id, graph_, reasoner_);
      if (!next.impossible()) arrivals_[graph_.silent().rank(graph_.edge(id).target)].push_back(std::move(next));
    }
    if (!graph_.visible(state).empty()) found_[state].push_back(std::move(belief));
  }

  void name_parameters(StateId state, Belief& belief) {
    for (auto& [symbol, value] : belief.known) {
      if (!graph_.is_parameter(symbol) || graph_.changes_unseen(state, symbol)) continue;
      const NamedTerm parameter{written_name(symbol), frontier_.spelt_out(value)};
      const auto [entry, fresh] = symbols_[parameter.name].try_emplace(parameter.value);
      if (fresh) {
        entry->second = Term::variable(given_symbol(register_symbol(frontier_.parameters.size(), value.sort())));
        frontier_.parameters[entry->second.name()] = parameter;
      }
      value = entry->second;
    }
  }

  // What to go on with from a state that may have been visited; impossible if there is nothing new.
  Belief revisit(StateId state, Belief belief) {
    Belief nothing{{}, Term::boolean(false)};
    Visits& visits = visits_[state];
    if (visits.count > 0 && reasoner_.implies(belief.formula(), visits.reached)) return nothing;
    if (++visits.count == 1) visits.first = belief.formula();
    if (visits.facts || visits.count > closure_.settings_.exact_rounds || oversized(belief.formula())) {
      if (error_ == Error::TooLittle) return nothing;
      return weaken(state, belief, visits);
    }
    if (visits.count > 1) belief = closure_.shortcuts_.extend(std::move(belief), state);
    visits.reached = simplify(disjoin({visits.reached, belief.formula()}));
    return belief;
  }

  // The facts only ever get fewer, so this ends.
  Belief weaken(StateId state, const Belief& belief, Visits& visits) {
    const bool first_time = !visits.facts;
    const bool lenient = reasoner_.is_lenient();
    std::vector<Term> facts = visits.facts.value_or(lenient ? std::vector<Term>() : graph_.suggestions(state));
    if (first_time) {
      if (lenient) reasoner_.note_forgotten(symbols_in(visits.first, is_global));
      std::ranges::move(lenient ? conjuncts(visits.first) : separate_facts(visits.first), std::back_inserter(facts));
      std::erase_if(facts, oversized);
      facts = reasoner_.consequences(visits.reached, std::move(facts));
      frontier_.approximations.insert(
          loss_note(graph_, state, belief.formula(), "the steps that it does not see could not be summed up exactly"));
    }
    facts = reasoner_.consequences(belief.formula(), std::move(facts));
    if (!first_time && facts.size() == visits.facts->size()) return {{}, Term::boolean(false)};
    visits.reached = conjoin(facts);
    visits.facts = std::move(facts);
    return Belief::of({}, visits.reached);
  }

  Closure& closure_;
  const RoleGraph& graph_;
  Reasoner& reasoner_;
  Error error_;
  std::map<std::uint32_t, std::vector<Belief>> arrivals_;  // by rank
  std::map<StateId, Visits> visits_;
  std::map<StateId, std::vector<Belief>> found_;
  std::map<std::string, std::unordered_map<Term, Term>> symbols_;  // by a parameter's name and value
  Frontier frontier_;
};

// Whether the role's next message leads to the same belief from both. Then so it does from the truth, between them.
bool Closure::same_future(const Frontier& more, const Frontier& less) {
  const auto belief_at = [](const Frontier& frontier, StateId state) {
    const auto found = std::ranges::find(frontier.possibilities, state, &Possibility::state);
    if (found == frontier.possibilities.end()) return Belief{{}, Term::boolean(false)};
    return rewritten(found->belief,
                     [&](const Term& term) { return renamed(frontier.spelt_out(term), is_payload, given_symbol); });
  };
  return std::ranges::all_of(more.possibilities, [&](const Possibility& each) {
    return std::ranges::all_of(graph_.visible(each.state), [&](TransitionId id) {
      return reasoner_.implies(after(belief_at(more, each.state), id, graph_, reasoner_).formula(),
                               after(belief_at(less, each.state), id, graph_, reasoner_).formula());
    });
  });
}

const Frontier& Closure::of(const std::vector<Possibility>& start) {
  const auto has_silent_step = [&](const Possibility& each) { return !graph_.silent().outgoing(each.state).empty(); };
  if (std::ranges::none_of(start, has_silent_step)) return unkept_ = Walk(*this, Walk::Error::TooMuch).from(start);
  std::size_t hash = 0;
  for (const Possibility& each : start) hash = mix_hash(mix_hash(hash, each.state), each.belief.formula().hash());
  for (auto [entry, end] = done_.equal_range(hash); entry != end; ++entry) {
    if (entry->second.first == start) return entry->second.second;
  }
  Frontier frontier = Walk(*this, Walk::Error::TooMuch).from(start);
  if (!frontier.approximations.empty() && !reasoner_.is_lenient() &&
      same_future(frontier, Walk(*this, Walk::Error::TooLittle).from(start))) {
    frontier.approximations.clear();
  }
  return done_.emplace(hash, std::pair(start, std::move(frontier)))->second.second;
}

}  // namespace pavane::projection
