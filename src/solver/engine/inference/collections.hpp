#pragma once

#include <vector>

#include "solver/engine/inference/candidates.hpp"

namespace pavane {

// That each value at a loop's head is in each collection of its sort there, and that it is not.
std::vector<Term> guess_memberships(const Vocabulary& words);

// Guesses about the lists, sets and maps at a loop's head: what is in them, which includes which, and what is true of
// every item, such as that each id in flight is below the next one.
std::vector<Term> guess_about_collections(const FlowGraph& graph, const std::vector<Location>& component,
                                          const LoopClues& clues, const Vocabulary& words,
                                          const std::vector<Valuation>& samples);

}  // namespace pavane
