#include "checks/system/lookahead.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "logic/simplify.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostValuesAtAState = 16;
constexpr const char* kUnsent = "?unsent";

Term unsent_value() { return Term::variable({kUnsent, Sort::Bool}); }

// Nothing if the term mentions a value that has not been sent, even where that would cancel out.
std::optional<Term> with_sent_values(const Term& term, const Substitution& values) {
  for (const Variable& variable : free_variables(term)) {
    const auto found = values.find(variable.name);
    if (found != values.end() && found->second == unsent_value()) return std::nullopt;
  }
  return substitute(term, values);
}

}  // namespace

bool may_be_closed(Context& context, TransitionId transition) {
  const bool only_way = context.automaton.outgoing(context.automaton.transition(transition).source).size() == 1;
  if (!context.automaton.transition(transition).interaction)
    return !context.holds(Kind::Invariant) && !context.enabled(transition).is_true();
  return !(only_way && context.holds(Kind::TemporallySatisfiable)) && !context.enabled(transition).is_true();
}

bool Lookahead::stops_at(StateId state) {
  const std::vector<TransitionId>& outgoing = context_.automaton.outgoing(state);
  const auto stops = [&](TransitionId id) {
    const Transition& transition = context_.automaton.transition(id);
    return context_.reorder ? transition.involves(roles_[0]) || transition.involves(roles_[1])
                            : transition.interaction.has_value();
  };
  if (outgoing.size() <= 2) return outgoing.empty() || std::ranges::any_of(outgoing, stops);
  const auto [entry, fresh] = stops_.try_emplace(state);
  if (fresh) entry->second = std::ranges::any_of(outgoing, stops);
  return entry->second;
}

const Lookahead::Frontier& Lookahead::frontier(StateId state) {
  if (const auto known = frontiers_.find(state); known != frontiers_.end()) return known->second;
  if (stops_at(state)) return frontiers_[state] = {{state}};
  context_.solver.deadline().throw_if_passed();
  struct Way {
    std::uint32_t source;
    std::uint32_t target;
  };
  Frontier frontier;
  Numbering<std::array<StateId, 1>> region;
  std::vector<Way> ways;
  std::vector<std::uint32_t> ends;
  for (std::uint32_t next = region.number({state}); next < region.size(); ++next) {
    const StateId here = region[next][0];
    if (stops_at(here)) {
      frontier.stops.push_back(here);
      ends.push_back(next);
      continue;
    }
    for (const TransitionId id : context_.automaton.outgoing(here)) {
      ways.push_back({next, region.number({context_.automaton.transition(id).target})});
      frontier.passes_guard = frontier.passes_guard || may_be_closed(context_, id);
    }
  }
  const std::vector<bool> arrives = nodes_leading_to(region.size(), ways, ends);
  frontier.can_miss = std::find(arrives.begin(), arrives.end(), false) != arrives.end();
  return frontiers_[state] = std::move(frontier);
}

bool Lookahead::allows(StateId state, LabelId label) {
  const auto offers = [&](StateId stop) { return !offered_at(context_.automaton, stop, label).empty(); };
  if (offers(state)) return true;
  const Frontier& ahead = frontier(state);
  return !ahead.can_miss && std::ranges::all_of(ahead.stops, offers);
}

// Keeps only the values that can matter to the label, so that paths which differ in others come together.
Substitution Lookahead::passing(TransitionId id, const Substitution& values, LabelId label) {
  const Transition& transition = context_.automaton.transition(id);
  Substitution after = values;
  for (const auto& [name, argument] : context_.automaton.assignments(id)) {
    const auto value = with_sent_values(argument, values);
    after[name] = value ? simplify(*value) : unsent_value();
  }
  if (transition.interaction) {
    for (const Variable& variable : transition.interaction->payload) after[variable.name] = unsent_value();
  }
  if (!context_.holds(Kind::Invariant)) return after;
  VariableUses& uses = context_.knowledge().uses();
  std::erase_if(after, [&](const auto& entry) {
    return !uses.feeding(label).contains(entry.first) || !uses.is_live(entry.first, transition.target);
  });
  return after;
}

Lookahead::Acceptance Lookahead::acceptance(StateId state, LabelId label, const std::vector<std::string>& unsent) {
  const Automaton& automaton = context_.automaton;
  struct Visit {
    StateId state;
    Substitution values;
    bool in_order;  // no message has been overtaken, so a broken invariant ends the run
  };
  std::vector<Visit> pending{{state, {}, unsent.empty() && !context_.holds(Kind::Invariant)}};
  for (const std::string& name : unsent) pending[0].values[name] = unsent_value();
  std::unordered_map<StateId, std::vector<Substitution>> visited;
  Acceptance result;
  std::vector<Term> demands;
  while (!pending.empty()) {
    context_.solver.deadline().throw_if_passed();
    const Visit visit = std::move(pending.back());
    pending.pop_back();
    std::vector<Substitution>& earlier = visited[visit.state];
    if (std::ranges::find(earlier, visit.values) != earlier.end()) continue;
    if (earlier.size() == kMostValuesAtAState) {
      result.exact = false;
      continue;
    }
    earlier.push_back(visit.values);
    if (stops_at(visit.state)) {
      std::vector<Term> options;
      for (const TransitionId id : offered_at(automaton, visit.state, label)) {
        const Term guard = visit.in_order ? automaton.guard(id) : assertion_at_source(automaton, id);
        const auto option = with_sent_values(guard, visit.values);
        result.premature = result.premature || !option;
        if (option) options.push_back(*option);
      }
      demands.push_back(disjoin(options));
      continue;
    }
    for (const TransitionId id : automaton.outgoing(visit.state)) {
      const bool in_order = visit.in_order && !automaton.transition(id).interaction;
      if (in_order) demands.push_back(substitute(automaton.guard(id), visit.values));
      pending.push_back({automaton.transition(id).target, passing(id, visit.values, label), in_order});
    }
  }
  result.payloads = conjoin(demands);
  return result;
}

}  // namespace pavane
