#pragma once

#include <map>
#include <vector>

#include "projection/belief.hpp"

namespace pavane::projection {

// Silent cycles that only count, each as one relation for any number of rounds, so that a loop which the role does
// not see costs the same whatever its bound. A shortcut allows nothing that its cycle does not.
class Shortcuts {
 public:
  Shortcuts(const RoleGraph& graph, Reasoner& reasoner) : graph_(graph), reasoner_(reasoner) {}

  // The belief, with what the shortcuts at the head of a silent cycle make of it.
  Belief extend(Belief belief, StateId head);

 private:
  struct Shortcut {
    std::vector<Variable> changed;
    Term relation;  // between their passing symbols, before, and the global ones, after
  };

  const std::vector<Shortcut>& at(StateId head);
  std::vector<Belief> round_trips(StateId head);
  std::optional<Shortcut> repeated(const Belief& trip, const std::vector<Variable>& variables);

  const RoleGraph& graph_;
  Reasoner& reasoner_;
  std::map<StateId, std::vector<Shortcut>> by_head_;
};

}  // namespace pavane::projection
