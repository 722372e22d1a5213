#include "checks/par/arms.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/property/ending.hpp"
#include "support/components.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

// A run that is never stuck, and cannot stay for ever among the states that may have no way to the arm's end, gets to
// one that has.
const Rule kArmLoopsEnd{"arm-loops-end"};

}  // namespace

ArmAnalysis::ArmAnalysis(Context& written)
    : context_(written),
      automaton_(written.automaton),
      forks_(automaton_),
      knowledge_(written.knowledge()),
      budget_(limits::checks::kArmAnalysisSteps, written.solver.deadline()),
      transitions_(forks_.arms().size()) {
  for (TransitionId id = 0; id < automaton_.transitions().size(); ++id) {
    if (arm_of(id) != Forks::kNoArm) transitions_[arm_of(id)].push_back(id);
  }
  for (const Forks::Fork& fork : forks_.forks()) {
    std::map<RoleId, std::set<ArmId>> arms_with;
    for (const ArmId arm : fork.arms) {
      for (const TransitionId id : transitions_[arm]) {
        const auto& message = automaton_.transition(id).interaction;
        if (!message) continue;
        arms_with[message->sender].insert(arm);
        arms_with[message->receiver].insert(arm);
      }
    }
    std::vector<RoleId>& hubs = hubs_.emplace_back();
    for (const auto& [role, arms] : arms_with) {
      if (arms.size() > 1) hubs.push_back(role);
    }
  }
}

// A state can get to its arm's end if all its transitions can, or one that is always open.
bool ArmAnalysis::arms_can_end() {
  std::vector<std::size_t> ways_left(automaton_.states().size());
  for (StateId state = 0; state < ways_left.size(); ++state) ways_left[state] = automaton_.outgoing(state).size();
  // The arms of an inner `par` come later, and each is asked about by itself.
  return std::ranges::all_of(forks_.arms(), [&](const Forks::Arm& arm) {
    const ArmId own = forks_.arm_at(arm.entry);
    for (std::vector<StateId> pending{arm.exit}; !pending.empty();) {
      const StateId state = pending.back();
      pending.pop_back();
      const Loop* marker = marker_at(automaton_, state);
      if (state != arm.exit && marker != nullptr && marker->kind == Loop::Join) {
        const auto inner = std::ranges::find(forks_.forks(), state, &Forks::Fork::join);
        pending.push_back(forks_.arms()[inner->arms[0]].entry);
        continue;
      }
      for (const TransitionId id : automaton_.incoming(state)) {
        const StateId source = automaton_.transition(id).source;
        if (arm_of(id) != own || ways_left[source] == 0) continue;
        ways_left[source] = ways_left[source] == 1 || context_.enabled(id).is_true() ? 0 : ways_left[source] - 1;
        if (ways_left[source] == 0) pending.push_back(source);
      }
    }
    std::vector<TransitionId> in_doubt = transitions_[own];
    std::erase_if(in_doubt, [&](TransitionId id) { return ways_left[automaton_.transition(id).source] == 0; });
    return in_doubt.empty() || kArmLoopsEnd.applies([&] { return loops_end(in_doubt); });
  });
}

// A loop round an inner `par` would have transitions of other arms.
bool ArmAnalysis::loops_end(const std::vector<TransitionId>& transitions) {
  const auto is_inner = [](const Forks::Fork& fork) { return fork.within != Forks::kNoArm; };
  return std::ranges::none_of(forks_.forks(), is_inner) &&
         property::ending_within(context_, transitions).verdict == Verdict::Holds;
}

bool ArmAnalysis::knows_its_arm(RoleId hub) {
  ViewAutomaton& views = knowledge_.views().of(hub);
  for (ViewState view = 0; view < views.size(); ++view) {
    std::set<ArmId> arms;
    for (const StateId state : views.possible(view)) {
      budget_.spend();
      if (automaton_.outgoing(state).empty()) arms.insert(Forks::kNoArm);
      for (const TransitionId id : automaton_.outgoing(state)) {
        if (automaton_.transition(id).involves(hub)) arms.insert(arm_of(id));
      }
    }
    if (arms.size() > 1) return false;
  }
  return true;
}

bool ArmAnalysis::has_seen_what_arms_read(RoleId hub, const Forks::Fork& fork) {
  const StateId start = automaton_.transition(automaton_.outgoing(forks_.arms()[fork.arms[0]].entry)[0]).target;
  std::set<std::string> asked;
  return std::ranges::all_of(fork.arms, [&](ArmId arm) {
    return std::ranges::all_of(transitions_[arm], [&](TransitionId id) {
      std::vector<Variable> read = state_variables(automaton_.guard(id));
      for (const auto& [name, value] : automaton_.assignments(id))
        std::ranges::move(free_variables(value), std::back_inserter(read));
      return std::ranges::all_of(read, [&](const Variable& variable) {
        return !asked.insert(variable.name).second || !knowledge_.uses().is_live(variable.name, start) ||
               knowledge_.has_seen(hub, start, variable.name);
      });
    });
  });
}

bool ArmAnalysis::hubs_keep_arms_apart() {
  std::set<RoleId> all_hubs;
  for (ForkId id = 0; id < hubs_.size(); ++id) {
    const Forks::Fork& fork = forks_.forks()[id];
    if (fork.within != Forks::kNoArm) return false;
    for (const RoleId hub : hubs_[id]) {
      if ((all_hubs.insert(hub).second && !knows_its_arm(hub)) || !has_seen_what_arms_read(hub, fork)) return false;
    }
  }
  return true;
}

bool ArmAnalysis::message_can_overtake(Network network, bool only_at_forks) {
  std::vector<std::set<RoleId>> senders(automaton_.roles().size());
  for (const Transition& transition : automaton_.transitions()) {
    if (transition.interaction) senders[transition.interaction->receiver].insert(transition.interaction->sender);
  }
  for (RoleId role = 0; role < senders.size(); ++role) {
    if (senders[role].size() < (network == Network::Unordered ? 1 : 2)) continue;
    if (can_overtake_across_arms(automaton_, forks_, knowledge_.views().of(role), network, only_at_forks, budget_))
      return true;
  }
  return false;
}

std::optional<RoleId> ArmAnalysis::centre() {
  for (RoleId role = 0; role < automaton_.roles().size(); ++role) {
    if (knowledge_.views().sees_everything(role)) return role;
  }
  return std::nullopt;
}

std::set<ForkId> ArmAnalysis::forks_with(const EventSet& events) const {
  std::set<ForkId> found;
  for (const EventSet::Match& match : events.matches) {
    for (ArmId arm = arm_of(match.transition); arm != Forks::kNoArm;
         arm = forks_.forks()[forks_.arms()[arm].fork].within)
      found.insert(forks_.arms()[arm].fork);
  }
  return found;
}

bool ArmAnalysis::order_is_irrelevant_to(const Property& property) {
  // A role that takes part in every message has a chain from each of them to whatever it sends later.
  const auto is_sent_by_centre_outside = [&](const EventSet& events) {
    const auto role = centre();
    return role && forks_with(events).empty() && std::ranges::all_of(events.matches, [&](const EventSet::Match& match) {
             return automaton_.interaction(match.transition).sender == *role;
           });
  };
  const auto arms_have_no_loop = [&] {
    std::vector<Arc> arcs;
    for (const std::vector<TransitionId>& arm : transitions_) {
      for (const TransitionId id : arm)
        arcs.emplace_back(automaton_.transition(id).source, automaton_.transition(id).target);
    }
    const std::vector<std::uint32_t> components = strong_components(automaton_.states().size(), arcs);
    return std::ranges::none_of(arcs, [&](const Arc& arc) { return components[arc.first] == components[arc.second]; });
  };
  switch (property.pattern) {
    case Property::Pattern::Never:
    case Property::Pattern::Possible:
    case Property::Pattern::Ends:
      return true;
    case Property::Pattern::Needs:
      return is_sent_by_centre_outside(property.first);
    case Property::Pattern::NeverAfter:
      return is_sent_by_centre_outside(property.second);
    case Property::Pattern::LeadsTo:
    case Property::Pattern::LeadsToIfItEnds:
      return (forks_with(property.first).empty() || forks_with(property.second).empty()) && arms_have_no_loop();
  }
  return false;
}

}  // namespace pavane
