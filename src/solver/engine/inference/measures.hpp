#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "solver/engine/flow_graph.hpp"
#include "support/budget.hpp"

namespace pavane {

// What an invariant at each location may speak of. Beside the live numbers and bools, these are the atoms that some
// guard or goal ahead depends on, carried back through the updates on the way: fields, lengths, entries, memberships,
// comparisons of other sorts, small remainders, and products.
class Measures {
 public:
  Measures(const FlowGraph& graph, const Deadline& deadline);

  // Adds what the goal depends on.
  void observe(const Goal& goal);
  // Numbers and formulas over the live variables, the plain variables first.
  std::vector<Term> at(Location at) const;
  // The edge, with each input that an equation defines replaced by its value.
  const Edge& solved(EdgeId id);

 private:
  void add(Location at, const Term& term, std::size_t largest);
  void suggest_products(Location at, const Edge& edge, const std::vector<Variable>& changed);
  void suggest_stand_ins(Location head, const Term& product);
  void carry_back();

  const FlowGraph& graph_;
  Budget budget_;
  std::unordered_map<Location, std::vector<Term>> derived_;
  std::vector<std::pair<Location, Term>> pending_;
  std::unordered_map<EdgeId, Edge> solved_;
};

bool is_product(const Term& measure);
// t % c for a small constant c and a sum t with no constant. Such a measure has few values, like a flag.
bool is_small_remainder(const Term& measure);
// For (t + k) % c with a small c: t % c.
std::optional<Term> small_remainder_behind(const Term& atom);
// The measure that a literal tests, and whether it wants it true.
std::pair<Term, bool> tested_by(const Term& literal);
// The value that a measure of an edge's target has, in terms of the source and the inputs.
Term before(const Edge& edge, const Term& measure);
// The variables that some edge within the component sets.
std::vector<Variable> changed_in(const FlowGraph& graph, const std::vector<Location>& component);

}  // namespace pavane
