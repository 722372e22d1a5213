// Says what goes wrong in a schedule.
#include <fmt/core.h>

#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/network/safety.hpp"
#include "checks/system/projected_system.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

class ScheduleTeller {
 public:
  ScheduleTeller(Context& context, const UnsafeSchedule& fault, Obligation& obligation)
      : context_(context),
        automaton_(context.automaton),
        fault_(fault),
        schedule_(fault.traffic.schedule()),
        role_(role_at_fault(automaton_, fault)),
        obligation_(obligation) {}

  void tell() {
    obligation_.role = context_.role(role_);
    Run sent;
    for (std::size_t place = 0; place < schedule_.size(); ++place) {
      const Action& action = schedule_[place];
      obligation_.schedule.push_back({message_event(automaton_, action.message),
                                      action.takes ? std::optional(fault_.traffic.send_of(place)) : std::nullopt});
      if (!action.takes) sent.push_back(action.message);
    }
    obligation_.evidence.push_back(fault_.run.empty() ? Evidence{"they send", trace_of_messages(automaton_, sent)}
                                                      : Evidence{"in this run", context_.trace_of(fault_.run)});
    const std::size_t culprit = fault_.stops ? fault_.traffic.in_flight()[0] : schedule_.size() - 1;
    obligation_.schedule[culprit].wrong = true;
    const Step& message = schedule_[culprit].message;
    obligation_.span = automaton_.interaction(message.transition).span;
    const std::string fault = fault_.stops             ? blocking(message)
                              : schedule_.back().takes ? taking(message)
                                                       : sending(message);
    conclude(obligation_, Verdict::Fails,
             fmt::format("over {}, {}", info_on(fault_.traffic.network()).in_words, fault));
    if (!fault_.stops) show_belief();
  }

 private:
  std::string from(const Step& message, bool with_values = false) const {
    return fmt::format("{} from {}",
                       with_values ? with_payload(automaton_, message) : tag_of(automaton_, message.transition),
                       context_.role(automaton_.interaction(message.transition).sender));
  }

  const Step* first_in_flight_to_role() const {
    for (const std::size_t place : fault_.traffic.in_flight()) {
      const Step& message = schedule_[place].message;
      if (automaton_.interaction(message.transition).receiver == role_) return &message;
    }
    return nullptr;
  }

  std::string sending(const Step& message) {
    const std::string tag = tag_of(automaton_, message.transition);
    if (const Step* incoming = first_in_flight_to_role())
      return fmt::format("{} cannot tell whether to send {} or to wait for {}", obligation_.role, tag, from(*incoming));
    obligation_.notes.push_back(
        {fmt::format("{} has seen the same in both runs, and does not wait for {} to be willing", obligation_.role,
                     context_.role(automaton_.interaction(message.transition).receiver))});
    const StateId end =
        fault_.run.empty() ? automaton_.initial() : automaton_.transition(fault_.run.back().transition).target;
    const bool only_by_values = !offered_at(automaton_, end, automaton_.label(message.transition)).empty();
    return fmt::format("{} can send {} when that is not due", obligation_.role,
                       only_by_values && !message.payload.empty() ? with_payload(automaton_, message) : tag);
  }

  std::string taking(const Step& message) {
    const Step* due = first_in_flight_to_role();
    if (due == nullptr) return fmt::format("{} can take {} when that is not due", obligation_.role, from(message));
    const bool alike = automaton_.label(due->transition) == automaton_.label(message.transition);
    obligation_.notes.push_back({fmt::format("this can still be on its way, and {} then takes the other {}",
                                             obligation_.role, alike ? "in its place" : "branch"),
                                 automaton_.interaction(due->transition).span});
    return fmt::format("{} can reach {} before {}", from(message, alike), obligation_.role, from(*due, alike));
  }

  std::string blocking(const Step& message) {
    obligation_.notes.push_back(what_it_waits_for(context_, role_, fault_.traffic.views()[role_]));
    return fmt::format("{} can block the queue for good, as {} is not ready for it", from(message), obligation_.role);
  }

  void show_belief() {
    Run belief = fault_.belief;
    if (belief.empty()) belief = ProjectedSystem(context_).belief(role_, fault_.traffic.views()[role_]).beliefs[0];
    if (belief.empty()) return;
    obligation_.evidence.push_back({obligation_.role + " believes", context_.trace_of(belief)});
    if (!schedule_.back().takes) obligation_.span = automaton_.transition(belief.back().transition).span();
  }

  Context& context_;
  const Automaton& automaton_;
  const UnsafeSchedule& fault_;
  const Schedule& schedule_;
  RoleId role_;
  Obligation& obligation_;
};

}  // namespace

RoleId role_at_fault(const Automaton& automaton, const UnsafeSchedule& fault) {
  const Schedule& schedule = fault.traffic.schedule();
  return actor_of(automaton,
                  fault.stops ? Action{schedule[fault.traffic.in_flight()[0]].message, true} : schedule.back());
}

void show_unsafe_schedule(Context& context, const UnsafeSchedule& fault, Obligation& obligation) {
  ScheduleTeller(context, fault, obligation).tell();
}

}  // namespace pavane
