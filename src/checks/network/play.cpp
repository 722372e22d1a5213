#include "checks/network/play.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "semantics/transitions.hpp"
#include "support/budget.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

template <class Answer>
bool is_yes(const Answer& answer) {
  if (answer.status == Reachability::Unknown) throw GaveUp(answer.method);
  return answer.status == Reachability::Reachable;
}

// Separate questions could each rely on a different function.
bool is_willing(const ViewAnswer& answer) {
  if (!answer.calls.empty()) throw GaveUp("what the roles do next depends on a function that has no body");
  return is_yes(answer);
}

}  // namespace

bool Play::try_to_send(LabelId label) {
  const TransitionId example = example_of(context_.automaton, label);
  const Run& view = traffic_.views()[context_.automaton.interaction(example).sender];
  ViewAnswer answer = system_.next_send(view, label);
  return is_willing(answer) && traffic_.perform({{example, std::move(answer.inputs)}});
}

bool Play::try_to_take(const Step& message) {
  const Automaton& automaton = context_.automaton;
  const RoleId receiver = automaton.interaction(message.transition).receiver;
  Run view = traffic_.views()[receiver];
  if (!traffic_.can_take(message) ||
      !context_.views().of(receiver).after(view_after(context_, receiver, view), automaton.label(message.transition)))
    return false;
  view.push_back(message);
  return is_willing(system_.belief(receiver, view)) && traffic_.perform({message, true});
}

// The automaton beside a place in each view. A role that is at the end of its view agrees to anything.
bool Play::views_fit_a_run() {
  const Automaton& automaton = context_.automaton;
  const std::vector<Run>& views = traffic_.views();
  Budget budget(limits::checks::kFittingSteps, context_.solver.deadline(), "the views can fit a run in too many ways");
  Numbering<std::vector<std::uint32_t>> places;  // how far each view has been matched, and then the state
  std::vector<std::uint32_t> start(views.size());
  start.push_back(automaton.initial());
  TransitionSystem system;
  std::vector<Goal> goals;
  for (Location at = places.number(std::move(start)); at < places.size(); ++at) {
    system.places.push_back({declared_invariant(automaton, places[at].back())});
    if (std::equal(views.begin(), views.end(), places[at].begin(),
                   [](const Run& v, auto n) { return v.size() == n; })) {
      goals.push_back({at});
      continue;
    }
    for (const TransitionId id : automaton.outgoing(places[at].back())) {
      budget.spend(views.size());
      std::vector<std::uint32_t> next = places[at];
      next.back() = automaton.transition(id).target;
      Edge edge = edge_for(automaton, id);
      const auto agrees = [&](RoleId role) {
        if (next[role] == views[role].size()) return true;
        const Step& seen = views[role][next[role]++];
        if (automaton.label(seen.transition) != automaton.label(id)) return false;
        edge.guard = conjoin({has_payload(edge.inputs, seen.payload), edge.guard});
        return true;
      };
      const auto& message = automaton.transition(id).interaction;
      if (message && !(agrees(message->sender) && agrees(message->receiver))) continue;
      edge.source = at;
      edge.target = places.number(std::move(next));
      system.edges.push_back(std::move(edge));
    }
  }
  return !goals.empty() && is_yes(Engine(std::move(system), context_.solver, false).reach(goals));
}

bool Play::advance(RoleId role, std::map<std::pair<RoleId, LabelId>, int>& sent) {
  const Automaton& automaton = context_.automaton;
  for (const std::size_t place : traffic_.in_flight()) {
    const Step message = traffic_.schedule()[place].message;
    if (automaton.interaction(message.transition).receiver == role && try_to_take(message)) return true;
  }
  // What has been sent least often is the most likely to lead out of a loop.
  std::vector<LabelId> sends;
  for (const auto& move : context_.views().of(role).moves(view_after(context_, role, traffic_.views()[role]))) {
    if (message_in(automaton, move.label).sender == role) sends.push_back(move.label);
  }
  std::ranges::stable_sort(sends, {}, [&](LabelId label) { return sent[{role, label}]; });
  return std::ranges::any_of(sends, [&](LabelId label) { return try_to_send(label) && ++sent[{role, label}] > 0; });
}

bool Play::play_to_the_end() {
  std::map<std::pair<RoleId, LabelId>, int> sent;
  const std::size_t roles = traffic_.views().size();
  const std::size_t last_action = traffic_.schedule().size() + limits::checks::kMostActionsPlayed + 4 * roles;
  for (bool moved = true; std::exchange(moved, false);) {
    for (RoleId role = 0; role < roles; ++role) {
      if (traffic_.schedule().size() > last_action || system_.cost() > limits::checks::kMostNetworkPlayCost)
        return false;
      moved = advance(role, sent) || moved;
    }
  }
  return true;
}

}  // namespace pavane
