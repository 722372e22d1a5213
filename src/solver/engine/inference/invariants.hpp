#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "solver/engine/explorer.hpp"
#include "solver/engine/facts.hpp"
#include "solver/engine/inference/candidates.hpp"
#include "solver/engine/inference/convex_analysis.hpp"

namespace pavane {

// Where candidates come from. All but the first also have the linear equations that samples suggest.
enum class Source : std::uint8_t {
  Claims,       // that no goal is met, and which values are in which collections
  Samples,      // bounds that samples suggest
  Collections,  // what samples suggest about lists, sets and maps
  Whole,        // polyhedra, with that detail
  Flags,
  Phases,
  Products,
  PhasedProducts,
  Squares,       // equations of degree two that samples suggest
  Implications,  // between tests, as samples suggest
};

inline bool gives_products(Source source) {
  return source == Source::Products || source == Source::PhasedProducts || source == Source::Squares;
}

// Infers loop invariants by Houdini: assume all candidates, drop those that some edge into a head breaks, and repeat
// until none does. The last pass is the proof, so candidates may come from anywhere.
class Invariants {
 public:
  Invariants(const FlowGraph& graph, Facts& facts, const Explorer& explorer, Solver& solver);

  // Works on the loops that lead to the goals, but not again where nothing is new. Returns whether it proved anything.
  bool infer(Source source, const std::vector<Goal>& goals);
  bool adopt(const Lemmas& lemmas);
  // The queries that show the invariants of `heads`, and of those they rest on, to be inductive.
  std::vector<SolverQuery> certificate(std::vector<Location> heads);

 private:
  using Component = std::uint32_t;

  struct Candidates {
    Location head;
    std::vector<Term> proved;
    std::vector<Term> guesses;
    // Equations are guessed from the samples, and again when an edge breaks one.
    std::vector<Term> numbers;
    std::vector<Valuation> samples;
    std::vector<Term> equations;
    bool squares = false;
  };

  struct Proof {
    struct Step {
      EdgeId edge;
      Term claim;  // that it keeps
      Term facts;
    };
    std::vector<Step> steps;
    std::vector<Location> premises;
  };

  struct Record {
    int times = 0;
    std::size_t news = 0;  // a hash of what the last time could go by
  };

  std::vector<Component> loops_for(Source source, const std::vector<Goal>& goals);
  bool is_news(Source source, Component loop, std::size_t news);
  std::optional<Lemmas> derive(Source source, Component loop, std::size_t news);
  bool has_new_clue(const LoopClues& clues, Location head);
  bool says_more(Location head, std::vector<Term>& guesses);
  bool infer_for(Source source, Component loop, const std::vector<Goal>& goals, std::size_t news);
  std::vector<Term> about_changes(Location head, std::vector<Term> guesses) const;
  void guess_from_samples(Candidates& candidates) const;
  bool strengthen(std::vector<Candidates> loop, std::size_t fact_limit);
  Answer check_within_share(Component loop, const Term& formula);
  bool drop_broken(Candidates& candidates, EdgeId id, std::size_t fact_limit, Proof& proof);
  void publish(const Candidates& candidates);

  const FlowGraph& graph_;
  Facts& facts_;
  const Explorer& explorer_;
  Solver& solver_;
  std::optional<Measures> measures_;
  Component components_sampled_ = 0;
  std::map<std::pair<Component, Source>, Record> records_;
  std::unordered_map<Component, std::size_t> gains_;  // how often its invariants have grown
  std::unordered_map<Component, std::size_t> work_;   // that its inductions have taken
  std::unordered_map<Location, std::unordered_set<Term>> clues_tried_;
  std::unordered_map<Component, std::size_t> new_clues_;  // how often goals have brought one
  std::unordered_map<Component, Proof> proofs_;
};

}  // namespace pavane
