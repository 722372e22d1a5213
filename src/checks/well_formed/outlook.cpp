#include "checks/well_formed/outlook.hpp"

#include <algorithm>

namespace pavane::well_formed {

std::optional<TransitionId> Outlook::unaware_contact(const std::vector<TransitionId>& contacts, RoleId role) const {
  for (const TransitionId id : contacts) {
    const RoleId partner = partner_of(role, terrain_.automaton().interaction(id));
    if (awareness_.standing(partner) != Awareness::Standing::Aware) return id;
  }
  return std::nullopt;
}

bool Outlook::meets_only_the_aware(const PathEnd& end, RoleId role) const {
  if (!end.goes_on) return true;
  const auto contacts = terrain_.first_contacts(end.at, role);
  return contacts && !unaware_contact(*contacts, role);
}

bool Outlook::cannot_be_confused(RoleId role) const {
  const auto standing = awareness_.standing(role);
  if (standing == Awareness::Standing::Uneven) return false;
  if (standing == Awareness::Standing::Aware || standing == Awareness::Standing::InOnePath) return true;
  const auto may_act = [&](const PathEnd& end) { return !end.finished && terrain_.role_may_follow(end.at, role); };
  if (std::ranges::none_of(ends_, may_act)) return true;
  return standing == Awareness::Standing::Unseen && (ends_[0].finished || ends_[1].finished) &&
         meets_only_the_aware(ends_[0], role) && meets_only_the_aware(ends_[1], role);
}

bool Outlook::is_clear() const {
  const std::size_t role_count = terrain_.automaton().roles().size();
  budget_.spend(1 + role_count / 4);
  for (const int side : {0, 1}) {
    const auto may_come = [&](LabelId label) {
      return terrain_.is_repeated(label) && terrain_.label_may_follow(ends_[side].at, label);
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

std::optional<Confusion> Outlook::confusion_afterwards() const {
  for (const auto& [role, side] : awareness_.absentees()) {
    if (!ends_[side].goes_on) continue;
    const auto contacts = terrain_.first_contacts(ends_[side].at, role);
    if (!contacts) throw GaveUp(kOutOfWork);
    if (const auto id = unaware_contact(*contacts, role)) return Confusion{Confusion::Cause::ResumesUnaware, role, *id};
  }
  return std::nullopt;
}

Confusion Outlook::root_cause(const Confusion& confusion, const std::array<std::vector<TransitionId>, 2>& paths) const {
  if (confusion.cause != Confusion::Cause::UnawarePartner) return confusion;
  const Automaton& automaton = terrain_.automaton();
  const RoleId partner = partner_of(confusion.role, automaton.interaction(confusion.message));
  for (const int side : {0, 1}) {
    const auto sits_out = [&](RoleId role) {
      return std::ranges::none_of(paths[side],
                                  [&](TransitionId id) { return automaton.transition(id).involves(role); });
    };
    if (!ends_[side].goes_on || !sits_out(partner)) continue;
    for (const TransitionId id :
         terrain_.first_contacts(ends_[side].at, partner).value_or(std::vector<TransitionId>())) {
      if (sits_out(partner_of(partner, automaton.interaction(id))))
        return {Confusion::Cause::ResumesUnaware, partner, id};
    }
  }
  return confusion;
}

}  // namespace pavane::well_formed
