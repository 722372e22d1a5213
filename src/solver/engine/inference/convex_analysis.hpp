#pragma once

#include <unordered_map>
#include <vector>

#include "solver/engine/facts.hpp"
#include "solver/engine/inference/measures.hpp"

namespace pavane {

using Lemmas = std::unordered_map<Location, std::vector<Term>>;  // by loop head

// How finely a loop is looked at. Each costs more than the one before.
enum class Detail : std::uint8_t {
  Whole,     // one polyhedron at each head
  Flags,     // one for each value of the bools, enums, small remainders and numbers that are only set to constants
  Phases,    // and for each outcome of the loop's own comparisons
  Products,  // as Flags, with products among the coordinates
  PhasedProducts,  // as Phases, with those
};

// Derives candidates for the invariants of one strongly connected component from its guards and updates, by abstract
// interpretation over polyhedra (Cousot and Halbwachs, 1978). It finds what samples cannot show: inequalities with
// any factors, large constants, and facts that hold in one case only. The entry is what `facts` know of the way in.
// It gives nothing if the detail adds nothing to the one before, or if its budget runs out.
Lemmas derive_lemmas(const FlowGraph& graph, Facts& facts, Measures& measures, const std::vector<Location>& component,
                     Detail detail, const Deadline& deadline);

}  // namespace pavane
