#include "semantics/replay.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "semantics/replay/course.hpp"
#include "semantics/replay/early_messages.hpp"
#include "semantics/replay/repetition.hpp"

namespace pavane {
namespace {

constexpr const char* kNeedsCalls = " can be followed here only if the trace gives the results of the calls before it";

// The loop events between two messages. Each must match an iteration, in order, but an iteration needs no event.
struct ShownLoops {
  std::size_t next = 0;
  std::size_t end = 0;
  std::optional<Refusal> mismatch;  // why `next` did not match an iteration of its own loop

  bool empty() const { return next == end; }
};

class Replayer final : public Conversation {
 public:
  // Without a setting it forgets nothing, and does not follow a cycle.
  Replayer(const Automaton& automaton, bool reorder, const Oracle& oracle, LogSetting* setting = nullptr)
      : automaton_(automaton),
        reorder_(reorder && automaton.reorderable() && !automaton.has_forks()),
        reorder_wanted_of_par_(reorder && (automaton.as_written() != nullptr || automaton.has_forks())),
        oracle_(oracle),
        setting_(setting),
        course_(automaton) {
    log_.roles.resize(automaton.roles().size());
    fronts_.push_back(course_.start());
  }

  // A function is the same throughout a run, so each result that a whole trace gives holds from its start.
  ReplayResult read_all(const Trace& trace) {
    repeated_ = in_rounds_before_a_repeat(trace);
    for (std::size_t step = 0; step < trace.size(); ++step) {
      if (auto refusal = learn_calls(trace[step], step)) return result_of(*refusal);
    }
    for (auto event = trace.begin(); event != trace.end() && read(*event);) ++event;
    return finish();
  }

  bool read(Event event) override {
    event_ = trace_.end();
    log_.events.add(std::move(event));
    if (auto refusal = learn_calls(trace_[event_], event_)) verdict_ = result_of(*refusal);
    if (verdict_ || std::holds_alternative<LoopEvent>(trace_[event_])) return !verdict_;
    if (log_.message(event_).opens_cycle && !opening_) opening_ = event_;
    conclude([&](const ShownLoops& shown) { read_message(shown); });
    if (!verdict_ && setting_ != nullptr) forget_what_is_placed();
    return !verdict_;
  }

  bool ended() const override {
    return std::ranges::all_of(fronts_, [&](const Front& front) { return course_.offers(front).empty(); });
  }

  std::string expected() const override { return describe_offers(automaton_, course_.next_messages(fronts_.front())); }

  ReplayResult finish() override {
    event_ = trace_.end();
    if (!verdict_) conclude([&](const ShownLoops& shown) { read_last_loops(shown); });
    if (verdict_) return *verdict_;
    if (opening_ && setting_ != nullptr) return judge_cycle(*opening_, setting_->solver);
    const auto is_over = [&](const Front& front) { return course_.next_messages(front).empty(); };
    return {.finished = std::ranges::any_of(fronts_, is_over)};
  }

  const EventWindow& events() const override { return trace_; }

 private:
  // Reads the loop events since the last message, and what comes after them.
  template <class Read>
  void conclude(Read read_on) {
    refusal_.reset();
    read_on(ShownLoops{out_of_order_ ? event_ : first_loop_, event_});
    if (refusal_ && refusal_->cause == Refusal::Cause::Undecided && !doubt_) doubt_ = result_of(*refusal_);
    if (fronts_.empty()) verdict_ = doubt_ ? *doubt_ : result_of(refusal_.value());
    first_loop_ = event_ + 1;
  }

  // In batches, so that it costs next to nothing for each message.
  void forget_what_is_placed() {
    const std::size_t history = setting_->history;
    if (trace_.end() < next_forgetting_ || trace_.end() <= history) return;
    std::size_t oldest = trace_.end() - history;
    for (RoleId role = 0; role < log_.roles.size(); ++role) {
      std::size_t placed = SIZE_MAX;
      for (const Front& front : fronts_) placed = std::min(placed, front.placed[role]);
      auto& [events, forgotten] = log_.roles[role];
      events.erase(events.begin(), events.begin() + static_cast<std::ptrdiff_t>(placed - forgotten));
      forgotten = placed;
      if (!events.empty()) oldest = std::min(oldest, events.front());
    }
    // A bookmark is of use only while its role is ahead, and one that is kept may lie among forgotten messages.
    for (Front& front : fronts_) {
      if (front.overtakers == 0) front.bookmarks.clear();
    }
    log_.events.forget_before(oldest);
    next_forgetting_ = 2 * trace_.end() - trace_.first();
  }

  ReplayResult judge_cycle(std::size_t step, Solver& solver) {
    std::optional<Refusal> best;
    for (Front& front : fronts_) {
      if (!front.turn || front.turn->reordered) {
        keep_most_telling(
            best, {Refusal::Cause::Undecided, "a cycle is followed only in the order as written", automaton_.span()});
        continue;
      }
      ShownLoops none;
      while (course_.at_iteration(front) && take_iteration(front, none)) {
      }
      const Turn& turn = front.turn.value();
      std::optional<Refusal> refusal{{Refusal::Cause::NotOffered, "the cycle does not lead back to this message",
                                      automaton_.transition(turn.transitions.front()).span()}};
      if (course_.places_of(front) == turn.places) refusal = why_not_for_ever(automaton_, turn, solver);
      if (!refusal) return {.endless = true};
      keep_most_telling(best, std::move(*refusal));
    }
    best.value().step = step;
    return result_of(*best);
  }

  void refuse(Refusal refusal) { keep_most_telling(refusal_, std::move(refusal)); }

  ReplayResult result_of(const Refusal& refusal) const { return refusal.as_result(event_); }

  std::optional<Refusal> learn_calls(const Event& event, std::size_t step) {
    const CallTable& calls = std::visit([](const auto& each) -> const CallTable& { return each.calls; }, event);
    if (calls.empty()) return std::nullopt;
    std::optional<std::string> why;
    std::erase_if(fronts_, [&](Front& front) {
      auto own = why_not_learnt(calls, front.values.calls, oracle_);
      return own && (why = std::move(own));
    });
    if (!fronts_.empty()) return std::nullopt;
    return Refusal{Refusal::Cause::Payload, why.value(), automaton_.span(), step};
  }

  std::optional<RoleId> role_named(const std::string& name) {
    if (const auto role = automaton_.find_role(name)) return role;
    refuse({Refusal::Cause::NotOffered, fmt::format("{} has no role {}", automaton_.name(), name), automaton_.span()});
    return std::nullopt;
  }

  void read_message(const ShownLoops& shown) {
    std::vector<Front> before = std::exchange(fronts_, {});
    const MessageEvent& message = log_.message(event_);
    const auto sender = role_named(message.from);
    const auto receiver = role_named(message.to);
    if (!sender || !receiver) return;
    for (const RoleId role : {*sender, *receiver}) log_.roles[role].events.push_back(event_);
    const auto is_ahead = [](const Front& front) { return front.overtakers > 0; };
    out_of_order_ = std::ranges::any_of(before, is_ahead);
    for (Front& front : before) advance(std::move(front), *sender, *receiver, shown);
    out_of_order_ = out_of_order_ || std::ranges::any_of(fronts_, is_ahead);
    for (Front& front : fronts_) {
      if (front.turn && is_ahead(front)) front.turn->reordered = true;
    }
    if (message.repeat) std::erase_if(fronts_, [&](Front& front) { return !take_repeat(front, *message.repeat); });
    if (fronts_.size() > 1) merge_fronts();
  }

  bool take_repeat(Front& front, const Repeat& repeat) {
    const char* obstacle = course_.has_arms()                      ? "while the arms of a par are kept apart"
                           : out_of_order_ || front.overtakers > 0 ? "where a message has overtaken another"
                           : front.turn                            ? "within a cycle"
                           : !front.open.empty() ? "unless the trace gives the results of the calls before it"
                                                 : nullptr;
    auto refusal = obstacle != nullptr
                       ? Refusal{Refusal::Cause::Undecided, fmt::format("a repeat is not followed {}", obstacle),
                                 course_.span_of(front)}
                       : repeat_rounds(automaton_, front, repeat, course_.span_of(front), oracle_);
    if (refusal) refuse(*refusal);
    return !refusal;
  }

  void advance(Front front, RoleId sender, RoleId receiver, ShownLoops shown) {
    pass_unshown(front, shown);
    while (course_.at_iteration(front)) {
      if (!take_iteration(front, shown)) return;
    }
    const auto in_the_way = [&](TransitionId id) {
      return automaton_.transition(id).involves(sender) || automaton_.transition(id).involves(receiver);
    };
    if (reorder_wanted_of_par_ && course_.is_offered_only_later(front, log_.message(event_), sender, receiver)) {
      return refuse(
          {Refusal::Cause::Undecided,
           describe(log_.message(event_)) +
               " would have to overtake other roles' messages, which is not followed in a protocol with a par",
           course_.span_of(front)});
    }
    if (!reorder_ || sender == receiver || course_.offers(front).empty() ||
        std::ranges::any_of(course_.offers(front), in_the_way)) {
      return catch_up(take_message(std::move(front), event_, shown));
    }
    if (shown.mismatch) return refuse(*shown.mismatch);
    if (!front.open.empty())
      return refuse({Refusal::Cause::Undecided, describe(log_.message(event_)) + kNeedsCalls, course_.span_of(front)});
    if (!early_) early_.emplace(automaton_, oracle_, log_, course_.uses());
    if (auto refusal = early_->overtake(std::move(front), event_, sender, receiver, fronts_)) refuse(*refusal);
  }

  // Places the overtakers that are now next in the order as written.
  void catch_up(std::vector<Front> work) {
    while (!work.empty()) {
      Front front = std::move(work.back());
      work.pop_back();
      ShownLoops none;
      if (front.overtakers > 0 && course_.at_iteration(front)) {
        if (take_iteration(front, none)) work.push_back(std::move(front));
      } else if (const auto event = due_overtaker(front)) {
        --front.overtakers;
        std::ranges::move(take_message(std::move(front), *event, none), std::back_inserter(work));
      } else {
        fronts_.push_back(std::move(front));
      }
    }
  }

  std::optional<std::size_t> due_overtaker(const Front& front) const {
    if (front.overtakers == 0 || course_.offers(front).empty()) return std::nullopt;
    const RoleId chooser = automaton_.interaction(course_.offers(front).front()).sender;
    return log_.next(chooser, front.placed[chooser]);
  }

  std::optional<Refusal> iterate(Scope& scope, const Iteration& iteration, ShownLoops& shown) const {
    const std::size_t step = shown.empty() ? event_ : shown.next;
    auto refusal = scope.assign(iteration);
    if (!refusal) refusal = scope.check_invariant(iteration);
    if (refusal) {
      refusal->step = step;
    } else if (!shown.empty() && std::get<LoopEvent>(trace_[step]).loop == automaton_.loops()[iteration.loop].name) {
      shown.mismatch = scope.compare(iteration, std::get<LoopEvent>(trace_[step]));
      shown.mismatch ? void(shown.mismatch->step = step) : void(++shown.next);
    }
    return refusal;
  }

  Refusal unmatched(const Front& front, const ShownLoops& shown) const {
    if (shown.mismatch) return *shown.mismatch;
    const std::string& name = std::get<LoopEvent>(trace_[shown.next]).loop;
    return {Refusal::Cause::Loop, fmt::format("no round of a loop {} starts here", name), course_.span_of(front),
            shown.next};
  }

  void commit(Front& front, TransitionId id, Scope& scope) {
    for (auto& [name, value] : scope.changes()) {
      value ? void(front.values[name] = std::move(*value)) : void(front.values.erase(name));
    }
    front.values.calls = scope.calls();
    course_.move_on(front, id);
    front.open = std::move(scope.open());
    front.open.drop_if([&](const std::string& name) { return !course_.is_live(name, front); });
    if (setting_ != nullptr) setting_->taken[id] = true;
    if (front.turn) front.turn->transitions.push_back(id);
    if (const auto& interaction = automaton_.transition(id).interaction) {
      ++front.placed[interaction->sender];
      ++front.placed[interaction->receiver];
      std::erase_if(front.unshown, [&](const auto& taken) { return !course_.lie_in_different_arms(taken.first, id); });
    }
  }

  bool take_iteration(Front& front, ShownLoops& shown) {
    const TransitionId id = course_.offers(front).front();
    Scope scope(automaton_, oracle_, front.values, front.open);
    const std::size_t next_shown = shown.next;
    if (const auto refusal = iterate(scope, automaton_.transition(id).iterations.front(), shown))
      return refuse(*refusal), false;
    if (course_.has_arms() && shown.next == next_shown) front.unshown[id] = scope.changes();
    commit(front, id, scope);
    pass_unshown(front, shown);
    return true;
  }

  // Goes past the loop events of iterations that have been taken already.
  void pass_unshown(Front& front, ShownLoops& shown) const {
    const auto is_next = [&](const auto& taken) {
      const LoopEvent& event = std::get<LoopEvent>(trace_[shown.next]);
      const Iteration& iteration = automaton_.transition(taken.first).iterations.front();
      return event.loop == automaton_.loops()[iteration.loop].name &&
             !Scope(automaton_, oracle_, front.values, &taken.second).compare(iteration, event);
    };
    for (; !shown.empty(); ++shown.next) {
      const auto taken = std::ranges::find_if(front.unshown, is_next);
      if (taken == front.unshown.end()) return;
      front.unshown.erase(taken);
    }
  }

  std::optional<Refusal> try_branch(const Front& front, TransitionId id, const MessageEvent& message, Scope& scope,
                                    ShownLoops shown) const {
    for (const Iteration& iteration : automaton_.transition(id).iterations) {
      if (auto refusal = iterate(scope, iteration, shown)) return refusal;
    }
    if (!shown.empty()) return unmatched(front, shown);
    if (auto refusal = scope.bind(id, message)) return refusal;
    return scope.check_assertion(id);
  }

  // The front after each branch that accepts the message.
  std::vector<Front> take_message(Front front, std::size_t event, const ShownLoops& shown) {
    const MessageEvent& message = log_.message(event);
    std::vector<std::pair<TransitionId, Scope>> fitting;
    for (const TransitionId id : course_.offers(front)) {
      if (!is_named_by(automaton_, id, message) || front.barred.contains({event, id})) continue;
      Scope scope(automaton_, oracle_, front.values, front.open);
      const auto refusal = try_branch(front, id, message, scope, shown);
      refusal ? refuse(*refusal) : void(fitting.emplace_back(id, std::move(scope)));
    }
    if (fitting.empty()) {
      refuse(shown.mismatch ? *shown.mismatch : not_offered(front, message));
      return {};
    }
    front.barred.erase(front.barred.lower_bound({event, 0}), front.barred.lower_bound({event + 1, 0}));
    if (message.opens_cycle && !front.open.empty()) {
      refuse({Refusal::Cause::Undecided, describe(message) + kNeedsCalls, course_.span_of(front)});
      return {};
    }
    if (message.opens_cycle)
      front.turn = Turn{front.values, course_.places_of(front), {}, front.overtakers > 0 || event != event_};
    std::vector<Front> after;
    after.reserve(fitting.size());
    after.assign(fitting.size() - 1, front);
    after.push_back(std::move(front));
    for (std::size_t i = 0; i < after.size(); ++i) commit(after[i], fitting[i].first, fitting[i].second);
    for (std::size_t i = 0; i < after.size() && event < repeated_.size() && repeated_[event] && event == event_; ++i) {
      Step& step = after[i].rounds.emplace_back(Step{fitting[i].first, {}});
      for (const Variable& field : automaton_.interaction(step.transition).payload)
        step.payload.push_back(after[i].values.at(field.name));
    }
    return after;
  }

  Refusal not_offered(const Front& front, const MessageEvent& message) const {
    const std::string why =
        course_.offers(front).empty() ? "has ended" : "expects " + describe_offers(automaton_, course_.offers(front));
    return {Refusal::Cause::NotOffered, fmt::format("{} cannot come here: the protocol {}", describe(message), why),
            course_.span_of(front)};
  }

  void read_last_loops(const ShownLoops& shown) {
    std::erase_if(fronts_, [&](const Front& front) { return !explains(front, shown); });
  }

  // Whether the front can go on with these loop events, which end the trace.
  bool explains(Front front, ShownLoops shown) {
    pass_unshown(front, shown);
    while (!shown.empty() && course_.at_iteration(front)) {
      if (!take_iteration(front, shown)) return false;
    }
    if (shown.empty()) return true;
    for (const TransitionId id : course_.offers(front)) {
      Scope scope(automaton_, oracle_, front.values, front.open);
      ShownLoops rest = shown;
      for (const Iteration& iteration : automaton_.transition(id).iterations) {
        if (const auto refusal = iterate(scope, iteration, rest)) {
          refuse(*refusal);
          break;
        }
        if (rest.empty()) return true;
      }
      if (rest.mismatch) refuse(*rest.mismatch);
    }
    refuse(unmatched(front, shown));
    return false;
  }

  // Keeps one of the fronts that have the same future.
  void merge_fronts() {
    std::set<std::tuple<Cursors, Valuation, std::vector<std::size_t>, decltype(Front::barred)>> seen;
    std::vector<Front> distinct;
    for (Front& front : fronts_) {
      std::erase_if(front.values, [&](const auto& entry) { return !course_.is_live(entry.first, front); });
      if (!front.open.empty() ||
          seen.emplace(course_.places_of(front), front.values, front.placed, front.barred).second || front.turn ||
          !front.rounds.empty()) {
        distinct.push_back(std::move(front));
      }
    }
    // The count before merging, since `EarlyMessages` stops adding fronts once it has passed the limit.
    if (fronts_.size() > limits::semantics::kReplayReadings) {
      refuse({Refusal::Cause::Undecided, "the trace fits too many runs to follow them all",
              course_.span_of(distinct.front())});
      distinct.resize(1);
    }
    fronts_ = std::move(distinct);
  }

  const Automaton& automaton_;
  bool reorder_;
  bool reorder_wanted_of_par_;  // which has several senders to a state, where [Pass] is not followed
  const Oracle& oracle_;
  LogSetting* setting_;
  MessageLog log_;
  const EventWindow& trace_ = log_.events;
  Course course_;
  std::optional<EarlyMessages> early_;
  std::vector<Front> fronts_;
  std::vector<bool> repeated_;  // for each event, whether it is in the two rounds before a repeat
  std::size_t event_ = 0;
  std::size_t first_loop_ = 0;  // the event after the last message
  std::size_t next_forgetting_ = 0;
  std::optional<std::size_t> opening_;  // of the cycle
  std::optional<ReplayResult> verdict_;
  bool out_of_order_ = false;  // the last message overtook, or was overtaken
  std::optional<Refusal> refusal_;
  std::optional<ReplayResult> doubt_;  // the first time that a run could not be followed
};

}  // namespace

ReplayResult replay(const Automaton& automaton, const Trace& trace, bool reorder, const Oracle& oracle) {
  return Replayer(automaton, reorder, oracle).read_all(trace);
}

ReplayResult replay(const Automaton& automaton, const Trace& trace, bool reorder, Solver& solver) {
  LogSetting setting{automaton, solver, reorder, SIZE_MAX};
  return Replayer(automaton, reorder, setting.oracle, &setting).read_all(trace);
}

std::unique_ptr<Conversation> start_conversation(LogSetting& setting) {
  return std::make_unique<Replayer>(setting.automaton, setting.reorder, setting.oracle, &setting);
}

}  // namespace pavane
