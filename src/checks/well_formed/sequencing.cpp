#include "checks/well_formed/sequencing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace pavane::well_formed {
namespace {

// Remembers, for a node and two roles, whether the node offers something to neither of them. Two wide choices in a
// row would otherwise cost the product of their widths.
class Bystanders {
 public:
  Bystanders(const Automaton& automaton, const MessageGraph& graph) : automaton_(automaton), graph_(graph) {}

  bool may_follow(const Offer& first) {
    const auto& next = graph_.offers(first.target);
    const auto look = [&] {
      return std::ranges::any_of(
          next, [&](const Offer& second) { return independent(automaton_, first.transition, second.transition); });
    };
    constexpr std::size_t kFew = 8;
    if (next.size() <= kFew) return look();
    const Interaction& message = automaton_.interaction(first.transition);
    const auto [entry, fresh] = known_.try_emplace({first.target, message.sender, message.receiver});
    if (fresh) entry->second = look();
    return entry->second;
  }

 private:
  const Automaton& automaton_;
  const MessageGraph& graph_;
  std::map<std::tuple<NodeId, RoleId, RoleId>, bool> known_;
};

}  // namespace

bool has_independent_neighbours(const Automaton& automaton, const MessageGraph& written) {
  Bystanders bystanders(automaton, written);
  return std::ranges::any_of(written.nodes, [&](const MessageGraph::Node& node) {
    return std::ranges::any_of(node.offers, [&](const Offer& first) { return bystanders.may_follow(first); });
  });
}

std::optional<Sequencing::Fault> Sequencing::test(NodeId node, const Offer& first, const Offer& second) {
  Fault fault{.first = first.transition, .second = second.transition};
  const auto like = [&](const Offer& offer) {
    return [&](TransitionId id) { return automaton_.label(id) == automaton_.label(offer.transition); };
  };
  const auto early = order_.find(node, [&](TransitionId id) { return sides_.match(id, second.transition); });
  if (!early) {
    if (order_.find(node, like(second))) fault.cause = Fault::Cause::OtherAssertion;
    return fault;
  }
  const auto rival = order_.find(early->target, [&](TransitionId id) {
    const bool bystander =
        independent(automaton_, id, first.transition) && independent(automaton_, id, second.transition);
    return !bystander && !sides_.match(id, first.transition);
  });
  if (rival) {
    const bool reworded = like(first)(rival->transition) && rival->transition != first.transition;
    fault.cause = reworded ? Fault::Cause::OtherAssertion : Fault::Cause::Entangled;
    fault.rival = rival->transition;
    return fault;
  }
  const auto late = order_.find(early->target, like(first));
  if (late && late->target == second.target) return std::nullopt;
  fault.cause = Fault::Cause::DoesNotRejoin;
  return fault;
}

// One failure where messages meet stands for the rest there, which would say the same of each pair of branches.
void Sequencing::check_as_written(const MessageGraph& written) {
  Bystanders bystanders(automaton_, written);
  std::set<NodeId> faulty;
  for (NodeId node = 0; node < written.nodes.size(); ++node) {
    for (const Offer& first : written.offers(node)) {
      if (faulty.contains(first.target) || !bystanders.may_follow(first)) continue;
      for (const Offer& second : written.offers(first.target)) {
        budget_.spend();
        if (!independent(automaton_, first.transition, second.transition)) continue;
        const auto fault = test(node, first, second);
        pairs_[{first.transition, second.transition}] = fault;
        if (!fault) continue;
        failed_ = true;
        faulty.insert(first.target);
        break;
      }
    }
  }
}

// A pair that only reordering brings together is reported if nothing else has failed.
void Sequencing::check_from(NodeId node) {
  for (const Offer& first : order_.explore(node)) {
    for (const Offer& second : order_.explore(first.target)) {
      budget_.spend();
      if (!independent(automaton_, first.transition, second.transition)) continue;
      auto entry = pairs_.find({first.transition, second.transition});
      if (entry == pairs_.end()) entry = pairs_.find({second.transition, first.transition});
      if (entry == pairs_.end() ? failed_ : entry->second.has_value()) continue;
      const auto fault = test(node, first, second);
      if (!fault) continue;
      pairs_[entry == pairs_.end() ? Pair{first.transition, second.transition} : entry->first] = fault;
      failed_ = true;
    }
  }
}

bool Sequencing::has_unrefuted_pair() const {
  return std::ranges::any_of(pairs_, [](const auto& entry) { return !entry.second; });
}

void Sequencing::explain(const Fault& fault, Obligation& obligation) const {
  const std::string first = automaton_.describe(fault.first);
  const std::string second = automaton_.describe(fault.second);
  const std::string both = fmt::format("{} and {} share no role", first, second);
  obligation.verdict = Verdict::Fails;
  switch (fault.cause) {
    case Fault::Cause::CannotSwap:
      obligation.message = both + ", so nothing keeps them in this order, yet the other order is not allowed";
      break;
    case Fault::Cause::OtherAssertion:
      obligation.message = both + ", and their assertions differ with the order in which they come";
      break;
    case Fault::Cause::DoesNotRejoin:
      obligation.message = both + ", and what happens next depends on which of them comes first";
      break;
    case Fault::Cause::Entangled:
      obligation.message = fmt::format("{}, and once the second is sent, {} can come before the first", both,
                                       automaton_.describe(fault.rival));
      obligation.notes.push_back({"this message shares a role with one of the two, so they do not simply swap",
                                  automaton_.transition(fault.rival).span()});
      break;
  }
  const auto& roles = automaton_.roles();
  obligation.notes.push_back({fmt::format("a message from {} to {} between the two would fix their order",
                                          roles[automaton_.interaction(fault.first).receiver],
                                          roles[automaton_.interaction(fault.second).sender])});
}

std::vector<Obligation> Sequencing::obligations(bool exhaustive) const {
  std::vector<Obligation> obligations;
  for (const auto& [pair, fault] : pairs_) {
    if (!fault && !exhaustive) continue;
    const std::string first = automaton_.describe(pair.first);
    const std::string second = automaton_.describe(pair.second);
    Obligation obligation{.kind = Kind::WellSequenced,
                          .subject = fmt::format("{} then {}", first, second),
                          .span = automaton_.transition(pair.second).span(),
                          .verdict = Verdict::Holds,
                          .message = fmt::format("{} and {} may come in either order", first, second),
                          .method = "both orders were followed"};
    if (fault) explain(*fault, obligation);
    obligations.push_back(std::move(obligation));
  }
  return obligations;
}

}  // namespace pavane::well_formed
