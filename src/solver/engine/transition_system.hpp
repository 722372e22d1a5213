#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "logic/term.hpp"

namespace pavane {

using Location = std::uint32_t;
using EdgeId = std::uint32_t;

struct Assignment {
  Variable variable;
  Term value;
};

// Picks inputs that satisfy the guard, then makes all updates at once. Inputs are named unlike any variable.
struct Edge {
  Location source = 0;
  Location target = 0;
  std::vector<Variable> inputs;
  Term guard;
  std::vector<Assignment> updates;
};

// It starts with no variable set, and sets each variable before reading it.
struct TransitionSystem {
  struct Place {
    Term known;                      // true here by construction, as a declared invariant is at its loop's head
    std::vector<Variable> observed;  // what goals here may mention, beyond what the guards ahead do
  };
  std::vector<Place> places;
  std::vector<Edge> edges;
  Location initial = 0;
};

inline constexpr const char* kUnconfirmedRun = "a run was found, but could not be confirmed by evaluating it";

// Be at `location` when some values of `inputs` make `condition` true.
struct Goal {
  Location location = 0;
  std::vector<Variable> inputs;
  Term condition;
};

struct Move {
  EdgeId edge = 0;
  std::vector<Value> inputs;
  CallTable calls;  // what it settles about the functions that have no body
};

// In a list of moves: the `period` before `end` are a round that then comes `times` more often, with its inputs
// changing as they did since the round before.
struct Fold {
  std::size_t end = 0;
  std::size_t period = 0;
  Integer times;
};

inline bool calls_functions(const Edge& edge) {
  return edge.guard.has_uninterpreted_call() ||
         std::ranges::any_of(edge.updates, &Term::has_uninterpreted_call, &Assignment::value);
}

inline std::vector<Location> locations_of(const std::vector<Goal>& goals) {
  std::vector<Location> locations;
  locations.reserve(goals.size());
  for (const Goal& goal : goals) locations.push_back(goal.location);
  return locations;
}

// The indices of the goals at each location.
inline std::unordered_multimap<Location, std::size_t> by_location(const std::vector<Goal>& goals) {
  std::unordered_multimap<Location, std::size_t> indices;
  for (std::size_t index = 0; index < goals.size(); ++index) indices.emplace(goals[index].location, index);
  return indices;
}

}  // namespace pavane
