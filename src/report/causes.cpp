// One fault makes several obligations fail: where a role is stuck, the roles also deadlock. A failure is laid at a
// fault only if its own run leads there, so faults that have nothing to do with each other stay apart.
#include "report/causes.hpp"

#include <algorithm>
#include <list>
#include <map>
#include <set>

#include "logic/simplify.hpp"

namespace pavane {
namespace {

bool is_stall(Kind kind) { return kind == Kind::DeadlockFree || kind == Kind::LockFree; }

using Position = std::tuple<const SourceFile*, int, int>;
Position position_of(const Span& span) { return {span.file.get(), span.line, span.column}; }

// The errors that fail, by kind and place.
class Faults {
 public:
  explicit Faults(const ProtocolReport& report) {
    for (const Obligation& each : report.obligations) {
      if (each.verdict != Verdict::Fails || each.severity != Severity::Error) continue;
      placed_.try_emplace({each.kind, position_of(each.span)}, &each);
      first_.try_emplace(each.kind, &each);
    }
  }

  bool empty() const { return first_.empty(); }
  const Obligation* at(Kind kind, const Span& span) const {
    const auto found = placed_.find({kind, position_of(span)});
    return found == placed_.end() ? nullptr : found->second;
  }
  const Obligation* first_of(std::initializer_list<Kind> kinds) const {
    const auto* kind = std::ranges::find_if(kinds, [&](Kind each) { return first_.contains(each); });
    return kind == kinds.end() ? nullptr : first_.at(*kind);
  }

 private:
  std::map<std::pair<Kind, Position>, const Obligation*> placed_;
  std::map<Kind, const Obligation*> first_;
};

// Takes the messages of a failure's run through the protocol as written, up to the first fault that they meet.
class FaultTracer {
 public:
  FaultTracer(const Automaton& automaton, const Faults& faults, const Obligation& failure)
      : automaton_(automaton), faults_(faults), execution_(automaton) {
    for (const NetworkStep& step : failure.schedule) {
      if (!step.takes) left_.push_back(&step.message);
    }
    if (!failure.schedule.empty() || failure.evidence.empty()) return;
    for (const Event& event : failure.evidence.front().trace) {
      if (const auto* message = std::get_if<MessageEvent>(&event)) left_.push_back(message);
    }
  }

  const Obligation* trace() {
    while (fault_ == nullptr && advance()) {
    }
    return fault_ != nullptr ? fault_ : stuck_here();
  }

 private:
  const Span& here() const { return automaton_.states()[execution_.state()].span; }

  bool advance() {
    const std::vector<TransitionId>& ways = automaton_.outgoing(execution_.state());
    if (ways.size() == 1 && !automaton_.transition(ways[0]).interaction) return take({ways[0], {}});
    // A message may have overtaken others, but none that shares a role with it.
    std::set<std::string_view> busy;
    for (auto next = left_.begin(); next != left_.end() && busy.size() + 1 < automaton_.roles().size(); ++next) {
      const MessageEvent& message = **next;
      if (!busy.contains(message.from) && !busy.contains(message.to)) {
        if (const std::vector<Step> steps = steps_for(message, ways); !steps.empty()) {
          left_.erase(next);
          return take_one_of(steps);
        }
      }
      busy.insert({message.from, message.to});
    }
    return false;
  }

  std::vector<Step> steps_for(const MessageEvent& message, const std::vector<TransitionId>& ways) const {
    std::vector<Step> steps;
    for (const TransitionId id : ways) {
      const Interaction& offered = automaton_.interaction(id);
      if (offered.tag != message.label || automaton_.roles()[offered.sender] != message.from ||
          automaton_.roles()[offered.receiver] != message.to)
        continue;
      steps.push_back({.transition = id, .repeat = message.repeat});
      for (const NamedValue& field : message.payload) steps.back().payload.push_back(field.value);
    }
    return steps;
  }

  bool take_one_of(const std::vector<Step>& steps) {
    if (const Obligation* overlap = faults_.at(Kind::Deterministic, here())) {
      const auto fits = [&](const Step& step) {
        return Execution(automaton_, execution_.state(), execution_.values()).take(step) == Execution::Outcome::Taken;
      };
      if (std::ranges::count_if(steps, fits) > 1) fault_ = overlap;
    }
    if (fault_ != nullptr) return false;
    if (std::ranges::any_of(steps, [&](const Step& step) { return take(step); })) {
      fault_ = nullptr;
      return true;
    }
    return false;
  }

  bool take(const Step& step) {
    const Execution::Outcome outcome = execution_.take(step);
    const Obligation* fault = nullptr;
    if (outcome == Execution::Outcome::InvariantBroken) {
      fault = faults_.at(Kind::Invariant, std::get<LoopEvent>(execution_.trace().back()).span);
    } else if (outcome == Execution::Outcome::AssertionBroken) {
      fault = faults_.at(Kind::HistorySensitive, automaton_.interaction(step.transition).span);
    }
    if (fault_ == nullptr) fault_ = fault;
    return outcome == Execution::Outcome::Taken;
  }

  const Obligation* stuck_here() const {
    const Obligation* stuck = faults_.at(Kind::TemporallySatisfiable, here());
    return stuck != nullptr && has_no_way_on(automaton_, execution_) ? stuck : nullptr;
  }

  const Automaton& automaton_;
  const Faults& faults_;
  Execution execution_;
  std::list<const MessageEvent*> left_;
  const Obligation* fault_ = nullptr;
};

class CauseFinder {
 public:
  CauseFinder(const ProtocolReport& report, bool strict)
      : automaton_(*report.automaton), faults_(report), strict_(strict) {
    if (faults_.empty()) return;
    for (StateId state = 0; state < automaton_.states().size(); ++state) {
      const std::vector<TransitionId>& ways = automaton_.outgoing(state);
      if (ways.size() != 1) continue;
      if (const Obligation* stuck = faults_.at(Kind::TemporallySatisfiable, automaton_.states()[state].span))
        stuck_before_.emplace(position_of(automaton_.transition(ways[0]).span()), stuck);
    }
    unrealisable_ = faults_.first_of({Kind::Realisable});
    if (unrealisable_ == nullptr) return;
    behind_unrealisable_ = traced(*unrealisable_);
    note_unrealisable_runs();
  }

  const Obligation* root_of(const Obligation& obligation) const {
    const Obligation* cause = faults_.empty() ? nullptr : cause_of(obligation);
    const Obligation* deeper = cause == nullptr ? nullptr : root_of(*cause);
    return deeper != nullptr ? deeper : cause;
  }

 private:
  // Their places, and those of the other branches of their choices as far as the sender's next message.
  void note_unrealisable_runs() {
    std::vector<StateId> pending;
    for (const Evidence& evidence : unrealisable_->evidence) {
      for (const Event& event : evidence.trace) {
        const auto* message = std::get_if<MessageEvent>(&event);
        if (message == nullptr || !message->transition) continue;
        pending.push_back(automaton_.transition(*message->transition).source);
        on_unrealisable_runs_.insert(position_of(automaton_.states()[pending.back()].span));
      }
    }
    const auto sender = automaton_.find_role(unrealisable_->role);
    for (std::vector<bool> seen(automaton_.states().size()); !pending.empty();) {
      const StateId state = pending.back();
      pending.pop_back();
      if (seen[state]) continue;
      seen[state] = true;
      for (const TransitionId id : automaton_.outgoing(state)) {
        const Transition& transition = automaton_.transition(id);
        const bool ends = !sender || transition.involves(*sender);
        if (ends || automaton_.outgoing(state).size() > 1) on_unrealisable_runs_.insert(position_of(transition.span()));
        if (!ends) pending.push_back(transition.target);
      }
    }
  }

  const Obligation* traced(const Obligation& failure) const {
    return FaultTracer(automaton_, faults_, failure).trace();
  }

  const Obligation* cause_of(const Obligation& obligation) const {
    if (is_stall(obligation.kind)) return cause_of_stall(obligation);
    if (obligation.verdict != Verdict::Fails) {
      // What nobody asked for, and could not be decided, can wait until the protocol is mended.
      const bool unasked = obligation.kind == Kind::AsyncSafe && obligation.severity == Severity::Warning;
      return unasked ? faults_.first_of({Kind::Deterministic, Kind::TemporallySatisfiable, Kind::Invariant,
                                         Kind::HistorySensitive, Kind::Realisable})
                     : nullptr;
    }
    if (is_paper_condition(obligation.kind)) return cause_of_condition(obligation);
    if (obligation.kind == Kind::Realisable) return behind_unrealisable_;
    if (obligation.kind == Kind::AsyncSafe) return cause_of_race(obligation);
    if (obligation.kind == Kind::HistorySensitive) return earlier_half(obligation);
    if (obligation.kind != Kind::Reachable) return nullptr;
    const auto stuck = stuck_before_.find(position_of(obligation.span));
    return stuck == stuck_before_.end() ? nullptr : stuck->second;
  }

  // The roles stall only where one of these fails, so a run that cannot be followed is laid at the first.
  const Obligation* cause_of_stall(const Obligation& stall) const {
    if (const Obligation* fault = stall.verdict == Verdict::Fails ? traced(stall) : nullptr) return fault;
    if (const Obligation* fault = faults_.first_of({Kind::Realisable, Kind::TemporallySatisfiable, Kind::Invariant}))
      return fault;
    return stall.kind == Kind::LockFree ? faults_.first_of({Kind::DeadlockFree}) : nullptr;
  }

  // It is an error only because the protocol is not realisable. It may explain that, or be a fault elsewhere.
  const Obligation* cause_of_condition(const Obligation& condition) const {
    if (behind_unrealisable_ != nullptr) return strict_ ? nullptr : unrealisable_;
    return explains_unrealisable(condition) ? unrealisable_ : nullptr;
  }

  const Obligation* cause_of_race(const Obligation& race) const {
    if (const Obligation* fault = traced(race)) return fault;
    if (const Obligation* fault = faults_.at(Kind::HistorySensitive, race.span)) return fault;
    return explains_unrealisable(race) ? unrealisable_ : nullptr;
  }

  bool explains_unrealisable(const Obligation& other) const {
    if (!on_unrealisable_runs_.contains(position_of(other.span))) return false;
    const Trace& run = unrealisable_->evidence.front().trace;
    const auto* wrong = run.empty() ? nullptr : std::get_if<MessageEvent>(&run.back());
    return other.role.empty() || (wrong != nullptr && (other.role == wrong->from || other.role == wrong->to));
  }

  // A role that cannot tell two assertions apart fails at both, and each failure points to the other.
  const Obligation* earlier_half(const Obligation& half) const {
    for (const Note& note : half.notes) {
      const Obligation* other = faults_.at(Kind::HistorySensitive, note.span);
      const bool elsewhere = other != nullptr && position_of(other->span) != position_of(half.span);
      if (elsewhere && other < &half && other->message == half.message) return other;
    }
    return nullptr;
  }

  const Automaton& automaton_;
  Faults faults_;
  bool strict_;
  std::map<Position, const Obligation*> stuck_before_;  // by the one message that the stuck state has
  const Obligation* unrealisable_ = nullptr;
  const Obligation* behind_unrealisable_ = nullptr;
  std::set<Position> on_unrealisable_runs_;
};

}  // namespace

std::unordered_map<const Obligation*, const Obligation*> find_causes(const ProtocolReport& report, bool strict) {
  const CauseFinder finder(report, strict);
  std::unordered_map<const Obligation*, const Obligation*> causes;
  // All that the time limit has cut off has that one cause.
  const auto first_cut = std::ranges::find_if(
      report.obligations, [](const Obligation& o) { return o.cut_short && o.severity == Severity::Error; });
  for (const Obligation& obligation : report.obligations) {
    if (obligation.verdict == Verdict::Holds) continue;
    const Obligation* cause = !obligation.cut_short                   ? finder.root_of(obligation)
                              : first_cut != report.obligations.end() ? &*first_cut
                                                                      : nullptr;
    if (cause != nullptr && cause != &obligation) causes.emplace(&obligation, cause);
  }
  return causes;
}

bool has_no_way_on(const Automaton& automaton, const Execution& execution) {
  return std::ranges::all_of(automaton.outgoing(execution.state()), [&](TransitionId id) {
    const Term open = exists(automaton.positional_payload(id), automaton.guard(id));
    return simplify(substitute(open, execution.values())).is_false();
  });
}

}  // namespace pavane
