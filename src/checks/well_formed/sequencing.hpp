#pragma once

#include <map>
#include <vector>

#include "checks/obligation.hpp"
#include "checks/well_formed/diamonds.hpp"
#include "checks/well_formed/interleaving.hpp"

namespace pavane::well_formed {

// Whether some message is written directly after one that shares no role with it. If not, [Pass] changes nothing.
bool has_independent_neighbours(const Automaton& automaton, const MessageGraph& written);

// Well-sequencedness (def:ac-sw): consecutive messages that share no role may come in either order, and half-way
// nothing else is on offer to their roles. The checks throw GaveUp past the budget.
class Sequencing {
 public:
  Sequencing(const Automaton& automaton, Interleaving& order, DiamondSides& sides, Budget& budget)
      : automaton_(automaton), order_(order), sides_(sides), budget_(budget) {}

  // Each pair that is written in a row, at the state where it is written.
  void check_as_written(const MessageGraph& written);
  // Every pair that starts at a node of the interleaving.
  void check_from(NodeId node);

  bool has_unrefuted_pair() const;
  // Unless `exhaustive`, a pair that has not failed is left out, since it may yet fail at another node.
  std::vector<Obligation> obligations(bool exhaustive) const;

 private:
  struct Fault {
    enum class Cause : std::uint8_t { CannotSwap, OtherAssertion, DoesNotRejoin, Entangled };
    Cause cause = Cause::CannotSwap;
    TransitionId first = 0;
    TransitionId second = 0;
    TransitionId rival = 0;  // what else is on offer half-way
  };
  using Pair = std::pair<TransitionId, TransitionId>;

  std::optional<Fault> test(NodeId node, const Offer& first, const Offer& second);
  void explain(const Fault& fault, Obligation& obligation) const;

  const Automaton& automaton_;
  Interleaving& order_;
  DiamondSides& sides_;
  Budget& budget_;
  std::map<Pair, std::optional<Fault>> pairs_;
  bool failed_ = false;
};

}  // namespace pavane::well_formed
