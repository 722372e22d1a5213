// History sensitivity: roles know the values that they must guarantee, validate or track.
#include <fmt/core.h>

#include <set>

#include "automaton/offers.hpp"
#include "automaton/variable_uses.hpp"
#include "checks/context.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

// Gathers the answers to the several questions of one obligation.
class Answers {
 public:
  explicit Answers(Obligation& obligation) : obligation_(obligation) {}

  // Returns whether it is a failure.
  bool add(KnowledgeAnswer& answer, const std::string& topic) {
    std::ranges::move(answer.queries, std::back_inserter(obligation_.queries));
    if (answer.verdict == Verdict::Holds) {
      const std::string reason = topic.empty() ? answer.method : topic + ": " + answer.method;
      if (decided_ && !answer.method.empty() && obligation_.method.find(reason) == std::string::npos)
        obligation_.method += (obligation_.method.empty() ? "" : "; ") + reason;
      return false;
    }
    decided_ = false;
    obligation_.method = answer.method;
    return answer.verdict == Verdict::Fails;
  }

  bool conclude() {
    if (obligation_.method.empty()) obligation_.method = "it depends on no earlier value";
    if (decided_) accept_claim(obligation_);
    return decided_;
  }

 private:
  Obligation& obligation_;
  bool decided_ = true;
};

void show_unknown_value(Context& context, const std::string& name, const KnowledgeAnswer& answer,
                        Obligation& obligation) {
  obligation.evidence.push_back({"one run", context.trace_of(answer.runs[0])});
  obligation.evidence.push_back({"another", context.trace_of(answer.runs[1])});
  obligation.notes.push_back(
      {fmt::format("{} sees the same in both, but {} is {} after one and {} after the other", obligation.role, name,
                   to_string(answer.values[0]), to_string(answer.values[1]))});
}

void show_unknown_offer(Context& context, TransitionId id, const KnowledgeAnswer& answer, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  conclude(obligation, Verdict::Fails,
           fmt::format("{} cannot tell which assertion {} has to meet", obligation.role, tag_of(automaton, id)));
  obligation.evidence.push_back({"one run", context.trace_of(answer.runs[0])});
  obligation.evidence.push_back({"another", context.trace_of(answer.runs[1])});
  obligation.notes.push_back({fmt::format("{} sees the same in both, but only the second allows {}", obligation.role,
                                          with_payload(automaton, {id, answer.values}))});
  for (const Run& run : answer.runs) {
    const StateId end = run.empty() ? automaton.initial() : automaton.transition(run.back().transition).target;
    for (const TransitionId like : offered_at(automaton, end, automaton.label(id))) {
      const Interaction& interaction = automaton.interaction(like);
      obligation.notes.push_back(
          {fmt::format("after the {}, the assertion is {}", &run == answer.runs.data() ? "first" : "second",
                       to_string(interaction.assertion)),
           interaction.span});
    }
  }
}

// Clauses 1 and 3. Returns whether they hold.
bool knows_assertion(Context& context, RoleId role, TransitionId id, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const Interaction& interaction = automaton.interaction(id);
  const StateId state = automaton.transition(id).source;
  const Substitution assigned = automaton.assignments(id);
  Answers answers(obligation);
  for (const Term& used : values_used(interaction.assertion)) {
    const Variable variable = free_variables(used).front();
    if (std::ranges::count(interaction.payload, variable.name, &Variable::name) > 0) continue;
    const Term value = substitute(used, assigned);
    const std::string name = to_string(variable.name.starts_with("old(") && value.size() == used.size() ? value : used);
    KnowledgeAnswer answer = context.knowledge().knows(role, state, value);
    if (!answers.add(answer, name)) continue;
    show_unknown_value(context, name, answer, obligation);
    conclude(obligation, Verdict::Fails,
             fmt::format("{} must {} {} for {}, but does not know {}", obligation.role,
                         role == interaction.sender ? "guarantee" : "validate", to_string(interaction.assertion),
                         tag_of(automaton, id), name));
    return false;
  }
  if (role == interaction.sender) {
    KnowledgeAnswer answer = context.knowledge().knows_offer(state, automaton.label(id));
    if (answers.add(answer, "")) {
      show_unknown_offer(context, id, answer, obligation);
      return false;
    }
  }
  return answers.conclude();
}

bool check_assertion(Context& context, RoleId role, TransitionId id, Obligation& obligation) {
  const Interaction& interaction = context.automaton.interaction(id);
  const bool applies =
      !interaction.assertion.is_true() || context.knowledge().invariant_may_close(context.automaton.label(id));
  if ((!applies || knows_assertion(context, role, id, obligation)) && role == interaction.sender)
    context.note_sender_knows(id);
  return applies;
}

// A state, and the value there of a parameter. A loop that opens a branch takes its first values at the choice.
using Sighting = std::pair<StateId, Term>;

// Clause 2.
bool check_tracker(Context& context, RoleId role, const std::string& name, const std::vector<Sighting>& sightings,
                   Obligation& obligation) {
  Answers answers(obligation);
  for (const auto& [state, value] : sightings) {
    KnowledgeAnswer answer = context.knowledge().knows(role, state, value);
    if (!answers.add(answer, "")) continue;
    show_unknown_value(context, name, answer, obligation);
    conclude(obligation, Verdict::Fails,
             fmt::format("{} is declared to track {}, but does not always know it", obligation.role, name));
    return true;
  }
  answers.conclude();
  return true;
}

void plan_trackers(const Automaton& automaton, Plan& plan) {
  std::vector<std::vector<std::pair<TransitionId, std::size_t>>> openings(automaton.loops().size());
  // A loop in an arm has a head for each place in the other arms.
  std::vector<std::set<StateId>> heads(automaton.loops().size());
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    if (!transition.interaction) heads[transition.iterations[0].loop].insert(transition.target);
    for (std::size_t i = 0; i < transition.iterations.size() && transition.interaction; ++i)
      openings[transition.iterations[i].loop].emplace_back(id, i + 1);
  }
  for (LoopId index = 0; index < automaton.loops().size(); ++index) {
    const Loop& loop = automaton.loops()[index];
    for (const LoopParameter& parameter : loop.parameters) {
      const std::string& name = parameter.variable.name;
      std::vector<Sighting> sightings;
      for (const StateId head : heads[index]) sightings.emplace_back(head, Term::variable(parameter.variable));
      for (const auto& [id, count] : openings[index]) {
        const Sighting sighting{automaton.transition(id).source, automaton.assignments(id, count).at(name)};
        if (sightings.empty() || sightings.back() != sighting) sightings.push_back(sighting);
      }
      for (const RoleId role : parameter.trackers) {
        const std::string& tracker = automaton.roles()[role];
        plan.push_back(
            {open_question(Kind::HistorySensitive, fmt::format("{} tracks {}.{}", tracker, loop.name, name),
                           parameter.span, tracker, fmt::format("{} knows {} in every round", tracker, name)),
             [role, name, sightings](Context& context, Obligation& o) {
               return check_tracker(context, role, name, sightings, o);
             }});
      }
    }
  }
}

}  // namespace

void plan_history_sensitivity(const Automaton& automaton, Plan& plan) {
  plan_trackers(automaton, plan);
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const auto& interaction = automaton.transition(id).interaction;
    if (!is_guarded_message(automaton, id)) continue;
    for (const RoleId role : {interaction->sender, interaction->receiver}) {
      const bool sends = role == interaction->sender;
      if (!sends && (!automaton.receiver_validates() || interaction->assertion.is_true())) continue;
      const std::string& name = automaton.roles()[role];
      const std::string claim = name + " knows enough to " + (sends ? "guarantee" : "validate") + " the assertion of " +
                                tag_of(automaton, id);
      plan.push_back({open_question(Kind::HistorySensitive, automaton.describe(id) + (sends ? "" : " validated"),
                                    interaction->span, name, claim),
                      [role, id](Context& context, Obligation& o) { return check_assertion(context, role, id, o); }});
    }
  }
}

}  // namespace pavane
