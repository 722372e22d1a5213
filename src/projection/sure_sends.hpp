#pragma once

#include <map>
#include <vector>

#include "projection/belief.hpp"

namespace pavane::projection {

// What a role may send next whatever the values that it does not know: a lower bound, to hold a lenient machine's
// sends against. It takes the protocol to be verified, so that no run gets stuck and no invariant closes a way.
class SureSends {
 public:
  SureSends(const RoleGraph& graph, Reasoner& reasoner) : graph_(graph), reasoner_(reasoner) {}

  // A formula over the known values and the positional payload, which no known value mentions.
  Term at(StateId state, const Substitution& known, LabelId label);

 private:
  struct Visit {
    Substitution known;
    Term sends;
  };

  Term beyond(StateId state, const Substitution& known, LabelId label);
  Term when_known(const Term& written, const Substitution& known);

  const RoleGraph& graph_;
  Reasoner& reasoner_;
  std::map<std::pair<StateId, LabelId>, std::vector<Visit>> visits_;
  std::set<StateId> on_the_way_;
};

}  // namespace pavane::projection
