#include "automaton/building/annotations.hpp"

#include <algorithm>
#include <map>

namespace pavane::building {

void Annotations::pass(const Edge& edge, std::optional<TransitionId> transition, std::size_t parts) {
  if (edge.send() != nullptr && !draft_.properties.empty())
    copies_[static_cast<EdgeId>(&edge - draft_.edges.data())].push_back(*transition);
  for (const auto& [time, indexing] : edge.indexings)
    uses_.push_back(
        {indexing, transition, parts - (time == EdgeIndexing::Before ? 1 : 0), time == EdgeIndexing::Within});
  for (const Claim& claim : edge.claims) {
    const auto [entry, fresh] = assert_numbers_.try_emplace(claim.written, asserts_.size());
    if (fresh) asserts_.push_back({{}, claim.place.setting->written(claim.written->range), claim.place.span()});
    asserts_[entry->second].sites.push_back({transition, parts, claim.condition});
    for (const Indexing& indexing : claim.indexings) uses_.push_back({indexing, transition, parts});
  }
}

void Annotations::rematch(EventSet& events, const std::vector<TransitionId>& renumbered) {
  std::map<TransitionId, std::vector<Term>> conditions;
  for (const auto& [edge, where] : events.matches) {
    for (const TransitionId copy : copies_[edge]) {
      std::vector<Term>& known = conditions[renumbered[copy]];
      if (std::ranges::find(known, where) == known.end()) known.push_back(where);
    }
  }
  events.matches.clear();
  for (const auto& [transition, alternatives] : conditions)
    events.matches.push_back({transition, disjoin(alternatives)});
}

void Annotations::finish(const std::vector<TransitionId>& renumbered, AutomatonParts& parts) {
  for (Assert& claim : asserts_) {
    for (Assert::Site& site : claim.sites) {
      if (site.transition) site.transition = renumbered[*site.transition];
    }
  }
  for (IndexUse& use : uses_) {
    if (use.transition) use.transition = renumbered[*use.transition];
  }
  for (Property& property : parts.properties) {
    rematch(property.first, renumbered);
    rematch(property.second, renumbered);
  }
  parts.asserts = std::move(asserts_);
  parts.index_uses = std::move(uses_);
}

}  // namespace pavane::building
