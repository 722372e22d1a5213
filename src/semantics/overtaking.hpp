#pragma once

#include <concepts>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "automaton/automaton.hpp"
#include "semantics/numbering.hpp"

// Rule [Pass]. Messages may be sent early, while the written order still stands at some state, if on every path from
// that state
//  1. each is the next message of both its roles: nothing that is passed over involves one of them;
//  2. they stay reachable, though a loop may put them off; and
//  3. their assertions mention nothing that the messages passed over bind.
// This file is the only statement of the rule. `realisable` reads it on labels and on terms, the paper's conditions on
// labels, and `replay` on concrete values; each of them is a `Reading`.
namespace pavane {

enum class Meeting : std::uint8_t {
  Refused,    // no branch here is the early message, or its values do not fit
  GoesOn,     // the path has taken it, and more are to come
  Completed,  // it was the last one
};

// What the early messages are, and what a path has to remember.
template <class R>
concept Reading = requires(R& reading, typename R::Path& path, RoleId role, TransitionId id, std::uint32_t fresh) {
  { path.state } -> std::convertible_to<StateId>;
  // Whether the role has an early message that the path has not met.
  { reading.is_early(path, role) } -> std::same_as<bool>;
  // At a state whose sender has: that message picks the branch.
  { reading.meet(path) } -> std::same_as<Meeting>;
  // Moves along a transition that is still to come. False if that refuses the early messages.
  { reading.pass_over(path, id) } -> std::same_as<bool>;
  // The number of an earlier path with the same future, or else `fresh`. Nothing ends the walk.
  { reading.identify(path, fresh) } -> std::same_as<std::optional<std::uint32_t>>;
};

struct OvertakingOutcome {
  enum class Kind : std::uint8_t {
    Allowed,
    ProtocolMayEnd,
    MessageInTheWay,  // `obstacle` may have to come first
    MayNeverCome,
    RefusedByReading,
  };
  Kind kind = Kind::Allowed;
  TransitionId obstacle = 0;

  bool allowed() const { return kind == Kind::Allowed; }
};

// Follows every path until it has met all the early messages. Paths are compared only where they part or meet.
template <Reading R>
class OvertakingWalk {
 public:
  using Path = typename R::Path;

  OvertakingWalk(const Automaton& automaton, R& reading) : automaton_(automaton), reading_(reading) {}

  OvertakingOutcome from(std::vector<Path> starts) {
    for (Path& start : starts) arrive(std::move(start), std::nullopt);
    for (std::uint32_t junction = 0; !queue_.empty() && outcome_.allowed(); ++junction) {
      Path path = std::move(queue_.front());
      queue_.pop_front();
      follow(std::move(path), junction);
    }
    if (outcome_.allowed() && completed_.size() < junctions_) {
      const std::vector<bool> completes = nodes_leading_to(junctions_, ways_, std::move(completed_));
      if (std::find(completes.begin(), completes.end(), false) != completes.end()) refuse(Kind::MayNeverCome);
    }
    return outcome_;
  }

 private:
  using Kind = OvertakingOutcome::Kind;
  struct Way {
    std::uint32_t source;
    std::uint32_t target;
  };

  void refuse(Kind kind, TransitionId obstacle = 0) { outcome_ = {kind, obstacle}; }

  void arrive(Path path, std::optional<std::uint32_t> source) {
    const std::optional<std::uint32_t> number = reading_.identify(path, junctions_);
    if (!number) return refuse(Kind::RefusedByReading);
    if (source) ways_.push_back({*source, *number});
    if (*number != junctions_) return;
    ++junctions_;
    queue_.push_back(std::move(path));
  }

  void follow(Path path, std::uint32_t junction) {
    do {
      const std::vector<TransitionId>& offers = automaton_.outgoing(path.state);
      if (offers.empty()) return refuse(Kind::ProtocolMayEnd);
      const std::optional<Interaction>& first = automaton_.transition(offers.front()).interaction;
      if (first && reading_.is_early(path, first->sender)) {
        const Meeting meeting = reading_.meet(path);
        if (meeting == Meeting::Refused) return refuse(Kind::RefusedByReading);
        if (meeting == Meeting::Completed) return completed_.push_back(junction);
      } else if (offers.size() > 1) {
        for (auto id = offers.begin(); id != offers.end() && outcome_.allowed(); ++id) {
          if (Path branch = path; pass_over(branch, *id)) arrive(std::move(branch), junction);
        }
        return;
      } else if (!pass_over(path, offers.front())) {
        return;
      }
    } while (automaton_.incoming(path.state).size() == 1 && path.state != automaton_.initial());
    arrive(std::move(path), junction);
  }

  bool pass_over(Path& path, TransitionId id) {
    const std::optional<Interaction>& message = automaton_.transition(id).interaction;
    if (message && reading_.is_early(path, message->receiver)) {
      refuse(Kind::MessageInTheWay, id);
    } else if (!reading_.pass_over(path, id)) {
      refuse(Kind::RefusedByReading);
    }
    return outcome_.allowed();
  }

  const Automaton& automaton_;
  R& reading_;
  std::deque<Path> queue_;
  std::uint32_t junctions_ = 0;
  std::vector<Way> ways_;
  std::vector<std::uint32_t> completed_;
  OvertakingOutcome outcome_;
};

// For condition 3: a value is *unsent* if a message that was passed over binds it, or if it is computed from such a
// value. Calls `bind(name, value)` for each loop parameter that the transition assigns and `bind_payload(variable)`
// for each field, in the order in which they take effect. `value` is over the values at the transition's source, and is
// absent if `is_unsent(variable)` is true of one that it mentions, even where that would cancel out. All those tests
// come before the first binding.
template <class IsUnsent, class Bind, class BindPayload>
void bind_along(const Automaton& automaton, TransitionId id, IsUnsent is_unsent, Bind bind, BindPayload bind_payload) {
  const Transition& transition = automaton.transition(id);
  std::vector<std::pair<std::string, std::optional<Term>>> assigned;
  for (const auto& [name, value] : automaton.assignments(id))
    assigned.emplace_back(name,
                          std::ranges::any_of(free_variables(value), is_unsent) ? std::nullopt : std::optional(value));
  for (const auto& [name, value] : assigned) bind(name, value);
  if (transition.interaction) std::ranges::for_each(transition.interaction->payload, bind_payload);
}

}  // namespace pavane
