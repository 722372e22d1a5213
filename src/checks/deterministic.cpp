// Determinism: no run reaches a state with a payload that two like interactions there both accept.
#include <fmt/core.h>

#include <set>

#include "automaton/offers.hpp"
#include "checks/context.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

// By halves, which takes n log n terms where listing the pairs would take n squared.
Term two_are_true(std::span<const Term> formulas) {
  if (formulas.size() < 2) return Term::boolean(false);
  const auto left = formulas.first(formulas.size() / 2);
  const auto right = formulas.subspan(left.size());
  return disjoin({conjoin({disjoin({left.begin(), left.end()}), disjoin({right.begin(), right.end()})}),
                  two_are_true(left), two_are_true(right)});
}

void show_ambiguity(Context& context, std::span<const TransitionId> like, const RunSearch& search,
                    Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const Execution before = context.execution_of(search.run);
  for (const TransitionId id : like) {
    Execution execution = before;
    const Step step{id, search.inputs, search.calls};
    if (execution.take(step) != Execution::Outcome::Taken) continue;
    const Interaction& interaction = automaton.interaction(id);
    const bool first = obligation.notes.empty();
    obligation.notes.push_back({first ? "it fits this one" : "and this one", interaction.span});
    if (!first) return;
    conclude(obligation, Verdict::Fails,
             fmt::format("{} fits two branches, so {} cannot tell which was taken", with_payload(automaton, step),
                         context.role(interaction.receiver)));
    obligation.evidence.push_back({"after", execution.trace()});
  }
}

bool check_determinism(Context& context, StateId state, const std::set<LabelId>& labels, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  bool decided = true;
  for (const LabelId label : labels) {
    const auto like = offered_at(automaton, state, label);
    std::vector<Term> guards;
    for (const TransitionId id : like) guards.push_back(automaton.guard(id));
    RunSearch search = context.engine.reach(state, two_are_true(guards), automaton.positional_payload(like[0]));
    if (decided || search.status == Reachability::Reachable) obligation.method = search.method;
    std::ranges::move(search.queries, std::back_inserter(obligation.queries));
    decided = decided && search.status == Reachability::Unreachable;
    if (search.status != Reachability::Reachable) continue;
    show_ambiguity(context, like, search, obligation);
    return true;
  }
  if (decided) accept_claim(obligation);
  return true;
}

}  // namespace

void plan_determinism(const Automaton& automaton, Plan& plan) {
  for (const Offering& offering : offerings_of(automaton)) {
    std::set<LabelId> repeated;
    for (const TransitionId id : offering.messages) {
      if (offered_at(automaton, offering.state, automaton.label(id)).size() > 1) repeated.insert(automaton.label(id));
    }
    if (repeated.empty()) continue;
    plan.push_back({open_question(Kind::Deterministic, state_subject(automaton, offering.messages), offering.span,
                                  chooser_of(automaton, offering.messages), "each message fits one branch at most"),
                    [state = offering.state, repeated](Context& context, Obligation& o) {
                      return check_determinism(context, state, repeated, o);
                    }});
  }
}

}  // namespace pavane
