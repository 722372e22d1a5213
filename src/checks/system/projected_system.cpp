#include "checks/system/projected_system.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "automaton/offers.hpp"
#include "checks/network/play.hpp"
#include "checks/wording.hpp"
#include "semantics/replay.hpp"

namespace pavane {

ViewAnswer ProjectedSystem::ask(std::vector<RoleId> observers, const Run& messages,
                                const std::function<std::vector<Aim>(const Situation&)>& aims) {
  const Automaton& automaton = context_.automaton;
  Track track{{automaton.initial()}, {}};
  for (const Step& message : messages) {
    const Transition& transition = automaton.transition(message.transition);
    if (std::ranges::none_of(observers, [&](RoleId role) { return transition.involves(role); })) continue;
    const auto node = static_cast<std::uint32_t>(track.steps.size());
    track.steps.push_back({node, node + 1, message.transition, true, Track::Demand::Payload, &message.payload});
    track.states.push_back(transition.target);
  }
  const auto end = static_cast<std::uint32_t>(track.steps.size());
  const Term given = relied_on_.formula();
  const auto aims_given_calls = [&](const Situation& situation) {
    std::vector<Aim> result = aims(situation);
    for (Aim& aim : result) aim.condition = conjoin({given, aim.condition});
    return result;
  };
  ViewAnswer answer =
      search_views(automaton, {track, std::move(observers), {end}, aims_given_calls}, context_.solver, false);
  if (answer.status == Reachability::Reachable && !answer.calls.merge(relied_on_))
    answer = {Reachability::Unknown, kUnconfirmedRun, {}, answer.cost};
  cost_ += answer.cost;
  return answer;
}

ViewAnswer ProjectedSystem::belief(RoleId role, const Run& messages) {
  return ask({role}, messages, [](const Situation&) { return std::vector<Aim>(1); });
}

ViewAnswer ProjectedSystem::belief_in_end(RoleId role, const Run& messages) {
  return ask({role}, messages, [&](const Situation& situation) {
    return std::vector<Aim>(context_.views().of(role).may_stop_at(situation.believed[0]) ? 1 : 0);
  });
}

ViewAnswer ProjectedSystem::next(const Run& messages, LabelId label) {
  const Automaton& automaton = context_.automaton;
  const TransitionId example = example_of(automaton, label);
  const Interaction& interaction = automaton.interaction(example);
  return ask({interaction.sender, interaction.receiver}, messages, [&](const Situation& situation) {
    return std::vector<Aim>{
        {automaton.positional_payload(example), conjoin({willingness(automaton, situation.believed[0], label, 0),
                                                         willingness(automaton, situation.believed[1], label, 1)})}};
  });
}

ViewAnswer ProjectedSystem::next_send(const Run& view, LabelId label) {
  const Automaton& automaton = context_.automaton;
  const TransitionId example = example_of(automaton, label);
  return ask({automaton.interaction(example).sender}, view, [&](const Situation& situation) {
    return std::vector<Aim>{
        {automaton.positional_payload(example), willingness(automaton, situation.believed[0], label, 0)}};
  });
}

bool protocol_allows(Context& context, const Run& messages) {
  if (context.reorders_arms) {
    Play play(context, Network::Synchronous);
    for (const Step& message : messages) play.pass(message);
    return play.views_fit_a_run();
  }
  const ReplayResult result = replay(context.automaton, trace_of_messages(context.automaton, messages), context.reorder,
                                     context.solver.oracle());
  if (result.outcome == ReplayResult::Outcome::Undecided) throw GaveUp(result.reason);
  return result.outcome == ReplayResult::Outcome::Allowed;
}

Run messages_of(const Automaton& automaton, const Run& run, std::optional<RoleId> role) {
  Run messages;
  std::ranges::copy_if(run, std::back_inserter(messages), [&](const Step& step) {
    const Transition& transition = automaton.transition(step.transition);
    return role ? transition.involves(*role) : transition.interaction.has_value();
  });
  return messages;
}

Trace trace_of_messages(const Automaton& automaton, const Run& messages) {
  Trace trace;
  trace.reserve(messages.size());
  for (const Step& message : messages) trace.emplace_back(message_event(automaton, message));
  return trace;
}

ViewState view_after(Context& context, RoleId role, const Run& messages) {
  ViewState view = 0;
  const auto see = [&](const Step& message) {
    if (context.automaton.transition(message.transition).involves(role))
      view = context.views().of(role).after(view, context.automaton.label(message.transition)).value();
  };
  for (auto message = messages.begin(); message != messages.end(); ++message) {
    see(*message);
    if (!message->repeat) continue;
    // The view automaton is finite, so the rounds soon bring it back to where it has been.
    std::map<ViewState, Integer> left_at;
    for (Integer left = message->repeat->times; left > 0; --left) {
      if (const auto [earlier, fresh] = left_at.try_emplace(view, left); !fresh)
        left = (left - 1) % (earlier->second - left) + 1;
      std::for_each(message + 1 - static_cast<std::ptrdiff_t>(message->repeat->messages), message + 1, see);
    }
  }
  return view;
}

Note what_it_waits_for(Context& context, RoleId role, const Run& messages) {
  const Automaton& automaton = context.automaton;
  std::vector<std::string> wishes;
  for (const ViewAutomaton::Move& move : context.views().of(role).moves(view_after(context, role, messages))) {
    const TransitionId id = example_of(automaton, move.label);
    const Interaction& interaction = automaton.interaction(id);
    wishes.push_back(interaction.sender == role
                         ? fmt::format("to send {} to {}", tag_of(automaton, id), context.role(interaction.receiver))
                         : fmt::format("for {} from {}", tag_of(automaton, id), context.role(interaction.sender)));
  }
  if (wishes.empty()) return {context.role(role) + " has finished"};
  return {fmt::format("{} waits {}", context.role(role), listed(wishes, "or"))};
}

}  // namespace pavane
