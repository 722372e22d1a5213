#pragma once

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "solver/engine/explorer.hpp"
#include "solver/engine/facts.hpp"

namespace pavane {

using Lemmas = std::unordered_map<Location, std::vector<Term>>;  // by loop head

// Infers loop invariants by Houdini (Flanagan and Leino, 2001): assume all candidates, drop those that some edge into
// a head breaks, and repeat until none does. The last pass is the proof, so candidates may come from anywhere.
class Invariants {
 public:
  Invariants(const FlowGraph& graph, Facts& facts, const Explorer& explorer, Solver& solver);

  // Works on each loop up to the goals that it has not seen, and again on the goals' own.
  void guess(const std::vector<Goal>& goals);
  // Tries ratios, and equations with products, once for each loop in `region`. They make every later query dearer.
  void guess_nonlinear(const std::vector<Location>& region);
  void adopt(const Lemmas& lemmas);
  // The queries that show the invariants of `heads`, and of those they rest on, to be inductive.
  std::vector<SolverQuery> certificate(std::vector<Location> heads);

 private:
  enum class Degree : std::uint8_t { Linear, Quadratic };

  struct Candidates {
    Location head;
    std::vector<Term> proved;
    std::vector<Term> guesses;
    std::vector<Term> equations;  // guessed from the samples, and again when an edge breaks one
    std::vector<Valuation> samples;
    Degree degree = Degree::Linear;  // of the equations
  };

  struct Proof {
    std::vector<SolverQuery> queries;
    std::vector<Location> premises;
  };

  std::vector<Term> about_changes(Location head, std::vector<Term> guesses) const;
  void guess_for_loop(const std::vector<Location>& members, const std::vector<Goal>& goals, Degree degree);
  void guess_from_samples(Candidates& candidates) const;
  void strengthen(std::vector<Candidates> loop, std::size_t fact_limit);
  bool drop_broken(Candidates& candidates, EdgeId id, std::size_t fact_limit, Proof& proof);
  void publish(const Candidates& candidates);

  const FlowGraph& graph_;
  Facts& facts_;
  const Explorer& explorer_;
  Solver& solver_;
  std::size_t components_seen_ = 0;
  std::unordered_map<std::uint32_t, int> attempts_;  // by component
  std::unordered_map<std::uint32_t, Proof> proofs_;
  std::unordered_set<std::uint32_t> tried_nonlinear_;  // components
};

}  // namespace pavane
