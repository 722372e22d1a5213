#include "semantics/simulation/invalid_runs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "automaton/offers.hpp"
#include "semantics/replay.hpp"
#include "semantics/replay/scope.hpp"
#include "semantics/simulation/player.hpp"
#include "semantics/simulation/targets.hpp"
#include "semantics/transitions.hpp"

namespace pavane {
namespace {

class Saboteur {
 public:
  Saboteur(const Automaton& automaton, Solver& solver, bool reorder)
      : automaton_(automaton), solver_(solver), engine_(automaton, solver), reorder_(reorder) {}

  InvalidRuns all(std::size_t most) {
    for (const std::vector<TransitionId>& copies : written_messages(automaton_)) {
      for (const TransitionId id : copies) {
        const auto run = followed(automaton_, engine_.take(id), solver_);
        if (!run) continue;
        valid_.push_back({id, *run, messages_of(run->trace())});
        break;
      }
    }
    // One part that only a long run can break must not use up the time of all the others.
    std::vector<std::pair<TransitionId, std::size_t>> hard;
    for (const Valid& each : valid_) {
      solver_.set_effort(Effort::Quick);
      for (std::size_t part = 0; part < parts_of(each.last).size(); ++part) {
        if (break_assertion(each.last, part)) hard.emplace_back(each.last, part);
      }
      solver_.set_effort(Effort::Full);
      break_payload(each);
      break_order(each);
    }
    go_on_after_the_end(most);
    for (const auto& [id, part] : hard) try_harder(id, part);
    return std::move(found_);
  }

 private:
  // A run that ends in a given message.
  struct Valid {
    TransitionId last;
    Execution run;
    Trace messages;

    const MessageEvent& message() const { return std::get<MessageEvent>(messages.back()); }
  };

  bool offer(Trace trace, MessageEvent last, const char* kind, std::string reason, const Span& span) {
    solver_.deadline().throw_if_passed();
    trace.emplace_back(std::move(last));
    const ReplayResult result = replay(automaton_, trace, reorder_, solver_.oracle());
    if (result.outcome != ReplayResult::Outcome::Refused || result.step + 1 != trace.size()) return false;
    found_.runs.push_back({std::move(trace), kind, std::move(reason), span});
    return true;
  }

  bool offer_instead(const Valid& valid, MessageEvent last, const char* kind, std::string reason) {
    return offer(Trace(valid.messages.begin(), valid.messages.end() - 1), std::move(last), kind, std::move(reason),
                 automaton_.interaction(valid.last).span);
  }

  std::vector<Term> parts_of(TransitionId id) const { return conjuncts(automaton_.interaction(id).assertion); }

  void try_harder(TransitionId id, std::size_t part) {
    std::optional<std::string> why;
    try {
      why = break_assertion(id, part);
    } catch (const GaveUp& stop) {
      why = stop.what();
    }
    if (!why) return;
    found_.cut_off = solver_.deadline().passed();
    found_.gaps.push_back({fmt::format("{} breaking {}", automaton_.describe(id), to_string(parts_of(id)[part])),
                           automaton_.interaction(id).span, *why});
  }

  // Only just false, if it can be, since that is where an implementation's own test tends to be wrong. If it stays
  // undecided, this says why.
  std::optional<std::string> break_assertion(TransitionId id, std::size_t part) {
    const Interaction& message = automaton_.interaction(id);
    const StateId state = automaton_.transition(id).source;
    const std::vector<Variable> payload = automaton_.positional_payload(id);
    const Substitution after = values_after(automaton_, id);
    std::vector<Term> parts = parts_of(id);
    const Term broken = std::exchange(parts[part], negate(parts[part]));
    std::vector<Term> refused{substitute(conjoin(parts), after)};
    for (const TransitionId like : offered_at(automaton_, state, automaton_.label(id)))
      refused.push_back(negate(automaton_.guard(like)));
    std::vector<Term> wishes = boundaries_of(broken).outside;
    wishes.emplace_back();
    std::optional<std::string> undecided;
    for (const Term& wish : wishes) {
      const RunSearch search = engine_.reach(state, conjoin({conjoin(refused), substitute(wish, after)}), payload);
      undecided = search.status == Reachability::Unknown ? std::optional(search.method) : std::nullopt;
      if (undecided && solver_.effort() != Effort::Full) break;
      const auto run = followed(automaton_, search, solver_);
      if (!run) continue;
      MessageEvent last = message_event(automaton_, {id, search.inputs});
      last.calls = search.calls;
      if (offer(messages_of(run->trace()), std::move(last), "assertion",
                fmt::format("{} breaks {}", automaton_.describe(id), to_string(broken)), message.span))
        break;
    }
    return undecided;
  }

  void break_payload(const Valid& valid) {
    const std::vector<Variable>& fields = automaton_.interaction(valid.last).payload;
    const std::string name = automaton_.describe(valid.last);
    for (std::size_t i = 0; i < fields.size(); ++i) {
      MessageEvent wrong = valid.message();
      wrong.payload[i].value = fields[i].sort == Sort::String ? Value(Integer(0)) : Value(std::string("?"));
      offer_instead(valid, std::move(wrong), "sort",
                    fmt::format("{} of {} is not of sort {}", fields[i].name, name, fields[i].sort.name()));
    }
    if (fields.empty() || fields.back().sort == Sort::Unit) return;
    MessageEvent shorter = valid.message();
    shorter.payload.pop_back();
    offer_instead(valid, std::move(shorter), "missing", fmt::format("{} lacks {}", name, fields.back().name));
  }

  // A message of the same sender is the likelier mistake.
  void break_order(const Valid& valid) {
    const StateId state = automaton_.transition(valid.last).source;
    if (!disordered_.insert(state).second) return;
    for (const bool same_sender : {true, false}) {
      for (const Valid& other : valid_) {
        const auto names = [&](TransitionId id) { return is_named_by(automaton_, id, other.message()); };
        if ((other.message().from == valid.message().from) != same_sender ||
            std::ranges::any_of(automaton_.outgoing(state), names))
          continue;
        MessageEvent early = other.message();
        early.calls = {};
        if (offer_instead(valid, std::move(early), "order",
                          fmt::format("{} comes where the protocol expects {}", describe(other.message()),
                                      describe_offers(automaton_, state))))
          return;
      }
    }
  }

  void go_on_after_the_end(std::size_t most) {
    Player player(automaton_, solver_, 0);
    for (auto valid = valid_.rbegin(); valid != valid_.rend(); ++valid) {
      player.play_on(valid->run, 0, most);
      if (!automaton_.outgoing(valid->run.state()).empty()) continue;
      const Trace whole = messages_of(valid->run.trace());
      const auto& last = std::get<MessageEvent>(whole.back());
      if (offer(whole, last, "ended", describe(last) + " comes after the end", last.span)) return;
    }
  }

  const Automaton& automaton_;
  Solver& solver_;
  ProtocolEngine engine_;
  bool reorder_;
  std::vector<Valid> valid_;
  std::set<StateId> disordered_;
  InvalidRuns found_;
};

}  // namespace

InvalidRuns invalid_runs(const Automaton& automaton, Solver& solver, bool reorder, std::size_t most) {
  return Saboteur(automaton, solver, reorder).all(most);
}

}  // namespace pavane
