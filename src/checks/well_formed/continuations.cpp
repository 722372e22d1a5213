#include "checks/well_formed/continuations.hpp"

#include <algorithm>

namespace pavane::well_formed {

std::optional<TransitionId> Continuations::unaware_contact(const std::vector<TransitionId>& contacts,
                                                           RoleId role) const {
  for (const TransitionId id : contacts) {
    const RoleId partner = partner_of(role, index_.automaton().interaction(id));
    if (awareness_.standing(partner) != Awareness::Standing::Aware) return id;
  }
  return std::nullopt;
}

bool Continuations::meets_only_the_aware(const PathEnd& end, RoleId role) const {
  if (!end.goes_on) return true;
  const auto contacts = index_.first_contacts(end.at, role);
  return contacts && !unaware_contact(*contacts, role);
}

bool Continuations::cannot_be_confused(RoleId role) const {
  const auto standing = awareness_.standing(role);
  if (standing == Awareness::Standing::Uneven) return false;
  if (standing == Awareness::Standing::Aware || standing == Awareness::Standing::InOnePath) return true;
  const auto may_act = [&](const PathEnd& end) { return !end.finished && index_.role_may_follow(end.at, role); };
  if (std::ranges::none_of(ends_, may_act)) return true;
  return standing == Awareness::Standing::Unseen && (ends_[0].finished || ends_[1].finished) &&
         meets_only_the_aware(ends_[0], role) && meets_only_the_aware(ends_[1], role);
}

bool Continuations::is_clear() const {
  const std::size_t role_count = index_.automaton().roles().size();
  budget_.spend(1 + role_count / 4);
  for (const int side : {0, 1}) {
    const auto may_come = [&](LabelId label) {
      return index_.is_repeated(label) && index_.label_may_follow(ends_[side].at, label);
    };
    if (!ends_[side].finished && std::ranges::any_of(awareness_.barred_from(side), may_come)) return false;
  }
  for (RoleId role = 0; role < role_count; ++role) {
    if (!cannot_be_confused(role)) return false;
  }
  return std::ranges::all_of(awareness_.absentees(), [&](const auto& absent) {
    return meets_only_the_aware(ends_[absent.second], absent.first);
  });
}

std::optional<Confusion> Continuations::confusion_afterwards() const {
  for (const auto& [role, side] : awareness_.absentees()) {
    if (!ends_[side].goes_on) continue;
    const auto contacts = index_.first_contacts(ends_[side].at, role);
    if (!contacts) throw GaveUp(kOutOfWork);
    if (const auto id = unaware_contact(*contacts, role)) return Confusion{Confusion::Cause::ResumesUnaware, role, *id};
  }
  return std::nullopt;
}

Confusion Continuations::root_cause(const Confusion& confusion,
                                    const std::array<std::vector<TransitionId>, 2>& paths) const {
  if (confusion.cause != Confusion::Cause::UnawarePartner) return confusion;
  const Automaton& automaton = index_.automaton();
  const RoleId partner = partner_of(confusion.role, automaton.interaction(confusion.message));
  for (const int side : {0, 1}) {
    const auto sits_out = [&](RoleId role) {
      return std::ranges::none_of(paths[side],
                                  [&](TransitionId id) { return automaton.transition(id).involves(role); });
    };
    if (!ends_[side].goes_on || !sits_out(partner)) continue;
    for (const TransitionId id : index_.first_contacts(ends_[side].at, partner).value_or(std::vector<TransitionId>())) {
      if (sits_out(partner_of(partner, automaton.interaction(id))))
        return {Confusion::Cause::ResumesUnaware, partner, id};
    }
  }
  return confusion;
}

}  // namespace pavane::well_formed
