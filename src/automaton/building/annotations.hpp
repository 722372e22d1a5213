#pragma once

#include <unordered_map>

#include "automaton/building/draft.hpp"

namespace pavane::building {

// Carries what a draft says about its edges, and that is no part of a run, over to the transitions that are made of
// them: asserts, the events of properties, and the indices that are evaluated.
class Annotations {
 public:
  explicit Annotations(const Draft& draft) : draft_(draft) {}

  // A run has got to the end of the edge when it has taken this many parts of the transition, or else at its start.
  void pass(const Edge& edge, std::optional<TransitionId> transition, std::size_t parts);
  // Transitions have been merged since, and have these numbers now.
  void finish(const std::vector<TransitionId>& renumbered, AutomatonParts& parts);

 private:
  void rematch(EventSet& events, const std::vector<TransitionId>& renumbered);

  const Draft& draft_;
  std::vector<Assert> asserts_;
  std::unordered_map<const ast::Expression*, std::size_t> assert_numbers_;
  std::vector<IndexUse> uses_;
  std::unordered_map<EdgeId, std::vector<TransitionId>> copies_;  // of messages, if there are properties
};

}  // namespace pavane::building
