#include "projection/offers.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "projection/combinations.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

struct Way {
  TransitionId transition;
  Belief belief;  // after it
  Term guard;
};

// Ways to one state whose guards overlap need not be told apart, which spares their combinations.
struct Bundle {
  StateId target;
  std::vector<Way> ways;
};

std::vector<Term> guards_of(const std::vector<Way>& ways) {
  std::vector<Term> guards;
  guards.reserve(ways.size());
  for (const Way& way : ways) guards.push_back(way.guard);
  return guards;
}

std::vector<Bundle> bundled(const std::vector<Way>& like, const RoleGraph& graph, Reasoner& reasoner) {
  std::map<StateId, std::vector<Way>> by_target;
  for (const Way& way : like) by_target[graph.edge(way.transition).target].push_back(way);
  std::vector<Bundle> bundles;
  for (const auto& [target, ways] : by_target) {
    for (const auto& group : overlapping_groups(guards_of(ways), reasoner)) {
      bundles.push_back({target});
      for (const std::size_t index : group) bundles.back().ways.push_back(ways[index]);
    }
  }
  std::ranges::stable_sort(bundles, {}, [](const Bundle& bundle) { return bundle.ways[0].transition; });
  return bundles;
}

void add_outcome(Offer& offer, const Bundle& bundle, Reasoner& reasoner) {
  std::vector<Belief> beliefs;
  for (const Way& way : bundle.ways) {
    if (bundle.ways.size() > 1 && !reasoner.possible(conjoin({offer.guard, way.guard}))) continue;
    offer.origins.insert(way.transition);
    beliefs.push_back(way.belief);
  }
  if (beliefs.empty()) return;
  const Belief belief = either(std::move(beliefs), reasoner);
  // The guard has made sure of the belief's condition.
  offer.outcomes.push_back(
      {bundle.target, Belief::of(belief.known, reasoner.shorten(belief.uncertainty(), offer.guard))});
}

std::vector<Variable> payloads_that_matter(const Offer& offer, const RoleGraph& graph) {
  std::set<Variable> found;
  const auto add = [&](const Term& term) {
    for (const Variable& symbol : symbols_in(term, is_payload)) found.insert(symbol);
  };
  for (const auto& [state, belief] : offer.outcomes) {
    add(belief.rest);
    for (const auto& [symbol, value] : belief.known) {
      if (graph.needs(state, {symbol, value.sort()})) add(value);
    }
  }
  return {found.begin(), found.end()};
}

}  // namespace

std::vector<Offer> offers_from(const std::vector<Possibility>& possibilities, const RoleGraph& graph,
                               Reasoner& reasoner) {
  std::map<LabelId, std::vector<Way>> by_label;
  for (const auto& [state, belief] : possibilities) {
    for (const TransitionId id : graph.visible(state)) {
      Belief next = after(belief, id, graph, reasoner);
      const Term guard = reasoner.forget(next.rest, is_global);
      if (!guard.is_false()) by_label[graph.automaton().label(id)].push_back({id, std::move(next), guard});
    }
  }
  std::vector<Offer> offers;
  for (const auto& [label, like] : by_label) {
    const std::vector<Bundle> bundles = bundled(like, graph, reasoner);
    std::vector<Term> guards;
    guards.reserve(bundles.size());
    for (const Bundle& bundle : bundles) guards.push_back(simplify(disjoin(guards_of(bundle.ways))));
    for (const Combination& combination : combinations(guards, reasoner)) {
      Offer offer{label, combination.guard};
      for (const std::size_t index : combination.members) add_outcome(offer, bundles[index], reasoner);
      if (!offer.outcomes.empty()) offers.push_back(std::move(offer));
    }
  }
  std::ranges::stable_sort(offers, {}, [](const Offer& offer) { return *offer.origins.begin(); });
  return offers;
}

std::vector<Offer> split_by_value(const Offer& offer, const RoleGraph& graph, Reasoner& reasoner) {
  std::vector<Variable> variables = payloads_that_matter(offer, graph);
  std::erase_if(variables, [&](const Variable& v) {
    return !all_values({v}, offer.guard, limits::projection::kPayloadValues, reasoner);
  });
  const auto choices = all_values(variables, offer.guard, limits::projection::kPayloadValues, reasoner);
  if (!choices) return {offer};
  std::vector<Offer> offers;
  for (const Valuation& values : *choices) {
    Offer& one = offers.emplace_back(offer);
    one.guard = simplify(conjoin({offer.guard, having_values(variables, values)}));
    for (Possibility& outcome : one.outcomes) {
      const Belief belief = rewritten(outcome.belief, [&](const Term& term) { return substitute(term, values); });
      outcome.belief = Belief::of(belief.known, belief.rest);
    }
  }
  return offers;
}

}  // namespace pavane::projection
