// Safety over queues: hazards are found on the labels, and then confirmed with values or ruled out.
#include <fmt/core.h>

#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/system/queue_walk.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

// The inputs are the payload of the role's message, and for SendOrListen then that of the message to it.
Aim aim_for(const Automaton& automaton, const Hazard& hazard, StateId state, StateId believed) {
  Aim aim{automaton.positional_payload(example_of(automaton, hazard.label)),
          willingness(automaton, believed, hazard.label, 0)};
  if (aim.condition.is_false()) return aim;
  if (hazard.sort == Hazard::Sort::UndueValues) {
    aim.condition = conjoin({aim.condition, negate(offer(automaton, state, hazard.label))});
  } else if (hazard.sort == Hazard::Sort::Overtaken) {
    aim.condition = conjoin({aim.condition, automaton.guard(hazard.transition)});
  } else if (hazard.sort == Hazard::Sort::SendOrListen) {
    std::vector<Variable> payload = automaton.positional_payload(hazard.transition);
    for (Variable& variable : payload) aim.inputs.push_back({variable.name += " in", variable.sort});
    aim.condition = conjoin({aim.condition, automaton.guard(hazard.transition, payload)});
  }
  return aim;
}

bool has_assertions(const Automaton& automaton) {
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (!automaton.guard(id).is_true()) return true;
  }
  return false;
}

void show_hazard(Context& context, RoleId role, const Hazard& hazard, ViewAnswer found, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const TransitionId example = example_of(automaton, hazard.label);
  const auto own_end = found.inputs.begin() + std::ssize(automaton.interaction(example).payload);
  const std::vector<Value> payload(found.inputs.begin(), own_end);
  Run& belief = found.beliefs[0];
  belief.emplace_back();
  for (const TransitionId id : offered_at(automaton, found.situation.believed[0], hazard.label)) {
    belief.back() = {id, payload};
    if (execute(automaton, belief, context.solver.oracle())) break;
  }
  const Interaction& believed = automaton.interaction(belief.back().transition);
  const std::string& name = obligation.role;
  const std::string tag = tag_of(automaton, example);
  obligation.span = believed.span;
  if (hazard.sort == Hazard::Sort::Overtaken) {
    const auto is_to_role = [&](const Step& step) { return automaton.transition(step.transition).involves(role); };
    auto seen = std::ranges::count_if(found.seen, is_to_role);
    const Step due =
        *std::ranges::find_if(found.run, [&](const Step& step) { return is_to_role(step) && seen-- == 0; });
    const Interaction& overtaken = automaton.interaction(due.transition);
    conclude(obligation, Verdict::Fails,
             fmt::format("over queues, {} from {} can reach {} before {} from {}", tag, context.role(believed.sender),
                         name, tag_of(automaton, due.transition), context.role(overtaken.sender)));
    obligation.span = automaton.interaction(hazard.transition).span;
    obligation.notes.push_back(
        {fmt::format("this can still be in its queue, and {} then takes the other branch", name), overtaken.span});
    found.run.push_back({hazard.transition, payload});
  } else if (hazard.sort == Hazard::Sort::SendOrListen) {
    const Interaction& incoming = automaton.interaction(hazard.transition);
    conclude(obligation, Verdict::Fails,
             fmt::format("over queues, {} cannot tell whether to send {} or to wait for {} from {}", name, tag,
                         tag_of(automaton, hazard.transition), context.role(incoming.sender)));
    found.run.push_back({hazard.transition, {own_end, found.inputs.end()}});
  } else if (hazard.sort == Hazard::Sort::CrossedSends) {
    const std::string fault = fmt::format("{} can send {} as if another role had gone first", name, tag);
    // The run confirms this role's belief, but not those of the other senders.
    if (has_assertions(automaton))
      throw GaveUp("only the values could rule out that " + fault + ", and that role likewise");
    conclude(obligation, Verdict::Fails, "over queues, " + fault);
    obligation.notes.push_back(
        {"each role that may send after this run can do likewise, and then none has gone first"});
  } else {
    conclude(obligation, Verdict::Fails,
             fmt::format("over queues, {} can send {} when that is not due", name,
                         hazard.sort == Hazard::Sort::UndueValues ? with_payload(automaton, belief.back()) : tag));
    obligation.notes.push_back({fmt::format("{} has seen the same in both runs, and does not wait for {} to be willing",
                                            name, context.role(believed.receiver))});
  }
  obligation.evidence.push_back({"in this run", context.trace_of(found.run)});
  obligation.evidence.push_back({name + " believes", context.trace_of(belief)});
}

bool check_async_safety(Context& context, RoleId role, bool one_path, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  if (one_path && context.holds(Kind::HistorySensitive)) {
    obligation.method = "the protocol has no choice";
    accept_claim(obligation);
    return true;
  }
  const QueueWalk walk(context, role);
  if (walk.hazards().empty()) {
    obligation.method = "by walking the protocol beside the role";
    accept_claim(obligation);
    return true;
  }
  std::vector<std::uint32_t> ends;
  for (const auto& [node, hazards] : walk.hazards_at()) ends.push_back(node);
  const auto aims = [&](const Situation& situation) {
    std::vector<Aim> result;
    for (const std::uint32_t index : walk.hazards_at().at(situation.node)) {
      result.push_back(
          aim_for(automaton, walk.hazards()[index], walk.track().states[situation.node], situation.believed[0]));
      result.back().tag = index;
    }
    return result;
  };
  ViewAnswer found =
      search_views(automaton, {walk.track(), {role}, ends, aims}, context.solver, context.record_queries);
  found.method = found.status == Reachability::Unknown
                     ? "only the values could rule a fault out, and " + found.method
                     : "by walking the protocol beside the role, and then " + found.method;
  if (found_bad_run(obligation, found)) show_hazard(context, role, walk.hazards()[found.tag], found, obligation);
  return true;
}

}  // namespace

void plan_async_safety(const Automaton& automaton, Plan& plan) {
  const bool one_path = !has_choice(automaton);
  for (RoleId role = 0; role < automaton.roles().size(); ++role) {
    const std::string& name = automaton.roles()[role];
    plan.push_back(
        {open_question(Kind::AsyncSafe, name, automaton.span(), name, name + " keeps to the protocol over queues"),
         [role, one_path](Context& context, Obligation& o) { return check_async_safety(context, role, one_path, o); }});
  }
}

}  // namespace pavane
