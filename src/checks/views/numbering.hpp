#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "logic/value.hpp"

namespace pavane {

// Numbers tuples of small integers densely, in the order they are first seen. Tuples stay where they are.
template <class Tuple>
class Numbering {
 public:
  std::uint32_t number(Tuple tuple) {
    const auto [entry, fresh] = numbers_.try_emplace(std::move(tuple), size());
    if (fresh) tuples_.push_back(&entry->first);
    return entry->second;
  }
  const Tuple& operator[](std::uint32_t number) const { return *tuples_[number]; }
  std::uint32_t size() const { return static_cast<std::uint32_t>(tuples_.size()); }

 private:
  struct Hash {
    std::size_t operator()(const Tuple& tuple) const {
      std::size_t hash = 0;
      for (const auto part : tuple) hash = mix_hash(hash, part);
      return hash;
    }
  };

  std::unordered_map<Tuple, std::uint32_t, Hash> numbers_;
  std::vector<const Tuple*> tuples_;
};

// Sorted sets of small integers, by number. The empty set is 0.
class SetNumbering {
 public:
  SetNumbering() { sets_.number({}); }

  const std::vector<std::uint32_t>& operator[](std::uint32_t set) const { return sets_[set]; }
  bool contains(std::uint32_t set, std::uint32_t member) const {
    return std::ranges::binary_search(sets_[set], member);
  }
  std::uint32_t number(std::vector<std::uint32_t> members) {
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
    return sets_.number(std::move(members));
  }
  std::uint32_t with(std::uint32_t set, std::uint32_t member) {
    if (contains(set, member)) return set;
    std::vector<std::uint32_t> members = sets_[set];
    members.push_back(member);
    return number(std::move(members));
  }

 private:
  Numbering<std::vector<std::uint32_t>> sets_;
};

// Which of the nodes 0 … count - 1 have a path to one of `ends`. An edge has a `source` and a `target`.
template <class Edges>
std::vector<bool> nodes_leading_to(std::size_t count, const Edges& edges, std::vector<std::uint32_t> ends) {
  std::vector<std::vector<std::uint32_t>> before(count);
  for (const auto& edge : edges) before[edge.target].push_back(edge.source);
  std::vector<bool> leads(count);
  while (!ends.empty()) {
    const std::uint32_t node = ends.back();
    ends.pop_back();
    if (!leads[node]) ends.insert(ends.end(), before[node].begin(), before[node].end());
    leads[node] = true;
  }
  return leads;
}

}  // namespace pavane
