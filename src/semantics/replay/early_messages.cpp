// Rule [Pass] read on concrete messages. The search follows the earlier overtakers where they belong, and every branch
// of the choices that are still open.
//
// Starting at the front each time would be quadratic when some roles run far ahead, so the search first resumes where
// one of the two roles' last message was found. That covers every path that is still possible, and perhaps more, so it
// can accept but never refuse.
#include "semantics/replay/early_messages.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "semantics/overtaking.hpp"
#include "semantics/transitions.hpp"

namespace pavane {

// The end of a path from the front.
struct Scout {
  StateId state = 0;
  std::vector<std::size_t> placed;
  Changes changes;
  bool branched = false;  // it has passed an open choice, and since then keeps only the tracked variables
};

struct Bookmark {
  std::vector<Scout> scouts;
  std::vector<bool> waiting;  // the roles with a message that was passed over
  Names tracked;
};

namespace {

class OvertakingSearch {
 public:
  using Path = Scout;

  OvertakingSearch(const Automaton& automaton, const Oracle& oracle, const MessageLog& log, const Front& front,
                   std::size_t event, const Bookmark& start)
      : automaton_(automaton), oracle_(oracle), log_(log), front_(front), event_(event), start_(start) {
    found_.waiting = start.waiting;
    found_.tracked = start.tracked;
  }

  bool run() {
    using Kind = OvertakingOutcome::Kind;
    const auto [kind, obstacle] = OvertakingWalk(automaton_, *this).from(start_.scouts);
    if (kind == Kind::ProtocolMayEnd) refuse("it may end without this message", front_.state);
    if (kind == Kind::MayNeverCome) refuse("the protocol may go on for ever without it", front_.state);
    if (kind == Kind::MessageInTheWay)
      refuse(fmt::format("{} may have to come before it", automaton_.describe(obstacle)),
             automaton_.transition(obstacle).source);
    return kind == Kind::Allowed;
  }

  bool is_early(const Scout& scout, RoleId role) const { return next_event(scout, role).has_value(); }

  Meeting meet(Scout& scout) {
    const RoleId sender = automaton_.interaction(automaton_.outgoing(scout.state).front()).sender;
    const std::size_t event = next_event(scout, sender).value();
    if (!follow(scout, event)) return Meeting::Refused;
    if (event != event_) return Meeting::GoesOn;
    found_.scouts.push_back(std::move(scout));
    return Meeting::Completed;
  }

  bool pass_over(Scout& scout, TransitionId id) {
    scout.branched = scout.branched || automaton_.outgoing(scout.state).size() > 1;
    Scope scope(automaton_, oracle_, front_.values, &scout.changes);
    refusal_ = iterate(scope, scout, id);
    if (refusal_) return false;
    if (const auto& interaction = automaton_.transition(id).interaction) {
      found_.waiting[interaction->sender] = found_.waiting[interaction->receiver] = true;
      scope.leave_open(interaction->payload);
    }
    move_along(scout, id, scope);
    return true;
  }

  std::optional<std::uint32_t> identify(Scout& scout, std::uint32_t fresh) {
    if (fresh > limits::semantics::kReplayJunctions + 4 * automaton_.states().size() * (front_.overtakers + 1)) {
      give_up();
      return std::nullopt;
    }
    // With no choice on the way, coming back means that the message never comes, whatever the values.
    if (!scout.branched) return index_.try_emplace({scout.state, scout.placed, {}, false}, fresh).first->second;
    Changes tracked;
    for (const std::string& name : found_.tracked) {
      if (const auto entry = scout.changes.find(name); entry != scout.changes.end()) tracked.insert(*entry);
    }
    scout.changes = std::move(tracked);
    return index_.try_emplace({scout.state, scout.placed, scout.changes, true}, fresh).first->second;
  }

  Bookmark& found() { return found_; }
  std::optional<Refusal>& refusal() { return refusal_; }
  // Like branches that all accept the message, when the search stopped for that.
  const std::vector<TransitionId>& rivals() const { return rivals_; }
  // Like branches that it could not take because they wait for a value.
  const std::vector<TransitionId>& premature() const { return premature_; }

 private:
  using Key = std::tuple<StateId, std::vector<std::size_t>, Changes, bool>;

  bool stopped() const { return refusal_ || !rivals_.empty(); }

  void refuse(const std::string& why, StateId state) {
    refusal_ = Refusal{Refusal::Cause::NotOffered,
                       fmt::format("{} cannot come yet: the protocol expects {}, and {}",
                                   describe(log_.message(event_)), describe_offers(automaton_, front_.state), why),
                       automaton_.states()[state].span};
  }

  void give_up() {
    refusal_ = Refusal{Refusal::Cause::Undecided,
                       fmt::format("{} overtakes too many different branches and rounds to try them all",
                                   describe(log_.message(event_))),
                       automaton_.states()[front_.state].span};
  }

  std::optional<std::size_t> next_event(const Scout& scout, RoleId role) const {
    return start_.waiting[role] ? std::nullopt : log_.next(role, scout.placed[role]);
  }

  // Invariants count only on the path that the run is sure to take.
  std::optional<Refusal> iterate(Scope& scope, const Scout& scout, TransitionId id) const {
    for (const Iteration& iteration : automaton_.transition(id).iterations) {
      auto refusal = scope.assign(iteration, scout.branched ? &found_.tracked : nullptr);
      if (!refusal && !scout.branched) refusal = scope.check_invariant(iteration);
      if (refusal) return refusal;
    }
    return std::nullopt;
  }

  void move_along(Scout& scout, TransitionId id, const Scope& scope) const {
    for (const auto& [name, value] : scope.changes()) scout.changes[name] = value;
    scout.state = automaton_.transition(id).target;
  }

  // Takes the branch that the event picks.
  bool follow(Scout& scout, std::size_t event) {
    const MessageEvent& message = log_.message(event);
    std::vector<TransitionId> named;
    std::ranges::copy_if(automaton_.outgoing(scout.state), std::back_inserter(named), [&](TransitionId id) {
      return is_named_by(automaton_, id, message) && !front_.barred.contains({event, id}) &&
             next_event(scout, automaton_.interaction(id).receiver) == event;
    });
    std::vector<std::pair<TransitionId, Scope>> fitting;
    std::optional<Refusal> best;
    for (const TransitionId id : named) {
      Scope scope(automaton_, oracle_, front_.values, &scout.changes);
      auto refusal = iterate(scope, scout, id);
      if (!refusal) refusal = scope.bind(id, message);
      if (!refusal && (event == event_ || named.size() > 1)) refusal = scope.check_assertion(id);
      if (refusal && refusal->cause == Refusal::Cause::Unbound) premature_.push_back(id);
      refusal ? keep_most_telling(best, std::move(*refusal)) : void(fitting.emplace_back(id, std::move(scope)));
    }
    if (named.empty()) {
      refuse(fmt::format("{} may have to come before it", describe_offers(automaton_, scout.state)), scout.state);
    } else if (fitting.empty() || (best && best->cause == Refusal::Cause::Undecided)) {
      refusal_ = std::move(best);
    } else if (fitting.size() > 1 && event == event_) {
      for (const auto& entry : fitting) rivals_.push_back(entry.first);
    }
    if (stopped()) return false;
    const Interaction& interaction = automaton_.interaction(fitting.front().first);
    ++scout.placed[interaction.sender];
    ++scout.placed[interaction.receiver];
    move_along(scout, fitting.front().first, fitting.front().second);
    return true;
  }

  const Automaton& automaton_;
  const Oracle& oracle_;
  const MessageLog& log_;
  const Front& front_;
  std::size_t event_;
  const Bookmark& start_;
  std::map<Key, std::uint32_t> index_;
  Bookmark found_;
  std::optional<Refusal> refusal_;
  std::vector<TransitionId> rivals_;
  std::vector<TransitionId> premature_;
};

}  // namespace

EarlyMessages::EarlyMessages(const Automaton& automaton, const Oracle& oracle, const MessageLog& log,
                             VariableUses& uses)
    : automaton_(automaton), oracle_(oracle), log_(log) {
  for (LabelId label = 0; label < automaton.label_count(); ++label) {
    const Interaction& any = message_in(automaton, label);
    const Names& names = uses.feeding(label);
    needed_[{any.sender, any.receiver, any.tag}].insert(names.begin(), names.end());
  }
  for (StateId state = 0; state < automaton.states().size(); ++state) {
    if (automaton.outgoing(state).size() < 2) continue;
    std::set<std::tuple<RoleId, RoleId, std::string>> seen;
    for (const TransitionId id : automaton.outgoing(state)) {
      const Interaction& offer = automaton.interaction(id);
      const std::tuple name{offer.sender, offer.receiver, offer.tag};
      if (!seen.insert(name).second) telling_branches_apart_.insert(needed_[name].begin(), needed_[name].end());
    }
  }
}

std::optional<Refusal> EarlyMessages::overtake(Front front, std::size_t event, RoleId sender, RoleId receiver,
                                               std::vector<Front>& accepted) const {
  const auto accept = [&](OvertakingSearch& search) {
    for (const TransitionId id : search.premature()) front.barred.emplace(event, id);
    front.bookmarks[sender] = front.bookmarks[receiver] = std::make_shared<Bookmark>(std::move(search.found()));
    ++front.overtakers;
    accepted.push_back(std::move(front));
    return std::nullopt;
  };
  Names needed = telling_branches_apart_;
  if (const auto own = needed_.find({sender, receiver, log_.message(event).label}); own != needed_.end()) {
    needed.insert(own->second.begin(), own->second.end());
  }
  Bookmark origin{{Scout{front.state, front.placed}}, std::vector<bool>(front.placed.size()), needed};
  for (const RoleId role : {sender, receiver}) {
    if (log_.next(role, front.placed[role]) == event) continue;
    const std::shared_ptr<const Bookmark> bookmark = front.bookmarks.at(role);
    origin.tracked.insert(bookmark->tracked.begin(), bookmark->tracked.end());
    if (bookmark->waiting[sender] || bookmark->waiting[receiver]) continue;
    if (!std::ranges::includes(bookmark->tracked, needed)) continue;
    OvertakingSearch shortcut(automaton_, oracle_, log_, front, event, *bookmark);
    if (shortcut.run() && shortcut.premature().empty()) return accept(shortcut);
  }
  OvertakingSearch search(automaton_, oracle_, log_, front, event, origin);
  if (search.run()) return accept(search);
  std::optional<Refusal> best = std::move(search.refusal());
  for (const TransitionId chosen : search.rivals()) {
    Front fork = front;
    for (const TransitionId other : search.rivals()) {
      if (other != chosen) fork.barred.emplace(event, other);
    }
    if (auto refusal = overtake(std::move(fork), event, sender, receiver, accepted)) keep_most_telling(best, *refusal);
    if (accepted.size() > limits::semantics::kReplayReadings) break;
  }
  return best;
}

}  // namespace pavane
