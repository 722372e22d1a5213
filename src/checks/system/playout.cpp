#include "checks/system/playout.hpp"

#include <algorithm>
#include <map>

#include "automaton/offers.hpp"
#include "automaton/repeats.hpp"
#include "checks/system/projected_system.hpp"
#include "semantics/transitions.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

// The projected system does no more than the protocol, so it stops where every way on shares a role with a stuck
// message.
const ConditionalRule kStopsWithProtocol{"stops-with-protocol", {Kind::Realisable, Kind::Deterministic}};

// A depth-first search, in which the engine says which messages both roles are willing to pass.
class Playout {
 public:
  explicit Playout(Context& context) : context_(context), automaton_(context.automaton), system_(context) {}

  std::optional<Stall> from(const Run& start) {
    questions_left_ = limits::checks::kMostQuestionsInAPlayout;
    if (start.size() > limits::checks::kMostPlayoutCost / 8 || is_folded(start)) return std::nullopt;
    Run messages = start;
    Position position(automaton_.roles().size());
    CallTable calls;
    for (const Step& message : messages) {
      position = after(position, automaton_.label(message.transition)).value();
      calls.merge(message.calls);
    }
    return play(messages, position, calls);
  }

 private:
  using Position = std::vector<ViewState>;

  std::optional<Position> after(Position position, LabelId label) {
    const Interaction& interaction = message_in(automaton_, label);
    for (const RoleId role : {interaction.sender, interaction.receiver}) {
      const auto next = context_.views().of(role).after(position[role], label);
      if (!next) return std::nullopt;
      position[role] = *next;
    }
    return position;
  }

  std::optional<Stall> play(Run& messages, const Position& position, const CallTable& calls) {
    if (++visits_[position] > limits::checks::kMostVisitsInAPlayout) return std::nullopt;
    std::vector<std::pair<LabelId, Position>> options;
    for (RoleId role = 0; role < position.size(); ++role) {
      for (const ViewAutomaton::Move& move : context_.views().of(role).moves(position[role])) {
        if (message_in(automaton_, move.label).sender != role) continue;
        if (auto next = after(position, move.label)) options.emplace_back(move.label, std::move(*next));
      }
    }
    std::ranges::stable_sort(options, {}, [&](const auto& option) { return visits_[option.second]; });
    bool stopped = true;
    for (const auto& [label, next] : options) {
      if (questions_left_ == 0 || system_.cost() > limits::checks::kMostPlayoutCost) return std::nullopt;
      --questions_left_;
      system_.rely_on(calls);
      ViewAnswer answer = system_.next(messages, label);
      stopped = stopped && answer.status == Reachability::Unreachable;
      if (answer.status == Reachability::Unknown) questions_left_ /= 4;
      if (answer.status != Reachability::Reachable) continue;
      messages.push_back({example_of(automaton_, label), std::move(answer.inputs)});
      if (auto stall = play(messages, next, answer.calls)) return stall;
      messages.pop_back();
    }
    system_.rely_on(calls);
    std::optional<Stall> stall = stopped ? stall_at(messages, position) : std::nullopt;
    if (stall && !messages.empty()) stall->messages.back().calls = calls;
    return stall;
  }

  std::optional<Stall> stall_at(const Run& messages, const Position& position) {
    Stall stall{messages, {}, {}};
    for (RoleId role = 0; role < position.size(); ++role) {
      ViewAutomaton& view = context_.views().of(role);
      const auto may_stop = [&](StateId state) { return view.may_stop_at(state); };
      if (std::ranges::all_of(view.entries(position[role]), may_stop)) continue;
      if (!view.is_final(position[role]) || system_.belief_in_end(role, messages).status == Reachability::Unreachable)
        stall.waiting.push_back(role);
    }
    return stall.waiting.empty() ? std::nullopt : std::optional(std::move(stall));
  }

  Context& context_;
  const Automaton& automaton_;
  ProjectedSystem system_;
  std::map<Position, int> visits_;
  std::size_t questions_left_ = 0;
};

bool system_stops_after(Context& context, const Run& stuck_run) {
  const Automaton& automaton = context.automaton;
  const StateId state =
      stuck_run.empty() ? automaton.initial() : automaton.transition(stuck_run.back().transition).target;
  const auto holds_up_all = [&](TransitionId id) {
    const Interaction& stuck = automaton.interaction(id);
    return std::ranges::all_of(automaton.transitions(), [&](const Transition& other) {
      return !other.interaction || other.involves(stuck.sender) || other.involves(stuck.receiver);
    });
  };
  return context.premises.applies(kStopsWithProtocol, [&] {
    return !context.reorder || std::ranges::all_of(automaton.outgoing(state), holds_up_all);
  });
}

}  // namespace

std::optional<Stall> deadlock_after_stuck_run(Context& context) {
  if (!context.stuck_run) return std::nullopt;
  const Run& stuck_run = *context.stuck_run;
  const Automaton& automaton = context.automaton;
  Stall stall{messages_of(automaton, stuck_run), {}, {}};
  const bool stops = system_stops_after(context, stuck_run);
  for (RoleId role = 0; role < automaton.roles().size(); ++role) {
    // A role that knows the whole run knows that it is stuck, and nothing happens without it.
    if (context.knowledge().knows_everything(role) ||
        (stops && !context.views().of(role).is_final(view_after(context, role, stall.messages))))
      stall.waiting.push_back(role);
  }
  return stall.waiting.empty() ? std::nullopt : std::optional(std::move(stall));
}

std::optional<Stall> play_to_deadlock(Context& context) {
  const Automaton& automaton = context.automaton;
  Playout playout(context);
  std::vector<Run> runs = context.troubled_runs;
  runs.resize(std::min(runs.size(), limits::checks::kMostPlayouts));
  runs.insert(runs.end(), context.forbidden_runs.begin(), context.forbidden_runs.end());
  for (const Run& run : runs) {
    if (auto stall = playout.from(messages_of(automaton, run))) return stall;
  }
  return playout.from({});
}

}  // namespace pavane
