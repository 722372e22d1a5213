#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solver/engine/inference/invariants.hpp"

namespace pavane {

// Why a goal cannot be met: these facts contradict it.
struct Refutation {
  std::vector<Fact> facts;
  Term goal;  // in the facts' variables
};

// Shows goals impossible from the facts where they stand and the invariants inferred so far.
class Prover {
 public:
  Prover(const FlowGraph& graph, const Explorer& explorer, Solver& solver);

  Facts& facts() { return facts_; }
  Invariants& invariants() { return invariants_; }
  std::string take_trouble() { return std::exchange(trouble_, {}); }

  std::optional<Refutation> refute(const Goal& goal, std::size_t fact_limit);
  // Leaves only the facts that are needed.
  void minimise(Refutation& refutation);
  // The invariant of a head, or of a long one the parts that the refutation needs.
  std::vector<Term> needed_of_invariant(const Refutation& refutation, Location head);
  // The heads whose inferred invariants it rests on.
  std::vector<Location> heads_used(const Refutation& refutation);

 private:
  Solver& solver_;
  Facts facts_;
  Invariants invariants_;
  std::unordered_set<Term> too_hard_;  // queries that the solver has given up on
  std::string trouble_;
};

}  // namespace pavane
