// Safety by conditions: hazards are found on the labels, and then ruled out with values, or played and judged.
#include <fmt/core.h>

#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/network/hazard_walk.hpp"
#include "checks/network/play.hpp"
#include "checks/network/safety.hpp"
#include "checks/views/turns.hpp"
#include "semantics/transitions.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

// Let each state have one sender, and each message fit one branch. Suppose that the views fit a run, and a role acts.
//  - If it sends: what it may send can come next after every run that fits its view, and it is never due a message at
//    that point. So the run can be steered to that message, and by the same condition on the other roles it still fits
//    what they have done (Li, Stutz, Wies and Zufferey, CAV 2023).
//  - If it takes a message that is not the one that is due, that message was sent by a role that did not depend on the
//    due one. `Delay` never blocks a role that could in fact go on, so the walk past the due message finds it.
// Where senders share a queue, no message overtakes at all, so each role's messages arrive in the order of the run.
// The first message of the run that is not done can then always be sent or taken, and the roles never stop early.
const ConditionalRule kNetworkConditions{"network-conditions", {Kind::Deterministic}};
// Two roles whose messages keep their order see the same run, but for what is in flight, and only one of them is ever
// due to send.
const ConditionalRule kTwoRoles{"two-roles", {Kind::Deterministic}};
// With one path that no run leaves early, a role counts its way along, and listens to one sender at a time.
const ConditionalRule kOnePath{"one-path", {Kind::TemporallySatisfiable, Kind::Invariant, Kind::HistorySensitive}};

// A role that listens to one sender at a time, whose messages keep their order, takes none out of turn. If it sends
// only where its turn has come, with payloads that it knows, and no run stops on the way, its walk would find no
// hazard.
const ConditionalRule kKnowsItsTurn{
    "knows-its-turn", {Kind::Deterministic, Kind::TemporallySatisfiable, Kind::Invariant, Kind::HistorySensitive}};

class RoleSafety {
 public:
  RoleSafety(Context& context, RoleId role, Network network, Budget& budget)
      : context_(context),
        automaton_(context.automaton),
        role_(role),
        network_(network),
        walk_(context, role, network, budget) {}

  Safety decide() {
    safety_.method = "by walking the protocol beside the role";
    if (const auto found = find_hazard(0)) {
      safety_.fault = played(*found);
      if (!safety_.fault) throw GaveUp("a message can overtake, but no schedule was found that goes wrong by it");
      return std::move(safety_);
    }
    // A loop that seems closed may only need more rounds.
    for (const int rounds : limits::checks::kRoundsToLeaveALoop) {
      const auto found = find_hazard(rounds);
      if (found) safety_.fault = played(*found);
      if (!found || safety_.fault) return std::move(safety_);
    }
    throw GaveUp(fmt::format("{} sends without waiting for a loop of other roles, which is not shown to have a way out",
                             context_.role(role_)));
  }

 private:
  // The inputs are the payload of the role's message, and for SendOrListen then that of the message to it.
  Aim aim_for(const Hazard& hazard, StateId state, StateId believed, int rounds) {
    Aim aim{automaton_.positional_payload(example_of(automaton_, hazard.label))};
    const bool harms_unaccepted = hazard.sort == Hazard::Sort::Overtaken && mixes_senders(network_);
    std::vector<Term> parts{harms_unaccepted ? Term() : willingness(automaton_, believed, hazard.label, 0)};
    if (parts[0].is_false()) return {{}, parts[0]};
    switch (hazard.sort) {
      case Hazard::Sort::UndueSend:
        parts.push_back(sender_at(automaton_, state) == role_ ? negate(guarded_offer(automaton_, state, hazard.label))
                                                              : context_.stops_at(state));
        break;
      case Hazard::Sort::Trapped:
        parts.push_back(negate(context_.hidden_loops(role_).way_out(state, rounds)));
        break;
      case Hazard::Sort::SendOrListen: {
        std::vector<Variable> payload = automaton_.positional_payload(hazard.transition);
        for (Variable& variable : payload) aim.inputs.push_back({variable.name += " in", variable.sort});
        parts.push_back(automaton_.guard(hazard.transition, payload));
        break;
      }
      case Hazard::Sort::Overtaken: {
        std::vector<Term> same;
        for (const Variable& field : aim.inputs)
          same.push_back(equal(Term::variable(field), Term::variable(as_remembered(field))));
        parts.push_back(automaton_.guard(hazard.transition));
        if (hazard.like_due) parts.push_back(negate(conjoin(same)));
        break;
      }
    }
    aim.condition = conjoin(parts);
    return aim;
  }

  // With no rounds, it looks at all the hazards but the traps. Otherwise, at the traps alone.
  std::optional<ViewAnswer> find_hazard(int rounds) {
    const auto is_wanted = [&](std::uint32_t index) {
      return (walk_.hazards()[index].sort == Hazard::Sort::Trapped) == (rounds > 0);
    };
    std::vector<std::uint32_t> ends;
    for (const auto& [node, hazards] : walk_.hazards_at()) {
      if (std::ranges::any_of(hazards, is_wanted)) ends.push_back(node);
    }
    if (ends.empty()) return std::nullopt;
    const auto aims = [&](const Situation& situation) {
      std::vector<Aim> result;
      for (const std::uint32_t index : walk_.hazards_at().at(situation.node)) {
        if (!is_wanted(index)) continue;
        const StateId state = walk_.track().states[situation.node];
        result.push_back(aim_for(walk_.hazards()[index], state, situation.believed[0], rounds));
        result.back().tag = index;
      }
      return result;
    };
    ViewAnswer found =
        search_views(automaton_, {walk_.track(), {role_}, ends, aims}, context_.solver, context_.record_queries);
    if (found.status == Reachability::Unknown)
      throw GaveUp("only the values could rule a fault out, and " + found.method);
    safety_.method = "by walking the protocol beside the role, and then " + found.method;
    std::ranges::move(found.queries, std::back_inserter(safety_.queries));
    return found.status == Reachability::Reachable ? std::optional(std::move(found)) : std::nullopt;
  }

  // The role's belief with the message added, if it is willing.
  std::optional<Run> belief_with(const ViewAnswer& found, LabelId label, const std::vector<Value>& payload) {
    Run belief = found.beliefs[0];
    belief.emplace_back();
    for (const TransitionId id : offered_at(automaton_, found.situation.believed[0], label)) {
      belief.back() = {id, payload, found.calls};
      if (execute(automaton_, belief, context_.solver.oracle())) return belief;
    }
    return std::nullopt;
  }

  // Does as much of `rest` as can be done while its first message is held back, and sends its last. A message that
  // will not be taken is sent as late as possible, so that on a bus it holds up no more than it must.
  bool play_overtaking(Play& play, const Run& rest) {
    Delay delay(network_, automaton_.interaction(rest[0].transition));
    if (!mixes_senders(network_)) play.perform({rest[0]});
    Run postponed;
    const auto send_postponed = [&] {
      for (const Step& message : std::exchange(postponed, {})) play.perform({message});
    };
    for (const Step& message : std::span(rest).subspan(1)) {
      const Interaction& interaction = automaton_.interaction(message.transition);
      const Delay::Fate fate = delay.pass(interaction);
      if (fate == Delay::Fate::InFlight) postponed.push_back(message);
      if (fate != Delay::Fate::Taken) continue;
      if (network_ != Network::Bus) send_postponed();
      play.perform({message});
      const auto is_its = [&](const Step& s) {
        return automaton_.interaction(s.transition).sender == interaction.receiver;
      };
      if (std::ranges::any_of(postponed, is_its)) send_postponed();
      if (!play.perform({message, true})) return false;
    }
    send_postponed();
    return true;
  }

  // Nothing if the definition finds no fault in the schedule.
  std::optional<UnsafeSchedule> played(const ViewAnswer& found) {
    const Hazard& hazard = walk_.hazards()[found.tag];
    const auto own_end = found.inputs.begin() + std::ssize(message_in(automaton_, hazard.label).payload);
    const std::vector<Value> payload(found.inputs.begin(), own_end);
    const std::optional<Run> belief = belief_with(found, hazard.label, payload);
    Run run = found.run;
    if (hazard.sort == Hazard::Sort::SendOrListen)
      run.push_back({hazard.transition, {own_end, found.inputs.end()}, found.calls});
    if (hazard.sort == Hazard::Sort::Overtaken) run.push_back({hazard.transition, payload, found.calls});
    context_.trace_of(run);  // so that what the other roles do is known to fit their views

    Play play(context_, network_);
    for (const Step& message : found.seen) play.pass(message);
    Run rest = messages_of(automaton_, run);
    rest.erase(rest.begin(), rest.begin() + std::ssize(found.seen));
    bool acted = false;
    if (hazard.sort != Hazard::Sort::Overtaken) {
      if (!rest.empty()) play.perform({rest[0]});
      acted = belief && play.perform({belief->back()});
    } else if (play_overtaking(play, rest)) {
      if (mixes_senders(network_)) play.perform({rest[0]});
      acted = belief ? play.perform({rest.back(), true}) : play.try_to_take(rest.back());
    }
    if (acted && !play.views_fit_a_run()) return UnsafeSchedule{play.traffic(), false, run, belief.value_or(Run())};
    const bool may_block = hazard.sort == Hazard::Sort::Overtaken && mixes_senders(network_);
    if (may_block && play.play_to_the_end() && !play.traffic().in_flight().empty())
      return UnsafeSchedule{play.traffic(), true, run};
    return std::nullopt;
  }

  Context& context_;
  const Automaton& automaton_;
  RoleId role_;
  Network network_;
  HazardWalk walk_;
  Safety safety_;
};

}  // namespace

std::optional<Safety> safety_by_conditions(Context& context, RoleId role, Network network) {
  if (!context.shape().one_sender_to_a_state) return std::nullopt;
  const bool keeps_pairs_apart = network == Network::Fifo || network == Network::Outbox;
  if (context.premises.applies(kOnePath, [&] { return keeps_pairs_apart && !context.shape().has_choice; }))
    return Safety{"the protocol has no choice"};
  const auto has_one_partner = [&] { return context.automaton.roles().size() == 2 && network != Network::Unordered; };
  if (context.premises.applies(kTwoRoles, has_one_partner)) return Safety{"both roles take part in every message"};
  if (!context.premises.admit(kNetworkConditions)) return std::nullopt;
  const auto knows_its_turn = [&] {
    return keeps_pairs_apart && always_knows_whose_turn_it_is(context.automaton, context.views().of(role));
  };
  if (context.premises.applies(kKnowsItsTurn, knows_its_turn)) return Safety{"it always knows whose turn it is"};
  Budget budget(limits::checks::kHazardWalkSteps, context.solver.deadline(), "there are too many cases to compare");
  Safety safety = RoleSafety(context, role, network, budget).decide();
  if (!safety.fault) context.premises.count_use(kNetworkConditions);
  return safety;
}

}  // namespace pavane
