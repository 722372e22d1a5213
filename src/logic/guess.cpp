#include "logic/guess.hpp"

#include <algorithm>

#include "logic/eliminate.hpp"
#include "logic/evaluate.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"

namespace pavane {
namespace {

// Each step simplifies the whole formula, so larger ones are better left to a solver.
constexpr std::size_t kMostGuessedVariables = 12;
constexpr std::size_t kLongestMadeUpString = 100'000;

Range allowed_range(const Term& atom, const std::vector<Term>& parts) {
  std::vector<Range> ranges;
  for (const Term& part : parts) {
    auto constraint = Constraint::of(part);
    if (constraint && constraint->is_about(atom)) ranges.push_back(std::move(constraint->range));
  }
  if (ranges.empty()) return Range::all(atom.sort().kind == Sort::Int);
  return ranges.size() == 1 ? std::move(ranges[0]) : Range::intersection_of(ranges);
}

std::vector<Rational> sample_range(const Range& range, std::size_t limit, const std::vector<Value>& landmarks) {
  std::vector<Rational> samples{range.simplest()};
  const auto offer = [&](const Rational& value) {
    if (samples.size() < limit && range.contains(value) && std::ranges::find(samples, value) == samples.end())
      samples.push_back(value);
  };
  if (limit == 1) return samples;
  offer(samples[0] + 1);
  offer(samples[0] - 1);
  for (const Interval& interval : range.intervals()) {
    if (interval.high) offer(interval.high->value);
    if (interval.low) offer(interval.low->value);
  }
  for (const Value& landmark : landmarks) {
    if (kind_of(landmark) != Sort::Int && kind_of(landmark) != Sort::Real) continue;
    for (const int offset : {0, 1, -1}) offer(as_rational(landmark) + offset);
  }
  offer(samples[0] + 2);
  return samples;
}

ValueChoices likely_numbers(const Variable& variable, const std::vector<Term>& parts, std::size_t limit,
                            const std::vector<Value>& landmarks) {
  const Range range = allowed_range(Term::variable(variable), parts);
  const auto members = range.members(limit);
  ValueChoices choices{{}, members.has_value()};
  for (const Rational& value : members ? *members : sample_range(range, limit, landmarks)) {
    choices.values.push_back(range.integral() ? Value(value.get_num()) : Value(value));
  }
  return choices;
}

// The constants of `v = a || v = b || …`.
std::optional<std::vector<Value>> listed_values(const Variable& variable, const Term& part) {
  std::vector<Value> values;
  for (const Term& option : part.op() == Op::Or ? part.arguments() : std::vector{part}) {
    const auto value = solve_for(variable, option);
    if (!value || !value->is_constant()) return std::nullopt;
    values.push_back(value->value());
  }
  return values;
}

ValueChoices likely_symbols(const Variable& variable, const std::vector<Term>& parts, std::size_t limit,
                            const std::vector<Value>& landmarks) {
  ValueChoices choices;
  for (const Term& part : parts) {
    if (auto listed = listed_values(variable, part)) choices = {std::move(*listed), true};
    if (choices.complete) break;
  }
  if (!choices.complete && variable.sort.kind == Sort::Bool) choices = {{false, true}, true};
  if (!choices.complete && variable.sort.kind == Sort::Opaque)
    choices.values = {numbered_value(variable.sort, 0), numbered_value(variable.sort, 1)};
  if (!choices.complete && variable.sort.kind == Sort::String) {
    const Range lengths =
        Range::intersection_of({allowed_range(Term::make(Op::Length, {Term::variable(variable)}), parts),
                                Range::where(Op::GreaterEqual, 0, true)});
    if (lengths.empty()) return {{}, true};
    for (const Rational& length : sample_range(lengths, 2, {})) {
      if (length > kLongestMadeUpString) break;
      choices.values.emplace_back(std::string(length.get_num().get_ui(), choices.values.empty() ? 'a' : 'b'));
    }
    std::ranges::copy_if(landmarks, std::back_inserter(choices.values),
                         [](const Value& v) { return kind_of(v) == Sort::String; });
  }
  if (choices.values.size() > limit) {
    choices.values.resize(limit);
    choices.complete = false;
  }
  return choices;
}

std::optional<std::pair<Variable, Term>> find_definition(const Term& formula) {
  for (const Term& part : conjuncts(formula)) {
    if (part.op() != Op::Equal && part.op() != Op::Not && !part.is_variable()) continue;
    for (const Variable& variable : free_variables(part)) {
      if (auto value = solve_for(variable, part)) return std::pair(variable, std::move(*value));
    }
  }
  return std::nullopt;
}

}  // namespace

ValueChoices likely_values(const Variable& variable, const Term& formula, std::size_t limit,
                           const std::vector<Value>& landmarks) {
  if (formula.is_false()) return {{}, true};
  if (variable.sort.kind == Sort::Unit) return {{UnitValue{}}, true};
  return (variable.sort.numeric() ? likely_numbers : likely_symbols)(variable, conjuncts(formula), limit, landmarks);
}

Guess guess_solution(const Term& formula) {
  Term rest = simplify(formula);
  std::vector<std::pair<Variable, Term>> chosen;
  bool forced = true;  // no solution has been passed over so far
  while (!rest.is_constant()) {
    const std::vector<Variable> open = free_variables(rest);
    if (open.empty() || open.size() > kMostGuessedVariables) return {};
    auto choice = find_definition(rest);
    if (!choice) {
      const ValueChoices choices = likely_values(open[0], rest, 1);
      if (choices.values.empty()) return {forced && choices.complete, std::nullopt};
      forced = forced && choices.complete;
      choice = {open[0], Term::constant(choices.values[0], open[0].sort)};
    }
    rest = simplify(substitute(rest, Substitution{{choice->first.name, choice->second}}));
    chosen.push_back(std::move(*choice));
  }
  if (rest.is_false()) return {forced, std::nullopt};
  Valuation model;
  for (const Variable& variable : free_variables(formula)) model[variable.name] = default_value(variable.sort);
  for (auto choice = chosen.rbegin(); choice != chosen.rend(); ++choice) {
    auto value = evaluate(choice->second, model);
    if (!value) return {};
    model[choice->first.name] = std::move(*value);
  }
  return {false, std::move(model)};
}

}  // namespace pavane
