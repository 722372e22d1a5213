// Safety by running the roles, which needs no condition on the protocol's shape but must run out of states.
#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/network/play.hpp"
#include "checks/network/safety.hpp"
#include "semantics/network_search.hpp"
#include "semantics/transitions.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

// This is the definition, on every run.
const Rule kEverySchedule{"every-schedule"};
// Whatever the roles do with values, they could do without, so their labels fit a path. Along that path each message
// that was sent meets its assertion, by history sensitivity. Where one is still to be sent, its sender has some message
// that is open, and to send that is safe too; the other roles cannot be kept in a loop for ever, so the path can be
// filled with values to its end. If senders share a queue, a branch that the values close could also leave it blocked.
const ConditionalRule kValuesFollowLabels{
    "values-follow-labels",
    {Kind::Deterministic, Kind::TemporallySatisfiable, Kind::Invariant, Kind::HistorySensitive}};

bool each_sender_can_go_on(Context& context, StateId state, Network network) {
  const Automaton& automaton = context.automaton;
  const std::vector<TransitionId>& outgoing = automaton.outgoing(state);
  if (outgoing.size() < 2) return true;
  if (labels_at(automaton, state).size() < outgoing.size()) return false;
  std::map<std::uint32_t, std::vector<Term>> groups;
  for (const TransitionId id : outgoing)
    groups[mixes_senders(network) ? id : automaton.interaction(id).sender].push_back(context.enabled(id));
  return groups.size() == 1 || std::ranges::all_of(groups, [&](const auto& group) {
           return context.engine.reach(state, negate(disjoin(group.second))).status == Reachability::Unreachable;
         });
}

bool can_send_past_closed_loop(Context& context, RoleId role) {
  ViewAutomaton& views = context.views().of(role);
  const auto is_send = [&](const ViewAutomaton::Move& move) {
    return message_in(context.automaton, move.label).sender == role;
  };
  for (ViewState view = 0; view < views.size(); ++view) {
    if (std::ranges::any_of(views.moves(view), is_send) &&
        std::ranges::any_of(views.possible(view), [&](StateId s) { return context.may_trap(role, s); }))
      return true;
  }
  return false;
}

bool values_follow_labels(Context& context, Network network) {
  for (StateId state = 0; state < context.automaton.states().size(); ++state) {
    if (!each_sender_can_go_on(context, state, network)) return false;
  }
  for (RoleId role = 0; role < context.automaton.roles().size(); ++role) {
    if (can_send_past_closed_loop(context, role)) return false;
  }
  return true;
}

std::optional<NetworkFault> search(Context& context, const Unfolding& unfolding, Network network, bool views_fit) {
  Budget budget(context.network ? limits::checks::kNetworkSearchSteps : limits::checks::kUnaskedNetworkSearchSteps,
                context.solver.deadline(), "the roles can run in too many ways to try them all");
  auto fault = search_network(unfolding.plain, network, budget, views_fit);
  if (fault) {
    for (Action& action : fault->schedule)
      action.message = unfolding.messages[unfolding.plain.label(action.message.transition)];
  }
  return fault;
}

// Finds values for a schedule of labels, and judges the result.
std::optional<UnsafeSchedule> with_values(Context& context, Network network, const NetworkFault& fault) {
  const Automaton& automaton = context.automaton;
  Play play(context, network);
  for (const Action& action : fault.schedule) {
    const LabelId label = automaton.label(action.message.transition);
    const auto takes = [&](std::size_t place) {
      const Step message = play.traffic().schedule()[place].message;
      return automaton.label(message.transition) == label && play.try_to_take(message);
    };
    const std::vector<std::size_t> in_flight = play.traffic().in_flight();
    if (!(action.takes ? std::any_of(in_flight.rbegin(), in_flight.rend(), takes) : play.try_to_send(label)))
      return std::nullopt;
  }
  if (!fault.stops && play.views_fit_a_run()) return std::nullopt;
  return UnsafeSchedule{play.traffic(), fault.stops};
}

}  // namespace

Safety safety_by_search(Context& context, Network network, bool views_fit) {
  const bool copies_can_swap = network == Network::Unordered;
  if (const Unfolding* runs = context.unfolding(copies_can_swap); runs != nullptr && kEverySchedule.is_on()) {
    Safety safety{"by running the roles in every way"};
    if (const auto fault = search(context, *runs, network, views_fit)) {
      safety.fault = UnsafeSchedule{Traffic(context.automaton, network), fault->stops};
      for (const Action& action : fault->schedule) safety.fault->traffic.perform(action);
    } else {
      kEverySchedule.count_use();
    }
    return safety;
  }
  if (const auto fault = search(context, Unfolding::of_paths(context.automaton, copies_can_swap), network, false)) {
    if (auto unsafe = with_values(context, network, *fault))
      return {"by running the roles on their labels, and finding values", std::move(unsafe)};
  } else if (context.premises.applies(kValuesFollowLabels, [&] { return values_follow_labels(context, network); })) {
    return {"by running the roles on their labels, which the values cannot lead astray"};
  }
  throw GaveUp("it depends on the values, and there are too many to try them all");
}

}  // namespace pavane
