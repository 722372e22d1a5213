#include "solver/termination/ranking.hpp"

#include <algorithm>
#include <unordered_map>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/engine.hpp"
#include "solver/engine/facts.hpp"
#include "solver/termination/ranking_inference.hpp"
#include "support/limits/properties.hpp"
#include "support/rule.hpp"

namespace pavane::termination {
namespace {

// In endless rounds some component would be the first to fall again and again. From some time on it would never rise,
// so it would fall below 0, where it may not.
const Rule kRankingFunction{"ranking-function"};

Variable at_start_of_round(const Variable& variable) { return {"before(" + variable.name + ")", variable.sort}; }

Term at_start_of_round(const Term& term) {
  return substitute(term, [](const Variable& each) { return std::optional(Term::variable(at_start_of_round(each))); });
}

void add_quantities_in(const Term& value, std::vector<Term>& quantities) {
  const Sort& sort = value.sort();
  const auto count = [&](const Term& test) {
    quantities.push_back(conditional(test, Term::integer(1), Term::integer(0)));
  };
  if (sort.numeric()) quantities.push_back(value);
  if (sort == Sort::Bool) count(value);
  if (traits(sort.kind).has_length) quantities.push_back(Term::make(Op::Length, {value}));
  for (std::size_t i = 0; sort.kind == Sort::Enum && i < sort.members().size(); ++i)
    count(equal(value, Term::constant(EnumValue{sort, i}, sort)));
  for (std::size_t i = 0; sort.kind == Sort::Record && i < sort.fields().size(); ++i)
    add_quantities_in(Term::field(value, i), quantities);
}

// What the guards compare: terms that are not sums, distances, and the outcomes of the tests themselves.
void add_quantities_tested(const Term& guard, const std::vector<Variable>& variables, std::vector<Term>& quantities) {
  const auto add = [&](const Term& quantity) {
    const auto at_head = [&](const Variable& each) { return std::ranges::count(variables, each) > 0; };
    const std::vector<Variable> read = free_variables(quantity);
    if (!read.empty() && std::ranges::all_of(read, at_head) && std::ranges::count(quantities, quantity) == 0)
      quantities.push_back(quantity);
  };
  has_subterm(guard, [&](const Term& part) {
    if (!part.is_comparison() || part.has_quantifier()) return false;
    if (part[0].sort().numeric()) {
      const Linear difference = Linear::of(Term::make(Op::Subtract, part.arguments()));
      for (const Summand& summand : difference.summands) add(summand.atom);
      add(Term::make(Op::Abs, {difference.to_term(part[0].sort())}));
    }
    add(conditional(part, Term::integer(1), Term::integer(0)));
    return false;
  });
}

// A system in which a run, at the loop's head, may save its values and make one round on a copy of the loop. What it
// can reach at the end of that copy is the relation between the two ends of a round.
class OneRound {
 public:
  enum class Start : std::uint8_t { FromAnyValues, FromTheRuns };

  OneRound(const TransitionSystem& whole, const LoopNest& loop, const std::vector<Variable>& variables, Start start,
           Solver& solver, bool record_queries)
      : variables_(variables), solver_(solver) {
    TransitionSystem system = start == Start::FromTheRuns ? whole : any_values(whole.places[loop.head].known);
    const auto add_place = [&](Term known) {
      system.places.push_back({std::move(known)});
      return static_cast<Location>(system.places.size() - 1);
    };
    std::unordered_map<Location, Location> copies;
    const auto copy_of = [&](Location at) {
      if (!copies.contains(at)) copies[at] = add_place(start == Start::FromTheRuns ? whole.places[at].known : Term());
      return copies[at];
    };
    Edge save{start == Start::FromTheRuns ? loop.head : 1, copy_of(loop.head)};
    end_ = add_place({});
    for (const Variable& variable : variables) {
      save.updates.push_back({at_start_of_round(variable), Term::variable(variable)});
      system.places[end_].observed.push_back(variable);
      system.places[end_].observed.push_back(at_start_of_round(variable));
    }
    system.edges.push_back(std::move(save));
    for (const EdgeId id : loop.edges) {
      Edge edge = whole.edges[id];
      edge.source = copy_of(edge.source);
      edge.target = edge.target == loop.head ? end_ : copy_of(edge.target);
      system.edges.push_back(std::move(edge));
    }
    engine_.emplace(std::move(system), solver, record_queries);
    graph_.emplace(engine_->system(), solver.deadline());
    facts_.emplace(*graph_);
  }

  void infer_invariants() {
    for (const Location at : graph_->leading_to({end_})) {
      if (graph_->is_head(at)) facts_->assume(at, conjuncts(engine_->invariant(at, graph_->live(at))));
    }
  }

  std::optional<std::vector<Term>> infer(std::vector<Term> terms) {
    if (!graph_->connected(end_)) return std::vector<Term>();
    terms.resize(std::min(terms.size(), limits::properties::kQuantities));
    std::vector<Quantity> quantities;
    quantities.reserve(terms.size());
    std::vector<Term> topic;
    for (const Term& term : terms) {
      quantities.push_back({term, simplify(substitute(at_start_of_round(term), facts_->versions(end_))),
                            simplify(substitute(term, facts_->versions(end_)))});
    }
    for (const auto& [name, version] : facts_->versions(end_))
      topic.push_back(Term::make(Op::Equal, {version, version}));
    const bool small = graph_->size() <= limits::properties::kRoundFacts;
    const Term relation =
        all_of(facts_->about(end_, conjoin(topic), small ? Facts::kAll : limits::properties::kRoundFacts));
    return infer_ranking(relation, quantities, solver_);
  }

  std::optional<Ranking> prove(const std::optional<std::vector<Term>>& terms) {
    if (!terms) return std::nullopt;
    std::vector<Term> before;
    for (const Term& term : *terms) before.push_back(at_start_of_round(term));
    Finding finding = engine_->reach({{end_, {}, negate(descends(before, *terms))}});
    if (finding.status != Reachability::Unreachable) return std::nullopt;
    kRankingFunction.count_use();
    return Ranking{*terms, std::nullopt, std::move(finding.queries)};
  }

 private:
  // Its second location has any values that fit what is known at the head.
  TransitionSystem any_values(const Term& known) const {
    Edge edge{0, 1};
    Substitution chosen;
    for (const Variable& variable : variables_) {
      chosen[variable.name] = Term::variable(edge.inputs.emplace_back(Variable{"?" + variable.name, variable.sort}));
      edge.updates.push_back({variable, chosen[variable.name]});
    }
    std::vector<Term> parts = conjuncts(known);
    const auto is_chosen = [&](const Variable& variable) { return chosen.contains(variable.name); };
    std::erase_if(parts, [&](const Term& part) { return !std::ranges::all_of(free_variables(part), is_chosen); });
    edge.guard = substitute(conjoin(parts), chosen);
    return {std::vector<TransitionSystem::Place>(2), {std::move(edge)}, 0};
  }

  const std::vector<Variable>& variables_;
  Solver& solver_;
  Location end_ = 0;
  std::optional<Engine> engine_;
  std::optional<FlowGraph> graph_;
  std::optional<Facts> facts_;
};

}  // namespace

// The loop alone comes first: most end whatever they start from, and then the rest of the system costs nothing.
std::optional<Ranking> rank_rounds(const TransitionSystem& system, const LoopNest& loop,
                                   const std::vector<Term>& suggestion, Solver& solver, bool record_queries) {
  if (!kRankingFunction.is_on()) return std::nullopt;
  std::vector<Variable> variables = deciding_variables(system, loop);
  if (!suggestion.empty()) {
    std::vector<Variable> saved = variables;
    for (const Variable& read : free_variables(descends(suggestion, suggestion))) {
      if (std::ranges::count(saved, read) == 0) saved.push_back(read);
    }
    OneRound round(system, loop, saved, OneRound::Start::FromTheRuns, solver, record_queries);
    if (auto ranking = round.prove(suggestion)) return ranking;
  }
  std::vector<Term> quantities;
  for (const Variable& variable : variables) add_quantities_in(Term::variable(variable), quantities);
  OneRound alone(system, loop, variables, OneRound::Start::FromAnyValues, solver, record_queries);
  if (auto ranking = alone.prove(alone.infer(quantities))) return ranking;

  OneRound in_context(system, loop, variables, OneRound::Start::FromTheRuns, solver, record_queries);
  in_context.infer_invariants();
  if (auto ranking = in_context.prove(in_context.infer(quantities))) return ranking;
  const std::size_t plain = quantities.size();
  for (const EdgeId id : loop.edges) add_quantities_tested(simplify(system.edges[id].guard), variables, quantities);
  return quantities.size() > plain ? in_context.prove(in_context.infer(quantities)) : std::nullopt;
}

}  // namespace pavane::termination
