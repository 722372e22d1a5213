// Deadlock and lock freedom, as semantics/locks.hpp defines them.
#include <fmt/core.h>

#include <memory>

#include "checks/system/playout.hpp"
#include "checks/system/projected_system.hpp"
#include "checks/wording.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostWaitersShown = 6;

// What the system has done is a run of the protocol, with some messages perhaps still to come. The first of them, or
// else the run's next, is open, and its two roles have the views that the run gives them, so both are willing. If there
// is none, the run has ended, and every role is final.
const ConditionalRule kRunsGoOn{"runs-go-on", {Kind::Realisable, Kind::TemporallySatisfiable, Kind::Invariant}};
// A lock is a deadlock, or else it comes after a run that the protocol forbids.
const ConditionalRule kNoForbiddenRun{"no-forbidden-run", {Kind::Realisable, Kind::DeadlockFree}};
// This is the definition, on every state of the projected system.
const Rule kEverySystemState{"every-system-state"};

class StallCheck {
 public:
  bool decide(Context& context, Obligation& obligation) {
    const bool of_deadlock = obligation.kind == Kind::DeadlockFree;
    if (context.premises.applies(of_deadlock ? kRunsGoOn : kNoForbiddenRun)) {
      obligation.method = of_deadlock ? "the protocol is realisable, and no run is stuck or breaks an invariant"
                                      : "the protocol is realisable and deadlock-free";
      accept_claim(obligation);
      return true;
    }
    if (!stalls_) search(context);
    obligation.method = method_;
    std::optional<Stall> stall = of_deadlock ? stalls_->deadlock : stalls_->lock;
    if (stall && !stall->cycle.empty() && (context.reorder || context.reorders_arms) && !is_forbidden(context, *stall))
      stall = lock_after_forbidden_run(context);
    if (stall) {
      show(context, *stall, obligation);
    } else if (kEverySystemState.applies([&] { return stalls_->complete; })) {
      accept_claim(obligation);
    } else {
      obligation.method = "it does not follow from the other obligations, and a limited search found no counterexample";
    }
    return true;
  }

 private:
  static Stalls search_product(Context& context, const Run& start) {
    const Unfolding* unfolding = context.unfolding(false);
    if (unfolding == nullptr) return {};
    Budget budget(limits::checks::kRoleProductSteps, context.solver.deadline(), "the roles have too many states");
    return find_stalls(context.automaton, context.views(), *unfolding, start, budget);
  }

  void search(Context& context) {
    std::optional<Stall> deadlock = deadlock_after_stuck_run(context);
    Stalls stalls;
    if (!deadlock) stalls = search_product(context, {});
    if (!deadlock && !stalls.deadlock && !stalls.complete) deadlock = play_to_deadlock(context);
    method_ = deadlock ? "by playing the roles on from a run that goes wrong" : "by searching the product of all roles";
    stalls_ = deadlock ? Stalls{deadlock, deadlock} : std::move(stalls);
  }

  // With three roles, any two messages share one, and none can overtake.
  static bool is_forbidden(Context& context, const Stall& stall) {
    if (context.automaton.roles().size() <= 3) return true;
    Run run = stall.messages;
    run.insert(run.end(), stall.cycle.begin(), stall.cycle.end());
    return !protocol_allows(context, run);
  }

  static Stall lock_after_forbidden_run(Context& context) {
    for (const Run& run : context.forbidden_runs) {
      if (auto lock = search_product(context, run).lock) return std::move(*lock);
    }
    throw GaveUp("a role can be overtaken for ever, but perhaps only in ways that the protocol allows");
  }

  static void show(Context& context, const Stall& stall, Obligation& obligation) {
    std::vector<std::string> names;
    for (const RoleId role : stall.waiting) {
      names.push_back(context.role(role));
      if (names.size() <= kMostWaitersShown)
        obligation.notes.push_back(what_it_waits_for(context, role, stall.messages));
    }
    obligation.role = names[0];
    conclude(obligation, Verdict::Fails,
             obligation.kind == Kind::DeadlockFree
                 ? fmt::format("the roles can all come to a stop while {} still {} more to do", listed(names),
                               names.size() == 1 ? "has" : "have")
                 : fmt::format("{} can be left waiting for ever", listed(names)));
    CallTable calls;
    for (const Step& message : stall.messages) calls.merge(message.calls);
    show_run(obligation, "after", trace_of_messages(context.automaton, stall.messages), calls);
    if (!stall.cycle.empty())
      obligation.evidence.push_back({"then for ever", trace_of_messages(context.automaton, stall.cycle)});
  }

  std::optional<Stalls> stalls_;
  std::string method_;
};

}  // namespace

void plan_deadlock_and_lock_freedom(const Automaton& automaton, Plan& plan) {
  const auto check = std::make_shared<StallCheck>();
  const auto decide = [check](Context& context, Obligation& o) { return check->decide(context, o); };
  plan.push_back({open_question(Kind::DeadlockFree, automaton.name(), automaton.span(), "",
                                "the roles stop only when all of them may"),
                  decide});
  plan.push_back({open_question(Kind::LockFree, automaton.name(), automaton.span(), "",
                                "each role that has more to do gets its turn"),
                  decide});
}

}  // namespace pavane
