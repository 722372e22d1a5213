#include "checks/system/projected_system.hpp"

#include <algorithm>

#include "automaton/offers.hpp"

namespace pavane {

ViewAnswer ProjectedSystem::ask(std::vector<RoleId> observers, const Run& messages,
                                std::function<std::vector<Aim>(const Situation&)> aims) {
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
  ViewAnswer answer =
      search_views(automaton, {track, std::move(observers), {end}, std::move(aims)}, context_.solver, false);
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

}  // namespace pavane
