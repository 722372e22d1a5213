#include "semantics/simulation/player.hpp"

#include <algorithm>
#include <array>

#include "logic/guess.hpp"
#include "logic/range.hpp"
#include "logic/simplify.hpp"
#include "semantics/transitions.hpp"
#include "support/unicode.hpp"

namespace pavane {

Player::Player(const Automaton& automaton, Solver& solver, std::uint64_t seed)
    : automaton_(automaton), solver_(solver), random_(seed), to_end_(automaton.states().size(), SIZE_MAX) {
  std::vector<StateId> queue;
  for (StateId state = 0; state < to_end_.size(); ++state) {
    if (automaton.outgoing(state).empty()) to_end_[queue.emplace_back(state)] = 0;
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const TransitionId id : automaton.incoming(queue[next])) {
      const StateId source = automaton.transition(id).source;
      if (to_end_[source] != SIZE_MAX) continue;
      to_end_[source] = to_end_[queue[next]] + 1;
      queue.push_back(source);
    }
  }
}

Value Player::varied(const Value& value, const Sort& sort) {
  constexpr std::array<std::size_t, 4> kReaches{3, 10, 100, 10'000};
  constexpr std::size_t kHundredths = 100;
  constexpr std::size_t kOpaqueValues = 1000;
  constexpr std::u32string_view kCharacters = U"abcdefghijklmnopqrstuvwxyzABCXYZ0123456789-_. é";
  const auto offset = [&] {
    const std::size_t reach = kReaches.at(below(kReaches.size()));
    return Integer(Integer(below(2 * reach + 1)) - reach);
  };
  switch (sort.kind) {
    case Sort::Int:
      return Integer(std::get<Integer>(value) + offset());
    case Sort::Real:
      return Rational(std::get<Rational>(value) + Rational(offset()) / kHundredths);
    case Sort::String: {
      std::u32string text = utf32_of(std::get<std::string>(value));
      const bool grows = text.empty() || below(2) == 0;
      for (std::size_t changes = 1 + below(4); changes > 0; --changes) {
        const std::size_t place = below(text.size() + (grows ? 1 : 0));
        text.replace(place, grows ? 0 : 1, 1, kCharacters[below(kCharacters.size())]);
      }
      return utf8_of(text);
    }
    case Sort::Unit:
    case Sort::Bool:
    case Sort::Enum:
    case Sort::Opaque:
      return nth_value(sort, below(sort.cardinality().value_or(kOpaqueValues))).value();
    case Sort::Record: {
      std::vector<Value> fields = std::get<CompoundValue>(value).items();
      if (const std::size_t i = below(fields.size() + 1); i < fields.size())
        fields[i] = varied(fields[i], sort.fields()[i].sort);
      return CompoundValue(sort, std::move(fields));
    }
    case Sort::List:
    case Sort::Set:
    case Sort::Map:
      break;
  }
  return varied_collection(std::get<CompoundValue>(value));
}

// One more item, like one that it has.
Value Player::varied_collection(const CompoundValue& collection) {
  const Sort& sort = collection.sort();
  std::vector<Value> items = collection.items();
  std::vector<Value> mapped = collection.mapped();
  const auto another = [&](const std::vector<Value>& others, const Sort& of_sort) {
    return varied(others.empty() ? default_value(of_sort) : others[below(others.size())], of_sort);
  };
  items.push_back(another(items, sort.element()));
  if (sort.kind == Sort::Map) mapped.push_back(another(mapped, sort.mapped()));
  return CompoundValue(sort, std::move(items), std::move(mapped));
}

// At an edge of what is allowed, between the edges, or near the one in hand.
Value Player::proposal(const Value& current, const Sort& sort, const std::vector<Value>& likely) {
  constexpr std::size_t kShares = 1000;
  const std::size_t way = likely.empty() ? 0 : below(sort.numeric() ? 4 : 6);
  if (way == 0 || (way > 1 && !sort.numeric())) return varied(current, sort);
  if (way == 1) return likely[below(likely.size())];
  const auto [least, most] = std::minmax_element(likely.begin(), likely.end());
  const Rational between = as_rational(*least) + (as_rational(*most) - as_rational(*least)) * below(kShares) / kShares;
  return sort.kind == Sort::Int ? Value(floor_of(between)) : Value(between);
}

std::optional<Step> Player::step(const Execution& run, TransitionId id, const Term& wish) {
  constexpr std::size_t kLikely = 6;
  constexpr int kProposals = 6;
  constexpr int kProposalsForTheSolver = 2;
  if (!automaton_.transition(id).interaction) return Step{id, {}};
  const std::vector<Variable> payload = automaton_.positional_payload(id);
  const Substitution after = values_after(automaton_, id);
  Term rest = simplify(substitute(conjoin({automaton_.guard(id), substitute(wish, after)}), run.values()));
  auto model = solver_.check(rest, run.values().calls).model;
  if (!model) return std::nullopt;
  Step step{id, {}};
  for (const Variable& field : payload) {
    model->try_emplace(field.name, default_value(field.sort));
    const ValueChoices likely = likely_values(field, rest, kLikely);
    const bool bears_on_more = rest.has_uninterpreted_call() || free_variables(rest).size() > 1;
    for (int tried = 0; tried < kProposals && !(likely.complete && likely.values.size() == 1); ++tried) {
      const Valuation change{{field.name, proposal(model->at(field.name), field.sort, likely.values)}};
      Valuation trial = *model;
      trial[field.name] = change.at(field.name);
      if (holds(rest, trial) == true) {
        model = std::move(trial);
      } else if (bears_on_more && tried < kProposalsForTheSolver) {
        if (auto other = solver_.check(substitute(rest, change), run.values().calls).model) {
          (*other)[field.name] = change.at(field.name);
          model = std::move(other);
        }
      }
    }
    step.payload.push_back(model->at(field.name));
    rest = simplify(substitute(rest, Valuation{{field.name, step.payload.back()}}));
  }
  step.calls = model->calls;
  return step;
}

std::vector<TransitionId> Player::in_order_of_trying(StateId state, bool wandering) {
  std::vector<TransitionId> order = automaton_.outgoing(state);
  for (std::size_t i = order.size(); i > 1; --i) std::swap(order[i - 1], order[below(i)]);
  const auto distance = [&](TransitionId id) { return to_end_[automaton_.transition(id).target]; };
  if (!wandering) std::ranges::stable_sort(order, {}, distance);
  // Left to chance alone, half of all runs would take the first way out.
  if (wandering && below(2) == 0) std::ranges::stable_sort(order, std::greater(), distance);
  return order;
}

void Player::play_on(Execution& run, std::size_t wandering, std::size_t most, const Preference& prefer,
                     const std::function<void(const Step&)>& on_taken) {
  std::size_t messages = messages_of(run.trace()).size();
  const auto takes = [&](const std::optional<Step>& next) {
    if (!next || run.take(*next) != Execution::Outcome::Taken) return false;
    messages += automaton_.transition(next->transition).interaction ? 1 : 0;
    if (on_taken) on_taken(*next);
    return true;
  };
  while (messages < most) {
    solver_.deadline().throw_if_passed();
    if (prefer && takes(prefer(run))) continue;
    const std::vector<TransitionId> order = in_order_of_trying(run.state(), messages < wandering);
    // Where no end is to be had, there is nothing to make for.
    const bool aimless =
        prefer && to_end_[run.state()] == SIZE_MAX && !order.empty() && automaton_.transition(order[0]).interaction;
    if (aimless || std::ranges::none_of(order, [&](TransitionId id) { return takes(step(run, id)); })) return;
  }
}

Trace Player::random_run(std::size_t most) {
  Execution run(automaton_, solver_.oracle());
  play_on(run, most / 2 + below(most / 4 + 1), most);
  return messages_of(run.trace());
}

Trace messages_of(const Trace& trace) {
  Trace messages;
  CallTable calls;
  for (const Event& event : trace) {
    std::visit([&](const auto& each) { calls.merge(each.calls); }, event);
    if (!std::holds_alternative<MessageEvent>(event)) continue;
    std::get<MessageEvent>(messages.emplace_back(event)).calls = std::exchange(calls, {});
  }
  return messages;
}

}  // namespace pavane
