#pragma once

#include <set>
#include <string>
#include <vector>

#include "projection/shortcuts.hpp"

namespace pavane::projection {

// A value that the role can compute, with the name that the user knows it by.
struct NamedTerm {
  std::string name;
  Term value;
  bool operator==(const NamedTerm&) const = default;
};

// Where the protocol may be when the role next takes part.
struct Frontier {
  std::vector<Possibility> possibilities;  // by state; each state has a transition of the role's
  // Loop parameters set on the way. Beliefs use these symbols and not the values, so that all rounds look alike.
  std::map<std::string, NamedTerm> parameters;
  std::set<std::string> approximations;

  Term spelt_out(const Term& term) const;
};

// Removes ε: follows silent transitions, in topological order so that paths merge, until nothing new is reached.
class Closure {
 public:
  struct Settings {
    bool name_parameters = true;
    std::size_t exact_rounds = 0;  // how often a cycle is followed before beliefs are weakened to end it
  };

  Closure(const RoleGraph& graph, Reasoner& reasoner, Settings settings)
      : graph_(graph), reasoner_(reasoner), settings_(settings), shortcuts_(graph, reasoner) {}

  // Good until the next call.
  const Frontier& of(const std::vector<Possibility>& start);

 private:
  class Walk;

  bool same_future(const Frontier& more, const Frontier& less);

  const RoleGraph& graph_;
  Reasoner& reasoner_;
  Settings settings_;
  Shortcuts shortcuts_;
  std::unordered_multimap<std::size_t, std::pair<std::vector<Possibility>, Frontier>> done_;
  Frontier unkept_;  // with no silent step to follow, it is not worth keeping
};

}  // namespace pavane::projection
