#include "automaton/run.hpp"

#include "logic/guess.hpp"

namespace pavane {
namespace {

// Assignments that are undone on leaving the scope, unless kept. Copying all values instead would make a long run
// quadratic.
class TentativeValues {
 public:
  explicit TentativeValues(Valuation& values) : values_(values), calls_(values.calls) {}
  TentativeValues(const TentativeValues&) = delete;
  TentativeValues& operator=(const TentativeValues&) = delete;
  ~TentativeValues() {  // NOLINT(bugprone-exception-escape): it only moves values back
    values_.calls = std::move(calls_);
    for (auto entry = replaced_.rbegin(); entry != replaced_.rend(); ++entry) {
      if (entry->second) {
        values_[entry->first] = std::move(*entry->second);
      } else {
        values_.erase(entry->first);
      }
    }
  }

  void assign(const std::vector<NamedValue>& assignments) {
    for (const auto& [name, value] : assignments) {
      const auto [entry, fresh] = values_.try_emplace(name);
      replaced_.emplace_back(name, fresh ? std::nullopt : std::optional(std::move(entry->second)));
      entry->second = value;
    }
  }
  void keep() {
    replaced_.clear();
    calls_ = values_.calls;
  }

 private:
  Valuation& values_;
  CallTable calls_;
  std::vector<std::pair<std::string, std::optional<Value>>> replaced_;
};

bool payload_fits(const Transition& transition, const std::vector<Value>& payload) {
  if (!transition.interaction) return payload.empty();
  const auto& declared = transition.interaction->payload;
  if (declared.size() != payload.size()) return false;
  for (std::size_t i = 0; i < payload.size(); ++i) {
    if (!has_sort(payload[i], declared[i].sort)) return false;
  }
  return true;
}

}  // namespace

Execution::Execution(const Automaton& automaton, Oracle oracle)
    : automaton_(&automaton), oracle_(std::move(oracle)), state_(automaton.initial()) {}

Execution::Execution(const Automaton& automaton, StateId state, Valuation values, Oracle oracle)
    : automaton_(&automaton), oracle_(std::move(oracle)), state_(state), values_(std::move(values)) {}

Execution::Outcome Execution::take(const Step& step) {
  const Transition& transition = automaton_->transition(step.transition);
  if (transition.source != state_ || !payload_fits(transition, step.payload)) return Outcome::NotOffered;
  if (!values_.calls.merge(step.calls)) return Outcome::Undecided;
  TentativeValues tentative(values_);
  // A step brings the calls that were of use in finding it. Any result will do for one that was not.
  const auto choose_calls = [&](const Term& term) {
    if (term.has_uninterpreted_call()) evaluate_choosing(term, values_, any_result(values_.calls, oracle_), oracle_);
  };
  Trace events;
  const auto record = [&] { std::ranges::move(events, std::back_inserter(trace_)); };
  for (const Iteration& iteration : transition.iterations) {
    const Loop& loop = automaton_->loops()[iteration.loop];
    LoopEvent event{loop.name, {}, iteration.span, step.transition};
    for (std::size_t i = 0; i < loop.parameters.size(); ++i) {
      choose_calls(iteration.arguments[i]);
      auto value = evaluate(iteration.arguments[i], values_, oracle_);
      if (!value) return Outcome::Undecided;
      event.parameters.push_back({loop.parameters[i].variable.name, std::move(*value)});
    }
    for (const Term& argument : iteration.arguments) event.calls.merge(calls_used(argument, values_, oracle_));
    tentative.assign(event.parameters);
    choose_calls(loop.invariant);
    event.calls.merge(calls_used(loop.invariant, values_, oracle_));
    if (loop.is_shown()) events.emplace_back(std::move(event));
    const auto kept = holds(loop.invariant, values_, oracle_);
    if (!kept) return Outcome::Undecided;
    if (!*kept) {
      record();
      return Outcome::InvariantBroken;
    }
  }
  if (transition.interaction) {
    MessageEvent event = message_event(*automaton_, step);
    tentative.assign(event.payload);
    auto met = holds(transition.interaction->assertion, values_, oracle_);
    if (!met) {
      choose_calls(transition.interaction->assertion);
      met = holds(transition.interaction->assertion, values_, oracle_);
      if (met != true) return Outcome::Undecided;
    }
    if (!*met) return Outcome::AssertionBroken;
    event.calls = calls_used(transition.interaction->assertion, values_, oracle_);
    events.emplace_back(std::move(event));
  }
  tentative.keep();
  record();
  state_ = transition.target;
  return step.repeat ? repeat(*step.repeat) : Outcome::Taken;
}

std::optional<Execution> execute(const Automaton& automaton, const Run& run, const Oracle& oracle) {
  Execution execution(automaton, oracle);
  for (const Step& step : run) {
    if (execution.take(step) != Execution::Outcome::Taken) return std::nullopt;
  }
  return execution;
}

MessageEvent message_event(const Automaton& automaton, const Step& step) {
  const Interaction& interaction = automaton.interaction(step.transition);
  const auto& roles = automaton.roles();
  MessageEvent event{
      roles[interaction.sender], roles[interaction.receiver], interaction.tag, {}, interaction.span, step.transition};
  for (std::size_t i = 0; i < step.payload.size(); ++i)
    event.payload.push_back({interaction.payload[i].name, step.payload[i]});
  event.repeat = step.repeat;
  return event;
}

}  // namespace pavane
