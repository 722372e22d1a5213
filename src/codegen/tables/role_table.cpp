#include "codegen/tables/role_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "codegen/tables/readable.hpp"
#include "codegen/typescript/names.hpp"

namespace pavane::codegen {
namespace {

using LikeTransitions = std::vector<const LocalTransition*>;

class RoleTableBuilder {
 public:
  RoleTableBuilder(const Automaton& automaton, const LocalMachine& machine, RuntimeTests& tests)
      : automaton_(automaton), machine_(machine), tests_(tests), outgoing_(machine.states.size()) {
    for (const LocalTransition& transition : machine.transitions) {
      outgoing_[transition.source][automaton.label(transition.origins.front())].push_back(&transition);
    }
  }

  RoleTable build() && {
    table_.role = machine_.role;
    table_.done = std::ranges::count_if(outgoing_, [](const auto& offers) { return !offers.empty(); });
    std::size_t next = 0;
    for (const auto& offers : outgoing_) index_.push_back(offers.empty() ? table_.done : next++);
    table_.initial = index_.front();
    table_.before = assignments_of(machine_.initial_updates, automaton_.span());
    table_.reveals = computable(machine_.states.front().parameters, automaton_.span());
    for (LocalStateId state = 0; state < outgoing_.size(); ++state) {
      if (!outgoing_[state].empty()) table_.states.push_back(state_of(state));
    }
    table_.states.push_back({.final = true});

    for (const std::string& approximation : machine_.approximations) {
      table_.exact = false;
      tests_.warn(automaton_.span(), fmt::format("{}'s own checks allow more than the protocol, which only the server "
                                                 "will enforce: {}",
                                                 machine_.role, approximation));
    }
    name_states_and_offers(table_);
    find_readable(automaton_, table_);
    return std::move(table_);
  }

 private:
  std::vector<Update> computable(std::vector<Update> updates, const Span& span) {
    for (Update& update : updates) update = tests_.computable(update, span);
    return updates;
  }

  std::vector<Assignment> assignments_of(const std::vector<Update>& updates, const Span& span) {
    if (updates.empty()) return {};
    return {Assignment{computable(updates, span)}};
  }

  Offer offer_of(const LikeTransitions& like, const std::vector<TransitionId>& origins) {
    const Interaction& first = automaton_.interaction(origins.front());
    const auto& roles = automaton_.roles();
    Offer offer{roles[first.sender], roles[first.receiver], first.tag,
                first.tag,           first.payload,         written_assertion(automaton_, origins)};
    for (const LocalTransition* transition : like) {
      const RuntimeTests::Test check = tests_.test(transition->assertion, first.span);
      offer.checked = offer.checked && check.skipped.empty();
      offer.branches.push_back({.binds = transition->payload,
                                .test = check.formula,
                                .after = assignments_of(transition->updates, first.span),
                                .target = index_[transition->target],
                                .reveals = computable(machine_.states[transition->target].parameters, first.span),
                                .origins = transition->origins});
    }
    tests_.require_distinct_branches(offer, machine_.role, first.span);
    if (!offer.checked && table_.sends(offer) && !is_beyond_the_server(origins)) {
      table_.exact = false;
      tests_.warn(first.span, fmt::format("{} cannot check all of this before sending {}; the server will",
                                          machine_.role, offer.label));
    }
    return offer;
  }

  // The protocol's own table has then warned about it.
  bool is_beyond_the_server(const std::vector<TransitionId>& origins) {
    return std::ranges::any_of(origins, [&](TransitionId id) {
      const Interaction& interaction = automaton_.interaction(id);
      return !tests_.test(interaction.assertion, interaction.span).skipped.empty();
    });
  }

  // In the order in which the protocol's text has them.
  std::vector<TransitionId> origins_of(const LikeTransitions& like) const {
    std::vector<TransitionId> origins;
    for (const LocalTransition* transition : like) {
      origins.insert(origins.end(), transition->origins.begin(), transition->origins.end());
    }
    std::ranges::sort(origins, {}, [&](TransitionId id) { return place(id); });
    return origins;
  }

  std::tuple<int, int, TransitionId> place(TransitionId id) const {
    const Span& span = automaton_.interaction(id).span;
    return {span.line, span.column, id};
  }

  TableState state_of(LocalStateId state) {
    std::map<std::tuple<int, int, TransitionId>, Offer> in_order;
    for (const auto& entry : outgoing_[state]) {
      const std::vector<TransitionId> origins = origins_of(entry.second);
      in_order.emplace(place(origins.front()), offer_of(entry.second, origins));
    }
    TableState result{.final = machine_.states[state].final};
    for (auto& entry : in_order) result.offers.push_back(std::move(entry.second));
    // With several senders, a test that allows too much could take a message that belongs to a later state.
    for (const Offer& offer : result.offers) {
      const auto other_sender = [&](const Offer& other) { return other.from != offer.from; };
      if (!offer.checked && std::ranges::any_of(result.offers, other_sender)) table_.exact = false;
    }
    return result;
  }

  const Automaton& automaton_;
  const LocalMachine& machine_;
  RuntimeTests& tests_;
  std::vector<std::map<LabelId, LikeTransitions>> outgoing_;
  std::vector<std::size_t> index_;
  RoleTable table_;
};

}  // namespace

RoleTable role_table(const Automaton& automaton, const LocalMachine& machine, RuntimeTests& tests) {
  return RoleTableBuilder(automaton, machine, tests).build();
}

}  // namespace pavane::codegen
