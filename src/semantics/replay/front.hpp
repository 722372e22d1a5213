#pragma once

#include <map>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "automaton/forks.hpp"
#include "semantics/replay/conversation.hpp"
#include "semantics/replay/scope.hpp"
#include "support/limits/semantics.hpp"

namespace pavane {

// The messages read so far, as each role saw them. Those that lie behind every front may be forgotten.
struct MessageLog {
  struct OfRole {
    std::vector<std::size_t> events;
    std::size_t forgotten = 0;
  };

  EventWindow events;
  std::vector<OfRole> roles;

  const MessageEvent& message(std::size_t event) const { return std::get<MessageEvent>(events[event]); }
  // The event that follows the role's first `count`.
  std::optional<std::size_t> next(RoleId role, std::size_t count) const {
    const std::size_t index = count - roles[role].forgotten;
    return index < roles[role].events.size() ? std::optional(roles[role].events[index]) : std::nullopt;
  }
};

struct Bookmark;

// What a run has done since the message that opens the trace's cycle.
struct Turn {
  Valuation start;
  Cursors places;  // at its start
  std::vector<TransitionId> transitions;
  bool reordered = false;
};

// How far a run has got in the order as written. Messages that were read and are not yet placed have overtaken.
struct Front {
  StateId state = 0;
  Valuation values;
  std::vector<std::size_t> placed;  // for each role, how many of its messages lie behind
  std::size_t overtakers = 0;
  // Where an overtaker fits several like branches there is a front for each, which bars it from the others.
  std::set<std::pair<std::size_t, TransitionId>> barred;
  // For a role that has run ahead, where its last message was found.
  std::map<RoleId, std::shared_ptr<const Bookmark>> bookmarks;
  std::optional<Turn> turn;
  OpenValues open;
  // In a protocol with a `par`: where its arms are, and what they offer. The state is then that of the first offer.
  Cursors cursors;
  std::vector<TransitionId> offers;
  // An iteration is taken as soon as it can be, but a trace may show it after the steps of other arms.
  std::map<TransitionId, Changes> unshown;
  Run rounds;  // its latest messages, if a repeat is about to refer to them
};

}  // namespace pavane
