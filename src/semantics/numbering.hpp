#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

namespace pavane {

// Numbers tuples of small integers densely, in the order they are first seen. Tuples stay where they are.
template <class Tuple>
class Numbering {
 public:
  std::uint32_t number(Tuple tuple) {
    if (2 * tuples_.size() >= slots_.size()) grow();
    const std::uint32_t hash = hash_of(tuple);
    Slot& slot = slot_for(hash, [&](const Slot& each) { return each.hash == hash && tuples_[each.number] == tuple; });
    if (slot.number == kFree) {
      slot = {hash, size()};
      tuples_.push_back(std::move(tuple));
    }
    return slot.number;
  }
  const Tuple& operator[](std::uint32_t number) const { return tuples_[number]; }
  std::uint32_t size() const { return static_cast<std::uint32_t>(tuples_.size()); }

 private:
  // Open addressing: the walks make millions of entries, and a node for each would take most of their time.
  static constexpr std::uint32_t kFree = UINT32_MAX;
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t number = kFree;
  };

  static std::uint32_t hash_of(const Tuple& tuple) {
    std::uint64_t hash = 0;
    for (const auto part : tuple) hash = (hash + part + 1) * 0x9e3779b97f4a7c15ULL;
    return static_cast<std::uint32_t>(hash >> 32);
  }

  template <class Test>
  Slot& slot_for(std::uint32_t hash, Test matches) {
    for (std::size_t at = hash;; ++at) {
      Slot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.number == kFree || matches(slot)) return slot;
    }
  }

  void grow() {
    constexpr std::size_t kFewestSlots = 16;
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(std::max(kFewestSlots, 4 * slots_.size())))) {
      if (old.number != kFree) slot_for(old.hash, [](const Slot&) { return false; }) = old;
    }
  }

  std::vector<Slot> slots_;
  std::deque<Tuple> tuples_;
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
