#include "automaton/forks.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "support/limits/input.hpp"

namespace pavane {
namespace {

bool ends_an_arm(const Loop* marker) { return marker != nullptr && marker->kind != Loop::FirstArm; }

class Interleaver {
 public:
  explicit Interleaver(const std::shared_ptr<const Automaton>& written)
      : written_(*written), stepper_(written_), parts_(written_.parts()), copies_(written_.transitions().size()) {
    parts_.states.clear();
    parts_.transitions.clear();
    parts_.reorderable = false;
    parts_.as_written = written;
    for (Loop& loop : parts_.loops) loop.head = loop.exit = std::nullopt;
  }

  std::shared_ptr<const Automaton> run() {
    parts_.initial = state_for(stepper_.start(noting_markers(std::nullopt)));
    for (StateId state = 0; state < cursors_.size(); ++state) {
      const Cursors cursors = *cursors_[state];
      for (const TransitionId id : stepper_.offers(cursors)) add_transition(state, cursors, id);
      if (size_ > limits::kInterleavingSize + 2 * written_.transitions().size()) return nullptr;
    }
    drop_shared_heads();
    copy_claims();
    return std::make_shared<const Automaton>(std::move(parts_));
  }

 private:
  static constexpr std::size_t kCursorsInAStep = 64;

  // A marker assigns nothing, so what is said of it is said of the end of the transition before.
  ArmStepper::OnMarker noting_markers(std::optional<TransitionId> before) {
    return [this, before](TransitionId marker, std::size_t cursors) {
      size_ += cursors / kCursorsInAStep;
      copies_[marker].push_back(before);
    };
  }

  StateId state_for(Cursors cursors) {
    const auto [entry, fresh] = states_.try_emplace(std::move(cursors), cursors_.size());
    if (fresh) {
      cursors_.push_back(&entry->first);
      parts_.states.push_back({"q" + std::to_string(entry->second), written_.states()[entry->first[0]].span});
    }
    return entry->second;
  }

  void add_transition(StateId source, Cursors cursors, TransitionId id) {
    Transition transition = written_.transition(id);
    size_ += 1 + cursors.size() / kCursorsInAStep;
    const bool enters_head =
        !transition.interaction && written_.loops()[transition.iterations[0].loop].head == transition.target;
    const auto copy = static_cast<TransitionId>(parts_.transitions.size());
    transition.target = state_for(stepper_.after(std::move(cursors), id, noting_markers(copy)));
    transition.source = source;
    if (enters_head && !parts_.loops[transition.iterations[0].loop].head)
      parts_.loops[transition.iterations[0].loop].head = transition.target;
    copies_[id].emplace_back(copy);
    parts_.transitions.push_back(std::move(transition));
    parts_.written_transitions.push_back(id);
  }

  // Only a loop's own iterations may enter its head.
  void drop_shared_heads() {
    std::map<StateId, std::set<std::optional<LoopId>>> ways_in{{parts_.initial, {std::nullopt}}};
    for (const Transition& t : parts_.transitions)
      ways_in[t.target].insert(t.interaction ? std::nullopt : std::optional(t.iterations[0].loop));
    for (Loop& loop : parts_.loops) {
      if (loop.head && ways_in[*loop.head].size() > 1) loop.head.reset();
    }
  }

  // What speaks of a transition speaks of each copy of it.
  template <class Site>
  void copy_sites(std::vector<Site>& sites) const {
    for (const Site& site : std::exchange(sites, {})) {
      if (!site.transition) {
        sites.push_back(site);
        continue;
      }
      const bool moves = marker_at(written_, written_.transition(*site.transition).source) != nullptr;
      for (const std::optional<TransitionId>& copy : copies_[*site.transition]) {
        Site& copied = sites.emplace_back(site);
        copied.transition = copy;
        if (moves)
          copied.parts =
              copy ? parts_.transitions[*copy].iterations.size() + (parts_.transitions[*copy].interaction ? 1 : 0) : 0;
      }
    }
  }

  void copy_matches(std::vector<EventSet::Match>& matches) const {
    for (const EventSet::Match& match : std::exchange(matches, {})) {
      for (const std::optional<TransitionId>& copy : copies_[match.transition])
        matches.push_back({copy.value(), match.where});
    }
    std::ranges::sort(matches, {}, &EventSet::Match::transition);
  }

  void copy_claims() {
    copy_sites(parts_.index_uses);
    for (Assert& each : parts_.asserts) copy_sites(each.sites);
    for (Property& property : parts_.properties) {
      copy_matches(property.first.matches);
      copy_matches(property.second.matches);
    }
  }

  const Automaton& written_;
  ArmStepper stepper_;
  AutomatonParts parts_;
  std::map<Cursors, StateId> states_;
  std::vector<const Cursors*> cursors_;
  std::vector<std::vector<std::optional<TransitionId>>> copies_;  // none stands for the start
  std::size_t size_ = 0;
};

}  // namespace

const Loop* marker_at(const Automaton& automaton, StateId state) {
  if (automaton.outgoing(state).size() != 1) return nullptr;
  const Transition& transition = automaton.transition(automaton.outgoing(state)[0]);
  const Loop* loop = transition.interaction ? nullptr : &automaton.loops()[transition.iterations[0].loop];
  return loop != nullptr && loop->is_marker() ? loop : nullptr;
}

Forks::Forks(const Automaton& automaton) : arm_at_(automaton.states().size(), kNoArm) {
  std::vector<bool> seen(arm_at_.size());
  std::map<const Loop*, ArmId> openings;
  std::vector<std::pair<StateId, ArmId>> pending{{automaton.initial(), kNoArm}};
  const auto go_on = [&](StateId state, ArmId arm) {
    arm_at_[state] = arm;
    for (const TransitionId id : automaton.outgoing(state)) pending.emplace_back(automaton.transition(id).target, arm);
  };
  while (!pending.empty()) {
    auto [state, arm] = pending.back();
    pending.pop_back();
    const Loop* marker = marker_at(automaton, state);
    if (seen[state] || ends_an_arm(marker)) continue;
    seen[state] = true;
    if (const auto copied = openings.find(marker); copied != openings.end()) {
      arm_at_[state] = copied->second;  // a loop's head has a copy of the step that follows it
      continue;
    }
    if (marker != nullptr) {
      openings.emplace(marker, arms_.size());
      Fork fork{.within = arm, .span = marker->span};
      for (; marker->kind != Loop::Join; state = marker->exit.value(), marker = marker_at(automaton, state)) {
        go_on(state, fork.arms.emplace_back(arms_.size()));
        arms_.push_back({static_cast<ForkId>(forks_.size()), state, marker->exit.value()});
      }
      fork.join = state;
      forks_.push_back(std::move(fork));
    }
    go_on(state, arm);
  }
}

bool Forks::lies_in(StateId state, ForkId fork) const {
  ArmId arm = arm_at_[state];
  while (arm != kNoArm && arms_[arm].fork != fork) arm = forks_[arms_[arm].fork].within;
  return arm != kNoArm;
}

Cursors ArmStepper::start(const OnMarker& on_marker) const {
  return past_markers(arrive({}, written_.initial(), Forks::kNoArm), on_marker);
}

std::vector<TransitionId> ArmStepper::offers(const Cursors& cursors) const {
  std::vector<TransitionId> all;
  for (const StateId cursor : cursors) {
    const std::vector<TransitionId>& own = written_.outgoing(cursor);
    if (!own.empty() && !written_.transition(own[0]).interaction) return own;
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

Cursors ArmStepper::after(Cursors cursors, TransitionId id, const OnMarker& on_marker) const {
  const Transition& transition = written_.transition(id);
  std::erase(cursors, transition.source);
  return past_markers(arrive(std::move(cursors), transition.target, forks_.arm_at(transition.source)), on_marker);
}

// The arms do not affect each other, so each is followed alone, and a join is passed once all of its arms have got
// there.
std::vector<TransitionId> ArmStepper::offers_without(const Cursors& cursors, RoleId first, RoleId second) const {
  std::map<ForkId, std::set<ArmId>> unfinished;
  for (const StateId cursor : cursors) {
    for (ArmId arm = forks_.arm_at(cursor); arm != Forks::kNoArm; arm = forks_.forks()[forks_.arms()[arm].fork].within)
      unfinished[forks_.arms()[arm].fork].insert(arm);
  }
  std::vector<TransitionId> found;
  std::set<StateId> seen(cursors.begin(), cursors.end());
  for (Cursors pending = cursors; !pending.empty();) {
    const StateId state = pending.back();
    pending.pop_back();
    for (const TransitionId id : written_.outgoing(state)) {
      const Transition& step = written_.transition(id);
      if (step.interaction) found.push_back(id);
      if (step.involves(first) || step.involves(second)) continue;
      const ArmId own = forks_.arm_at(state);
      const Loop* marker = marker_at(written_, step.target);
      if (ends_an_arm(marker)) {
        std::set<ArmId>& others = unfinished[forks_.arms()[own].fork];
        if (others.erase(own) == 0 || !others.empty()) continue;
      }
      for (const StateId next : arrive({}, step.target, own)) {
        if (!seen.insert(next).second) continue;
        pending.push_back(next);
        if (marker != nullptr && !ends_an_arm(marker))
          unfinished[forks_.arms()[forks_.arm_at(next)].fork].insert(forks_.arm_at(next));
      }
    }
  }
  return found;
}

Cursors ArmStepper::arrive(Cursors cursors, StateId state, ArmId from) const {
  const Loop* marker = marker_at(written_, state);
  if (marker == nullptr) {
    cursors.push_back(state);
  } else if (!ends_an_arm(marker)) {
    const ForkId fork = forks_.arms()[forks_.arm_at(state)].fork;
    for (const ArmId arm : forks_.forks()[fork].arms) cursors.push_back(forks_.arms()[arm].entry);
  } else {
    const ForkId fork = forks_.arms()[from].fork;
    if (std::ranges::none_of(cursors, [&](StateId other) { return forks_.lies_in(other, fork); }))
      cursors.push_back(forks_.forks()[fork].join);
  }
  std::ranges::sort(cursors);
  return cursors;
}

Cursors ArmStepper::past_markers(Cursors cursors, const OnMarker& on_marker) const {
  const auto is_at_marker = [&](StateId state) { return marker_at(written_, state) != nullptr; };
  for (auto next = std::ranges::find_if(cursors, is_at_marker); next != cursors.end();
       next = std::ranges::find_if(cursors, is_at_marker)) {
    const TransitionId id = written_.outgoing(*next)[0];
    const ArmId arm = forks_.arm_at(*next);
    if (on_marker) on_marker(id, cursors.size());
    cursors.erase(next);
    cursors = arrive(std::move(cursors), written_.transition(id).target, arm);
  }
  return cursors;
}

bool every_arm_has_an_end(const Automaton& written) {
  return std::ranges::all_of(written.loops(),
                             [&](const Loop& loop) { return !loop.exit || !written.incoming(*loop.exit).empty(); });
}

std::shared_ptr<const Automaton> interleaved(const std::shared_ptr<const Automaton>& written) {
  return Interleaver(written).run();
}

}  // namespace pavane
