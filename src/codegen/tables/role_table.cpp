#include "codegen/tables/role_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "codegen/tables/arms.hpp"
#include "codegen/tables/readable.hpp"
#include "codegen/typescript/names.hpp"
#include "logic/eliminate.hpp"

namespace pavane::codegen {
namespace {

using LikeTransitions = std::vector<const LocalTransition*>;

// `m(x: int) from A to B, C` reaches C as `m(x_C: int{x_C = x})`. A field `v[2]` is also `v`.
std::vector<std::pair<std::string, std::string>> aliases_in(const Interaction& interaction,
                                                            const std::string& receiver) {
  std::vector<std::pair<std::string, std::string>> aliases;
  for (const Term& part : conjuncts(interaction.assertion)) {
    if (part.op() != Op::Equal || !part[0].is_variable() || !part[1].is_variable()) continue;
    const auto is_field = [&](const Term& name) {
      return std::ranges::count(interaction.payload, name.name(), &Variable::name) > 0;
    };
    const std::string stem = part[1].name() + "_" + receiver;
    const bool is_copy =
        part[0].name().starts_with(stem) && part[0].name().find_first_not_of('_', stem.size()) == std::string::npos;
    if (is_copy && is_field(part[0]) && !is_field(part[1])) aliases.emplace_back(part[0].name(), part[1].name());
  }
  for (const Variable& field : interaction.payload) {
    const auto is_namesake = [&](const Variable& other) {
      return without_index(other.name) == without_index(field.name);
    };
    const bool named = std::ranges::count(aliases, field.name, &std::pair<std::string, std::string>::first) > 0;
    if (has_index(field.name) && !named && std::ranges::count_if(interaction.payload, is_namesake) == 1)
      aliases.emplace_back(field.name, without_index(field.name));
  }
  return aliases;
}

// The fields that an equation fixes, given those before them.
std::vector<Update> given_fields(const std::vector<Variable>& payload, const Term& test) {
  std::vector<Update> given;
  const std::vector<Term> parts = conjuncts(test);
  for (auto field = payload.begin(); field != payload.end(); ++field) {
    for (const Term& part : parts) {
      const auto value = mentions(part, field->name) ? solve_for(*field, part) : std::nullopt;
      const auto is_needed = [&](const Variable& later) { return mentions(*value, later.name); };
      if (!value || value->sort() != field->sort || std::any_of(field, payload.end(), is_needed)) continue;
      given.push_back({*field, *value});
      break;
    }
  }
  return given;
}

class RoleTableBuilder {
 public:
  RoleTableBuilder(const Automaton& automaton, const LocalMachine& machine, RuntimeTests& tests)
      : automaton_(automaton), machine_(machine), tests_(tests), outgoing_(machine.states.size()) {
    for (const LocalTransition& transition : machine.transitions) {
      outgoing_[transition.source][automaton.label(transition.origins.front())].push_back(&transition);
    }
  }

  std::optional<RoleTable> build() && {
    table_.role = machine_.role;
    table_.done = std::ranges::count_if(outgoing_, [](const auto& offers) { return !offers.empty(); });
    std::size_t next = 0;
    for (const auto& offers : outgoing_) index_.push_back(offers.empty() ? table_.done : next++);
    table_.initial = index_.front();
    table_.before = assignments_of(machine_.initial_updates, automaton_.span());
    table_.reveals = revealed_at(0, automaton_.span());
    table_.states.reserve(table_.done + 1);
    for (LocalStateId state = 0; state < outgoing_.size(); ++state) {
      if (!outgoing_[state].empty()) table_.states.push_back(state_of(state));
    }
    table_.states.push_back({.final = true});
    table_.functions = tests_.take_functions();
    if (automaton_.find_role(kPhantom) && !fold_announced_arms()) return std::nullopt;
    note_multicasts();

    for (const std::string& approximation : machine_.approximations) {
      table_.exact = false;
      tests_.warn(automaton_.span(), fmt::format("{}'s own checks allow more than the protocol, which only the server "
                                                 "will enforce: {}",
                                                 machine_.role, approximation));
    }
    name_states_and_offers(table_);
    find_readable(automaton_, table_, tests_.deadline());
    return std::move(table_);
  }

 private:
  std::vector<Update> computable(std::vector<Update> updates, const Span& span) {
    for (Update& update : updates) update = tests_.computable(update, span);
    return updates;
  }

  // A value that is kept only for the message that binds its name again, as `old(x)`, is not shown.
  std::vector<Update> revealed_at(LocalStateId state, const Span& span) {
    std::vector<Update> parameters = machine_.states[state].parameters;
    std::erase_if(parameters, [](const Update& each) { return each.variable.name.starts_with("old("); });
    return computable(std::move(parameters), span);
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
    offer.aliases = aliases_in(first, offer.to);
    for (const LocalTransition* transition : like) {
      const RuntimeTests::Test check = tests_.test(offer.from == kPhantom ? Term() : transition->assertion, first.span);
      offer.checked = offer.checked && check.skipped.empty();
      offer.branches.push_back(
          {.binds = transition->payload,
           .gives = table_.sends(offer) ? given_fields(transition->payload, check.formula) : std::vector<Update>(),
           .test = check.formula == offer.assertion ? offer.assertion : check.formula,  // to keep one copy
           .after = assignments_of(transition->updates, first.span),
           .target = index_[transition->target],
           .reveals = revealed_at(transition->target, first.span),
           .origins = transition->origins});
    }
    tests_.require_distinct_branches(offer, machine_.role, first.span);
    if (!offer.checked && !is_beyond_the_server(origins)) {
      table_.exact = table_.exact && !table_.sends(offer);
      warn_unchecked(offer, first.span);
    }
    return offer;
  }

  // A role can open a `par` if the others might only go on for ever without it, but not if they might finish.
  bool fold_announced_arms() {
    const RoleId role = automaton_.find_role(table_.role).value();
    std::vector<bool> may_finish(automaton_.states().size());
    std::vector<StateId> pending;
    for (StateId state = 0; state < may_finish.size(); ++state) {
      if (automaton_.outgoing(state).empty()) pending.push_back(state);
    }
    while (!pending.empty()) {
      const StateId state = pending.back();
      pending.pop_back();
      if (may_finish[state]) continue;
      may_finish[state] = true;
      for (const TransitionId id : automaton_.incoming(state)) {
        if (!automaton_.transition(id).involves(role)) pending.push_back(automaton_.transition(id).source);
      }
    }
    std::vector<bool> finishing(table_.states.size());
    finishing[table_.initial] = may_finish[automaton_.initial()];
    for (const LocalTransition& transition : machine_.transitions) {
      const auto leads_there = [&](TransitionId id) -> bool { return may_finish[automaton_.transition(id).target]; };
      if (std::ranges::any_of(transition.origins, leads_there)) finishing[index_[transition.target]] = true;
    }
    for (std::size_t i = 0; i < table_.done; ++i) table_.states[i].final = table_.states[i].final && finishing[i];
    return fold_arms(table_, table_.role);
  }

  // The send that must follow, if it is the same written message for another receiver.
  const Offer* copy_after(const Offer& offer) const {
    if (!table_.sends(offer) || offer.branches.size() != 1) return nullptr;
    const std::vector<Offer>& offers = table_.states[offer.branches[0].target].offers;
    if (offers.size() != 1 || offers[0].branches.size() != 1 || !table_.sends(offers[0])) return nullptr;
    const Offer& next = offers[0];
    const TransitionId own = offer.branches[0].origins.front();
    const TransitionId other = next.branches[0].origins.front();
    const Span& here = automaton_.interaction(own).span;
    const Span& there = automaton_.interaction(other).span;
    if (next.to == offer.to || automaton_.transition(own).target != automaton_.transition(other).source ||
        std::tie(here.line, here.column, here.called_from) != std::tie(there.line, there.column, there.called_from))
      return nullptr;
    for (std::size_t i = 0; i < next.fields.size(); ++i) {
      if (!next.is_optional(i)) return nullptr;
    }
    return &next;
  }

  void note_multicasts() {
    std::set<const Offer*> copies;
    for (const TableState& state : table_.states) {
      for (const Offer& offer : state.offers) copies.insert(copy_after(offer));
    }
    for (TableState& state : table_.states) {
      for (Offer& first : state.offers) {
        if (copies.contains(&first)) continue;
        for (const Offer* copy = copy_after(first); copy != nullptr && first.further < automaton_.roles().size();
             copy = copy_after(*copy)) {
          ++first.further;
          first.after_all = copy->branches[0].target;
        }
      }
    }
  }

  void warn_unchecked(const Offer& offer, const Span& span) {
    const std::string what = offer.assertion.is_true() ? "what the protocol implies" : to_string(offer.assertion);
    tests_.warn(span, fmt::format("{} cannot check all of {} {} {}; the server will", machine_.role, what,
                                  table_.sends(offer) ? "before sending" : "on receiving", offer.label));
  }

  // The protocol's own table has then warned about it.
  bool is_beyond_the_server(const std::vector<TransitionId>& origins) {
    return std::ranges::any_of(origins, [&](TransitionId id) {
      const Interaction& interaction = automaton_.interaction(id);
      return !tests_.can_check(interaction.assertion, interaction.span);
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

std::optional<RoleTable> role_table(const Automaton& automaton, const LocalMachine& machine, RuntimeTests& tests) {
  return RoleTableBuilder(automaton, machine, tests).build();
}

}  // namespace pavane::codegen
