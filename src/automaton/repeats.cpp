#include "automaton/repeats.hpp"

#include <algorithm>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "support/limits/engine.hpp"

namespace pavane {
namespace {

// `first` when `turn` is 0, `second` when it is 1, and so on in equal steps. Only numbers can take such steps.
std::optional<Term> on_line(const Value& first, const Value& second, const Sort& sort, const Term& turn) {
  if (first == second) return Term::constant(first, sort);
  if (sort.numeric()) {
    const Term step = number(as_rational(second) - as_rational(first), sort);
    return Term::make(Op::Add, {Term::constant(first, sort), Term::make(Op::Multiply, {step, turn})});
  }
  if (sort.kind != Sort::Record) return std::nullopt;
  std::vector<Term> fields;
  for (std::size_t i = 0; i < sort.fields().size(); ++i) {
    auto field = on_line(std::get<CompoundValue>(first).items()[i], std::get<CompoundValue>(second).items()[i],
                         sort.fields()[i].sort, turn);
    if (!field) return std::nullopt;
    fields.push_back(std::move(*field));
  }
  return Term::record(sort, std::move(fields));
}

// What follows `earlier` and `later` on their line.
Value next_on_line(const Value& earlier, const Value& later) {
  if (const auto* whole = std::get_if<Integer>(&later)) return Integer(2 * *whole - std::get<Integer>(earlier));
  if (const auto* real = std::get_if<Rational>(&later)) return Rational(2 * *real - std::get<Rational>(earlier));
  const auto* record = std::get_if<CompoundValue>(&later);
  if (record == nullptr || earlier == later) return later;
  std::vector<Value> fields;
  std::ranges::transform(std::get<CompoundValue>(earlier).items(), record->items(), std::back_inserter(fields),
                         next_on_line);
  return CompoundValue(record->sort(), std::move(fields));
}

// One round, with every value a term over the number of rounds that have gone before.
class SymbolicRound {
 public:
  SymbolicRound(const Automaton& automaton, const Valuation& before) : automaton_(automaton), before_(before) {}

  Substitution values;  // of the variables that differ from `before`
  std::vector<std::pair<TransitionId, Term>> conditions;

  // False if the messages are not those of a cycle, or their payloads do not lie on a line.
  bool take(std::span<const Step> first, std::span<const Step> second, const Term& turn) {
    StateId state = automaton_.transition(second.back().transition).target;
    for (std::size_t i = 0; i < second.size(); ++i) {
      const TransitionId id = second[i].transition;
      for (std::size_t lone = 0; state != automaton_.transition(id).source; ++lone) {
        const std::vector<TransitionId>& ways = automaton_.outgoing(state);
        if (ways.size() != 1 || automaton_.transition(ways[0]).interaction || lone > automaton_.states().size())
          return false;
        state = iterate(ways[0]);
      }
      if (first[i].transition != id) return false;
      state = iterate(id);
      const Interaction& interaction = automaton_.interaction(id);
      for (std::size_t field = 0; field < interaction.payload.size(); ++field) {
        const Variable& variable = interaction.payload[field];
        const auto value = on_line(first[i].payload[field], second[i].payload[field], variable.sort,
                                   Term::make(Op::Add, {turn, Term::integer(2)}));
        if (!value) return false;
        values[variable.name] = *value;
      }
      conditions.emplace_back(id, now(interaction.assertion));
    }
    return true;
  }

 private:
  Term now(const Term& term) const {
    return simplify(substitute(term, [&](const Variable& variable) -> std::optional<Term> {
      if (const auto set = values.find(variable.name); set != values.end()) return set->second;
      const auto old = before_.find(variable.name);
      return old == before_.end() ? std::nullopt : std::optional(Term::constant(old->second, variable.sort));
    }));
  }

  StateId iterate(TransitionId id) {
    for (const Iteration& iteration : automaton_.transition(id).iterations) {
      const Loop& loop = automaton_.loops()[iteration.loop];
      std::vector<Term> arguments;
      arguments.reserve(iteration.arguments.size());
      for (const Term& argument : iteration.arguments) arguments.push_back(now(argument));
      for (std::size_t i = 0; i < arguments.size(); ++i) values[loop.parameters[i].variable.name] = arguments[i];
      conditions.emplace_back(id, now(loop.invariant));
    }
    return automaton_.transition(id).target;
  }

  const Automaton& automaton_;
  const Valuation& before_;
};

const Repeat* repeat_of(const Event& event) {
  const auto* message = std::get_if<MessageEvent>(&event);
  return message != nullptr && message->repeat ? &*message->repeat : nullptr;
}

std::vector<NamedValue>& values_of(Event& event) {
  auto* message = std::get_if<MessageEvent>(&event);
  return message != nullptr ? message->payload : std::get<LoopEvent>(event).parameters;
}

// The events since the last message but so many.
std::size_t events_in_round(const Trace& trace, std::size_t messages) {
  const auto ends_earlier_round = [&](const Event& event) {
    return std::holds_alternative<MessageEvent>(event) && messages-- == 0;
  };
  return static_cast<std::size_t>(std::find_if(trace.rbegin(), trace.rend(), ends_earlier_round) - trace.rbegin());
}

}  // namespace

Repeated after_repeating(const Automaton& automaton, std::span<const Step> messages, const Integer& times,
                         const Valuation& values, const Oracle& oracle) {
  const auto first = messages.first(messages.size() / 2);
  const auto second = messages.subspan(first.size());
  const Term turn = Term::variable({"?turn", Sort::Int});
  // The next round shows which line the values would have to keep to.
  SymbolicRound next(automaton, values);
  if (!next.take(first, second, Term::integer(0))) return {};
  SymbolicRound any(automaton, values);
  for (const auto& [name, term] : next.values) {
    const auto after = evaluate(term, values, oracle);
    const auto before = values.find(name);
    // A variable that has no value yet is set before it is read, so any line will do as it begins.
    const auto line = !after ? std::nullopt
                      : before != values.end() && has_sort(before->second, term.sort())
                          ? on_line(before->second, *after, term.sort(), turn)
                          : Term::constant(*after, term.sort());
    if (!line) return {};
    any.values[name] = *line;
  }
  const Substitution lines = any.values;
  const auto at_turn = [&](const Term& line, const Term& other) {
    return substitute(line, Substitution{{turn.name(), other}});
  };
  const auto in_every_round = [&](const Term& formula) {
    const Term among = conjoin(
        {Term::make(Op::LessEqual, {Term::integer(0), turn}), Term::make(Op::Less, {turn, Term::integer(times)})});
    return holds(negate(exists({turn.as_variable()}, conjoin({among, negate(formula)}))), values, oracle);
  };
  if (!any.take(first, second, turn)) return {};
  Repeated result{Repeated::Outcome::Confirmed, values};
  bool keeps_to_lines = true;
  for (const auto& [name, line] : lines) {
    const Term expected = at_turn(line, Term::make(Op::Add, {turn, Term::integer(1)}));
    const auto last = evaluate(at_turn(line, Term::integer(times)), values, oracle);
    keeps_to_lines = keeps_to_lines && last && in_every_round(equal(any.values.at(name), expected)) == true;
    if (last) result.values[name] = *last;
  }
  if (!keeps_to_lines) return {};
  for (const auto& [id, condition] : any.conditions) {
    const auto met = in_every_round(condition);
    if (met != true) return {met ? Repeated::Outcome::Refused : Repeated::Outcome::Undecided, {}, id};
  }
  return result;
}

Execution::Outcome Execution::repeat(const Repeat& repeat) {
  Run messages;
  for (auto event = trace_.rbegin(); event != trace_.rend() && messages.size() < 2 * repeat.messages; ++event) {
    const auto* message = std::get_if<MessageEvent>(&*event);
    if (message == nullptr) continue;
    messages.push_back({message->transition.value(), {}});
    for (const NamedValue& field : message->payload) messages.back().payload.push_back(field.value);
  }
  std::ranges::reverse(messages);
  if (messages.empty() || messages.size() < 2 * repeat.messages) return Outcome::Undecided;
  Repeated repeated = after_repeating(*automaton_, messages, repeat.times, values_, oracle_);
  if (repeated.outcome != Repeated::Outcome::Confirmed) return Outcome::Undecided;
  values_ = std::move(repeated.values);
  return Outcome::Taken;
}

void mark_repeat(const Automaton& automaton, Run& run, std::size_t steps, const Integer& times) {
  const auto is_message = [&](const Step& step) {
    return automaton.transition(step.transition).interaction.has_value();
  };
  const auto end = run.rbegin() + static_cast<std::ptrdiff_t>(steps);
  const auto last = std::find_if(run.rbegin(), end, is_message);
  if (last != end) last->repeat = Repeat{static_cast<std::size_t>(std::count_if(last, end, is_message)), times};
}

bool is_folded(const Run& run) {
  return std::ranges::any_of(run, [](const Step& step) { return step.repeat.has_value(); });
}

bool is_folded(const Trace& trace) {
  return std::ranges::any_of(trace, [](const Event& event) { return repeat_of(event) != nullptr; });
}

std::optional<Trace> unfolded(const Trace& trace) {
  Integer added = 0;
  for (const Event& event : trace) {
    if (const Repeat* repeat = repeat_of(event)) added += repeat->times * repeat->messages;
  }
  if (added == 0 || added > limits::engine::kRunSteps) return std::nullopt;
  Trace whole;
  whole.reserve(trace.size() + 2 * added.get_ui());
  for (const Event& event : trace) {
    whole.push_back(event);
    const Repeat* repeat = repeat_of(event);
    if (repeat == nullptr) continue;
    std::get<MessageEvent>(whole.back()).repeat.reset();
    const std::size_t period = events_in_round(whole, repeat->messages);
    for (std::size_t left = period * repeat->times.get_ui(); left > 0; --left) {
      Event next = whole[whole.size() - period];
      const std::vector<NamedValue>& earlier = values_of(whole[whole.size() - 2 * period]);
      std::vector<NamedValue>& values = values_of(next);
      for (std::size_t i = 0; i < values.size(); ++i) values[i].value = next_on_line(earlier[i].value, values[i].value);
      whole.push_back(std::move(next));
    }
  }
  return whole;
}

}  // namespace pavane
