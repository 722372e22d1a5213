#include "automaton/building/identical.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <unordered_set>

namespace pavane::building {
namespace {

struct TransitionHash {
  std::size_t operator()(const Transition* t) const {
    std::size_t hash = mix_hash(t->source, t->target);
    for (const Iteration& iteration : t->iterations) {
      hash = mix_hash(hash, iteration.loop);
      for (const Term& argument : iteration.arguments) hash = mix_hash(hash, argument.hash());
    }
    if (!t->interaction) return hash;
    const std::hash<std::string> of_text;
    for (const auto& [name, sort] : t->interaction->payload)
      hash = mix_hash(mix_hash(hash, of_text(name)), sort.hash());
    hash = mix_hash(hash, mix_hash(t->interaction->sender, t->interaction->receiver));
    return mix_hash(hash, mix_hash(of_text(t->interaction->tag), t->interaction->assertion.hash()));
  }
};

struct TransitionsIdentical {
  bool operator()(const Transition* a, const Transition* b) const {
    const auto assignment = [](const Iteration& i) { return std::tie(i.loop, i.arguments); };
    const auto message = [](const Interaction& i) {
      return std::tie(i.sender, i.receiver, i.tag, i.payload, i.assertion, i.connects);
    };
    return a->source == b->source && a->target == b->target &&
           std::ranges::equal(a->iterations, b->iterations, {}, assignment, assignment) &&
           a->interaction.has_value() == b->interaction.has_value() &&
           (!a->interaction || message(*a->interaction) == message(*b->interaction));
  }
};

class OriginClasses {
 public:
  explicit OriginClasses(std::size_t count) : parent_(count) { std::iota(parent_.begin(), parent_.end(), 0); }

  std::uint32_t find(std::uint32_t origin) {
    while (parent_[origin] != origin) origin = parent_[origin] = parent_[parent_[origin]];
    return origin;
  }
  void unite(std::uint32_t kept, std::uint32_t dropped) { parent_[find(dropped)] = find(kept); }

 private:
  std::vector<std::uint32_t> parent_;
};

}  // namespace

std::vector<TransitionId> merge_identical(std::vector<Transition>& transitions) {
  std::size_t origins = 0;
  for (const Transition& t : transitions) origins = std::max<std::size_t>(origins, t.origin.value_or(0) + 1);
  OriginClasses classes(origins);
  std::unordered_set<const Transition*, TransitionHash, TransitionsIdentical> distinct;
  std::size_t kept = 0;
  std::vector<TransitionId> renumbered;
  renumbered.reserve(transitions.size());
  for (Transition& t : transitions) {
    if (const auto twin = distinct.find(&t); twin == distinct.end()) {
      if (&t != &transitions[kept]) transitions[kept] = std::move(t);
      renumbered.push_back(static_cast<TransitionId>(kept));
      distinct.insert(&transitions[kept++]);
    } else {
      renumbered.push_back(static_cast<TransitionId>(*twin - transitions.data()));
      if (t.origin) classes.unite(*(*twin)->origin, *t.origin);
    }
  }
  transitions.resize(kept);

  std::vector<std::uint32_t> copies(origins);
  for (const Transition& t : transitions) {
    if (t.origin) ++copies[classes.find(*t.origin)];
  }
  std::vector<std::optional<std::uint32_t>> numbers(origins);
  std::uint32_t next = 0;
  for (Transition& t : transitions) {
    if (!t.origin) continue;
    const std::uint32_t origin = classes.find(*t.origin);
    if (copies[origin] > 1 && !numbers[origin]) numbers[origin] = next++;
    t.origin = numbers[origin];
  }
  return renumbered;
}

}  // namespace pavane::building
