#pragma once

#include <array>
#include <map>
#include <vector>

#include "checks/compatibility/behaviour.hpp"
#include "solver/solver.hpp"

namespace pavane::compatibility {

enum Version : std::uint8_t { kOld, kNew };
inline Version other_than(Version version) { return version == kOld ? kNew : kOld; }

// Two behaviours taking the same messages in step. Variables that always have the same value are found by value
// numbering and written alike, so that what has not changed between the versions costs no query.
class Pairing {
 public:
  using Move = Behaviour::Move;

  // What each version allows of one letter.
  struct Offer {
    std::array<Term, 2> payloads{Term::boolean(false), Term::boolean(false)};
    std::array<const Move*, 2> examples{};  // null where a version lacks the letter

    Term only_in(Version version) const;
  };

  struct Pair {
    std::array<std::uint32_t, 2> states{};
    std::map<Alphabet::Letter, Offer> offers;
    std::vector<EdgeId> edges;
  };

  Pairing(const Behaviour& old, const Behaviour& current, const Alphabet& alphabet, Solver& solver);

  // By location. Location 0 comes before the start, and has nothing but edge 0.
  const std::vector<Pair>& pairs() const { return pairs_; }
  const TransitionSystem& system() const { return system_; }
  const std::array<const Move*, 2>& moves(EdgeId edge) const { return moves_[edge]; }
  // Whether each move of either version goes with one of the other's, so that they have the same paths.
  bool has_one_shape() const { return one_shape_; }

 private:
  class Builder;

  std::vector<Pair> pairs_;
  TransitionSystem system_;
  std::vector<std::array<const Move*, 2>> moves_;
  bool one_shape_ = true;
};

}  // namespace pavane::compatibility
