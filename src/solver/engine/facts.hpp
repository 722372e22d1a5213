#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "solver/engine/symbolic_step.hpp"

namespace pavane {

struct Fact {
  Term formula;
  std::vector<EdgeId> edges;    // whose guards it speaks of
  std::vector<Location> heads;  // whose invariants it speaks of
};

// What is true at each location, in static single assignment form (Cytron and others, 1991): each value has its own
// variable, so a guard stays true wherever its edge dominates. A join says that one of its ways in was taken, and a
// loop's head says only its invariant. A proof takes just the facts that its variables lead to, nearest first, which
// keeps its cost independent of the size of the protocol.
class Facts {
 public:
  explicit Facts(const FlowGraph& graph);

  static constexpr std::size_t kAll = SIZE_MAX;

  // The variable or constant that stands for each live variable.
  const Substitution& versions(Location at) const { return versions_[at]; }
  // Whether a live variable gets a new version at this join or head.
  bool is_renewed(Location at, const Variable& variable) const;
  SymbolicStep step(EdgeId id) const;
  // At most `limit` facts that are true at `at` and bear on `topic`. With kAll, every fact that is true there.
  std::vector<Fact> about(Location at, const Term& topic, std::size_t limit);

  // Invariants with products make a query dear, so facts have them only if the topic has products too, or while this is
  // on.
  void offer_products(bool always) { always_products_ = always; }
  bool has_products() const { return has_products_; }

  // Over the system's own variables. Facts include it from now on, so the caller must have proved it.
  void assume(Location head, std::vector<Term> invariant);
  const std::vector<Term>& invariant(Location head) { return invariants_[head]; }

 private:
  using FactId = std::uint32_t;
  struct Entry {
    Fact fact;  // with a placeholder for each head's invariant
    Location scope;
    std::vector<std::string> variables;
  };

  void enter(Location at);
  void add(Location scope, Fact fact);
  void add_join(Location at);
  std::vector<std::string> changed_by_loop(Location head) const;
  std::vector<Fact> everything_at(Location at, bool products);
  Fact resolved(FactId id, bool products);

  const FlowGraph& graph_;
  std::vector<Substitution> versions_;
  std::vector<Entry> entries_;
  std::vector<std::vector<FactId>> by_scope_;
  std::unordered_map<std::string, std::vector<FactId>> by_variable_;
  std::unordered_map<Location, std::vector<Term>> invariants_;
  std::unordered_map<Location, std::vector<std::string>> loop_variables_;  // those that a head's entry says nothing of
  std::vector<Location> postponed_joins_;
  bool has_products_ = false;
  bool always_products_ = false;
};

Term all_of(const std::vector<Fact>& facts);

}  // namespace pavane
