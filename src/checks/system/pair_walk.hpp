#pragma once

#include <array>
#include <map>
#include <vector>

#include "checks/system/lookahead.hpp"
#include "support/budget.hpp"

namespace pavane {

// A point where both roles of a pair may be willing to pass a message that the protocol does not allow.
struct Suspicion {
  LabelId label = 0;
  Term allowed;  // the payloads that the protocol accepts; false if it does not offer the message at all
};

// Walks the automaton beside the view automata of two roles, and collects the suspicious points.
//
// Under rule [Pass], what has happened is a path with some messages left out. A message that is left out holds up its
// roles, and with them all their later messages. The first run that the protocol lacks ends in a message of some pair,
// and is of one of two sorts. Either neither role is held up, and not every path offers that message next; or one is
// held up while the other has gone on, and then any message between them is out of order.
//
// Leaving out the messages of other roles changes neither view. It matters only where values do, since a branch that is
// overtaken need not be open and its payloads are not there yet. So the first walk takes them all, and a thorough one
// follows only if it has seen something that values could change.
class PairWalk {
 public:
  PairWalk(Context& context, std::array<RoleId, 2> roles, Lookahead& lookahead, bool thorough);

  const Track& track() const { return track_; }
  const std::map<std::uint32_t, std::vector<Suspicion>>& suspicions() const { return suspicions_; }  // by node
  bool calls_for_thorough_walk() const;
  // False if it has not looked at every value that an overtaken loop can give an assertion.
  bool exact() const { return exact_; }

 private:
  enum Stage : std::uint32_t { kInStep, kOneHeldUp, kOtherGoneOn };

  struct Node {
    StateId state;
    std::array<ViewState, 2> views;
    std::uint32_t stage;
    std::uint32_t held_up;     // a set of roles
    std::uint32_t unsent;      // a set of variables
    std::uint32_t past_guard;  // 1 once a branch that may be closed has been overtaken
  };
  using Key = std::array<std::uint32_t, 7>;

  Node node(std::uint32_t number) const;
  [[noreturn]] void give_up() const;
  std::uint32_t add_step(std::uint32_t from, const Node& to, TransitionId id, bool seen, Track::Demand demand);
  void take(std::uint32_t from, TransitionId id);
  void leave_out(std::uint32_t from, TransitionId id);
  std::uint32_t unsent_after(std::uint32_t unsent, TransitionId id, bool sent);
  bool is_unsent(std::uint32_t unsent, const Term& term);
  std::uint32_t variable_number(const std::string& name);
  const std::vector<LabelId>& labels_to_other(std::size_t side, ViewState view);
  void inspect(std::uint32_t number);
  std::optional<Term> suspect(const Node& at, LabelId label);

  Context& context_;
  const Automaton& automaton_;
  std::array<RoleId, 2> roles_;
  std::array<ViewAutomaton*, 2> views_;
  Lookahead& lookahead_;
  bool thorough_;
  Numbering<Key> nodes_;
  SetNumbering sets_;
  std::vector<std::string> variables_;
  std::map<std::string, std::uint32_t> variable_numbers_;
  std::array<std::unordered_map<ViewState, std::vector<LabelId>>, 2> labels_to_other_;
  std::vector<bool> inspected_;
  Track track_;
  std::map<std::uint32_t, std::vector<Suspicion>> suspicions_;
  Budget budget_;
  bool doubtful_ = false;
  bool exact_ = true;
};

}  // namespace pavane
