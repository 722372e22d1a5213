// Deadlock and lock freedom. They follow from realisability and temporal satisfiability; otherwise they are searched
// for.
#include <fmt/core.h>

#include <memory>

#include "automaton/offers.hpp"
#include "checks/system/projected_system.hpp"
#include "checks/system/stall.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostWaitersShown = 6;

StallSearch search_stalls(Context& context) {
  StallSearch search = search_stalls_by_labels(context);
  if (search.deadlock || search.complete) return search;
  search.deadlock = search_deadlock_by_values(context);
  if (!search.deadlock) return search;
  search.lock = search.deadlock;
  search.method = "by playing the roles on from a run that goes wrong";
  return search;
}

// What a role offers after the messages, as far as their labels tell.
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
  return {fmt::format("{} waits {}", context.role(role), listed(wishes, "or"))};
}

void show_stall(Context& context, const Stall& stall, Obligation& obligation) {
  std::vector<std::string> names;
  for (const RoleId role : stall.waiting) {
    names.push_back(context.role(role));
    if (names.size() <= kMostWaitersShown) obligation.notes.push_back(what_it_waits_for(context, role, stall.messages));
  }
  obligation.role = names[0];
  conclude(obligation, Verdict::Fails,
           obligation.kind == Kind::DeadlockFree
               ? fmt::format("the roles can all come to a stop while {} still {} more to do", listed(names),
                             names.size() == 1 ? "has" : "have")
               : fmt::format("{} can be left waiting for ever", listed(names)));
  obligation.evidence.push_back({"after", trace_of_messages(context.automaton, stall.messages)});
  if (!stall.cycle.empty())
    obligation.evidence.push_back({"then for ever", trace_of_messages(context.automaton, stall.cycle)});
}

bool check_stalls(Context& context, std::optional<StallSearch>& search, Obligation& obligation) {
  const Kind premise = context.holds(Kind::Realisable) ? Kind::TemporallySatisfiable : Kind::Realisable;
  if (context.holds(premise)) {
    obligation.method = "the protocol is realisable and temporally satisfiable";
    accept_claim(obligation);
    return true;
  }
  if (!search) search = search_stalls(context);
  obligation.method = search->method;
  if (const auto& stall = obligation.kind == Kind::DeadlockFree ? search->deadlock : search->lock) {
    show_stall(context, *stall, obligation);
  } else if (search->complete) {
    accept_claim(obligation);
  } else {
    obligation.method =
        fmt::format("it would follow if {} held; a limited search found no counterexample", to_string(premise));
  }
  return true;
}

}  // namespace

void plan_deadlock_and_lock_freedom(const Automaton& automaton, Plan& plan) {
  const auto search = std::make_shared<std::optional<StallSearch>>();
  const auto decide = [search](Context& context, Obligation& o) { return check_stalls(context, *search, o); };
  plan.push_back({open_question(Kind::DeadlockFree, automaton.name(), automaton.span(), "",
                                "the roles stop only when all of them may"),
                  decide});
  plan.push_back({open_question(Kind::LockFree, automaton.name(), automaton.span(), "",
                                "each role that has more to do gets its turn"),
                  decide});
}

}  // namespace pavane
