#include "semantics/replay/course.hpp"

#include <algorithm>

namespace pavane {

Course::Course(const Automaton& automaton) : automaton_(automaton), has_arms_(automaton.has_forks()) {
  if (has_arms_) stepper_.emplace(automaton);
}

Front Course::start() const {
  Front front{automaton_.initial(), {}, std::vector<std::size_t>(automaton_.roles().size())};
  if (has_arms_) set_cursors(front, stepper_->start());
  return front;
}

void Course::set_cursors(Front& front, Cursors cursors) const {
  front.offers = stepper_->offers(cursors);
  front.state = front.offers.empty() ? cursors[0] : automaton_.transition(front.offers[0]).source;
  front.cursors = std::move(cursors);
}

void Course::move_on(Front& front, TransitionId id) const {
  if (has_arms_) return set_cursors(front, stepper_->after(std::move(front.cursors), id));
  front.state = automaton_.transition(id).target;
}

std::vector<TransitionId> Course::next_messages(const Front& from) const {
  Front front{.state = from.state, .cursors = from.cursors, .offers = from.offers};
  while (at_iteration(front)) move_on(front, offers(front).front());
  return offers(front);
}

bool Course::is_offered_only_later(const Front& front, const MessageEvent& message, RoleId sender, RoleId receiver) {
  const auto is_it = [&](TransitionId id) { return is_named_by(automaton_, id, message); };
  if (std::ranges::any_of(offers(front), is_it)) return false;
  if (!stepper_) stepper_.emplace(automaton_);
  return std::ranges::any_of(stepper_->offers_without(places_of(front), sender, receiver), is_it);
}

const Span& Course::span_of(const Front& front) const {
  const Span& span = automaton_.states()[front.state].span;
  return span.file ? span : automaton_.span();
}

bool Course::is_live(const std::string& name, const Front& front) {
  const auto is_live_at = [&](StateId state) { return uses().is_live(name, state); };
  return has_arms_ ? std::ranges::any_of(front.cursors, is_live_at) : is_live_at(front.state);
}

bool Course::lie_in_different_arms(TransitionId first, TransitionId second) const {
  const auto arm_of = [&](TransitionId id) { return stepper_->forks().arm_at(automaton_.transition(id).source); };
  return arm_of(first) != arm_of(second) && arm_of(first) != Forks::kNoArm && arm_of(second) != Forks::kNoArm;
}

}  // namespace pavane
