// Temporal satisfiability: after every run to a state, some message can be sent.
#include <fmt/core.h>

#include "automaton/offers.hpp"
#include "checks/context.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostNeedsShown = 6;

// Some message has a payload that fits, whatever the values are.
const Rule kAlwaysOpen{"always-open"};

std::string need_of(Context& context, TransitionId id) {
  const Automaton& automaton = context.automaton;
  const Interaction& interaction = automaton.interaction(id);
  const Term& enabled = context.enabled(id);
  const std::string tag = tag_of(automaton, id);
  const auto in_assertion = [&](const Variable& variable) { return mentions(interaction.assertion, variable.name); };
  if (!automaton.transition(id).iterations.empty() && !enabled.has_quantifier())
    return fmt::format("{} needs {}", tag, to_string(enabled));
  if (std::ranges::none_of(interaction.payload, in_assertion))
    return fmt::format("{} needs {}", tag, to_string(interaction.assertion));
  const std::string need = fmt::format("{} needs a payload with {}", tag, to_string(interaction.assertion));
  if (enabled.is_false()) return need + ", and there is none";
  return enabled.has_quantifier() ? need : fmt::format("{}, which there is only if {}", need, to_string(enabled));
}

void show_stuck_run(Context& context, const Offering& offering, const RunSearch& search, Obligation& obligation) {
  const Run& run = search.run;
  const Automaton& automaton = context.automaton;
  const std::vector<TransitionId>& outgoing = offering.messages;
  const std::string why =
      outgoing.size() > 1 ? "no branch is open" : fmt::format("it cannot send {}", tag_of(automaton, outgoing[0]));
  conclude(obligation, Verdict::Fails,
           fmt::format("{} can get stuck: {}", obligation.role.empty() ? "the protocol" : obligation.role, why));
  const Execution execution = context.execution_of(run);
  show_run(obligation, "after", execution.trace(), search.calls);
  std::vector<Term> guards;
  for (const TransitionId id : outgoing) {
    if (guards.size() == kMostNeedsShown) {
      obligation.notes.push_back({fmt::format("{} more branches are closed too", outgoing.size() - guards.size())});
      break;
    }
    guards.push_back(automaton.guard(id));
    obligation.notes.push_back({need_of(context, id)});
  }
  if (const std::string values = values_in_words(guards, execution.values()); !values.empty())
    obligation.notes.push_back({"but here " + values});
  if (!context.stuck_run && outgoing == automaton.outgoing(offering.state)) context.stuck_run = run;
  context.troubled_runs.push_back(run);
}

// As written, for another solver to audit the elimination of the quantifiers too.
Term stuck_as_written(const Automaton& automaton, const Offering& offering) {
  std::vector<Term> enabled;
  for (const TransitionId id : offering.messages)
    enabled.push_back(exists(automaton.positional_payload(id), automaton.guard(id)));
  return negate(disjoin(enabled));
}

bool check_progress(Context& context, const Offering& offering, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const std::vector<TransitionId>& outgoing = offering.messages;
  const bool always_open = kAlwaysOpen.applies(
      [&] { return std::ranges::any_of(outgoing, [&](TransitionId id) { return context.enabled(id).is_true(); }); });
  if (always_open && !context.record_queries) {
    obligation.method = "by simplifying the assertions";
    accept_claim(obligation);
    return true;
  }
  RunSearch search = context.engine.reach(offering.state, stuck_as_written(automaton, offering));
  if (always_open) search.method = "by simplifying the assertions";
  if (found_bad_run(obligation, search)) show_stuck_run(context, offering, search, obligation);
  return true;
}

}  // namespace

void plan_progress(const Automaton& automaton, Plan& plan) {
  for (Offering& offering : offerings_of(automaton)) {
    std::string chooser = chooser_of(automaton, offering.messages);
    const std::string claim = offering.messages.size() > 1
                                  ? "some branch is always open"
                                  : chooser + " can always send " + tag_of(automaton, offering.messages[0]);
    Obligation question = open_question(Kind::TemporallySatisfiable, state_subject(automaton, offering.messages),
                                        offering.span, std::move(chooser), claim);
    plan.push_back({std::move(question), [offering = std::move(offering)](Context& context, Obligation& o) {
                      return check_progress(context, offering, o);
                    }});
  }
}

}  // namespace pavane
