#include "logic/guess.hpp"

#include <algorithm>

#include "logic/eliminate.hpp"
#include "logic/evaluate.hpp"
#include "logic/language.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "support/limits/logic.hpp"

namespace pavane {
namespace {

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
      if (length > limits::logic::kGuessedString) break;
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

// A record of new variables, under names that no protocol can have.
Term by_field_variables(const Variable& record) {
  std::vector<Term> fields;
  for (const Variable& field : record.sort.fields())
    fields.push_back(Term::variable({record.name + "?." + field.name, field.sort}));
  return Term::record(record.sort, std::move(fields));
}

ValueChoices likely_records(const Variable& variable, const Term& formula, std::size_t limit,
                            const std::vector<Value>& landmarks) {
  const Term record = by_field_variables(variable);
  const Term by_fields = simplify(substitute(formula, Substitution{{variable.name, record}}));
  std::vector<std::vector<Value>> rows(1);
  ValueChoices choices{{}, true};
  for (const Term& field : record.arguments()) {
    const ValueChoices own = likely_values(field.as_variable(), by_fields, limit, landmarks);
    choices.complete = choices.complete && own.complete && rows.size() * own.values.size() <= limit;
    std::vector<std::vector<Value>> longer;
    for (std::size_t i = 0; i < std::min(limit, rows.size() * own.values.size()); ++i)
      longer.emplace_back(rows[i / own.values.size()]).push_back(own.values[i % own.values.size()]);
    rows = std::move(longer);
  }
  for (std::vector<Value>& row : rows) choices.values.emplace_back(CompoundValue(variable.sort, std::move(row)));
  return choices;
}

std::vector<std::size_t> likely_lengths(const Variable& variable, const std::vector<Term>& parts, std::size_t limit) {
  const Range lengths =
      Range::intersection_of({allowed_range(Term::make(Op::Length, {Term::variable(variable)}), parts),
                              Range({{Bound{0}, Bound{limits::logic::kGuessedString}}}, true)});
  std::vector<std::size_t> found;
  for (const Interval& interval : lengths.intervals()) {
    for (Rational n = interval.low->value; n <= interval.high->value && found.size() < limit; n += 1)
      found.push_back(n.get_num().get_ui());
  }
  return found;
}

ValueChoices likely_texts(const Variable& variable, const std::vector<Term>& parts, std::size_t limit) {
  constexpr std::size_t kLengths = 2;
  std::vector<TextCondition> conditions;
  for (const Term& part : parts) {
    if (auto condition = text_condition(part, variable)) conditions.push_back(std::move(*condition));
  }
  const std::vector<std::size_t> least = likely_lengths(variable, parts, 1);
  const auto language = conditions.empty() || least.empty() ? std::nullopt : Language::of(conditions);
  if (!language) return likely_symbols(variable, parts, std::max(limit, kLengths), {});
  // All of a language that is finite and small, and otherwise a few.
  const bool finite = !language->infinite();
  const std::vector<std::size_t> lengths = language->shortest_lengths(finite ? limit + 1 : kLengths, least[0]);
  ValueChoices choices{{}, finite};
  for (const std::size_t length : lengths) {
    const std::size_t most = finite ? limit + 1 : choices.values.size() + kLengths;
    const auto take = [&](const std::string& word) {
      return choices.values.emplace_back(word), choices.values.size() >= most;
    };
    if (choices.values.size() >= most || language->offer_words(length, take)) choices.complete = false;
  }
  return choices;
}

// Short ones, of the elements that the formula asks of all or of some.
ValueChoices likely_collections(const Variable& variable, const std::vector<Term>& parts,
                                const std::vector<Value>& landmarks) {
  constexpr std::size_t kLengths = 3;
  const Sort& sort = variable.sort;
  const Term self = Term::variable(variable);
  const Variable element{variable.name + "?element", sort.element()};
  const Variable mapped{variable.name + "?mapped", sort.mapped()};
  std::vector<Term> tests;
  for (const Term& part : parts) {
    const auto each = part.op() == Op::ForAll ? bounded_form(part) : std::nullopt;
    if (!each || each->domain != self) continue;
    const Term entry =
        sort.kind == Sort::Map ? Term::make(Op::Map, {Term::variable(element), Term::variable(mapped)}) : self;
    tests.push_back(
        substitute(each->body, Substitution{{part[0].name(), Term::variable(element)}, {variable.name, entry}}));
  }
  const Term test = simplify(conjoin(tests));
  const std::vector<Value> items = likely_values(element, test, kLengths, landmarks).values;
  const std::vector<Value> values = likely_values(mapped, test, kLengths, landmarks).values;
  ValueChoices choices;
  for (const std::size_t length : likely_lengths(variable, parts, kLengths)) {
    if (length > 0 && (items.empty() || values.empty())) break;
    std::vector<Value> own;
    std::vector<Value> own_values;
    for (std::size_t i = 0; i < length; ++i) {
      own.push_back(items[i % items.size()]);
      if (sort.kind == Sort::Map) own_values.push_back(values[i % values.size()]);
    }
    choices.values.emplace_back(CompoundValue(sort, std::move(own), std::move(own_values)));
  }
  return choices;
}

ValueChoices unfiltered_data(const Variable& variable, const Term& formula, std::size_t limit,
                             const std::vector<Value>& landmarks) {
  const Sort& sort = variable.sort;
  const std::vector<Term> parts = conjuncts(formula);
  for (const Term& part : parts) {
    if (auto listed = listed_values(variable, part)) return {std::move(*listed), true};
  }
  const std::size_t few = sort.kind == Sort::Enum ? limits::logic::kWrittenOutCases : limits::logic::kCases;
  ValueChoices choices{{}, sort.cardinality().value_or(SIZE_MAX) <= few};
  if (choices.complete || sort.kind == Sort::Opaque || sort.kind == Sort::Enum) {
    // Each part can rule out one opaque value.
    for (std::size_t n = 0; n < std::min(few, sort.cardinality().value_or(parts.size() + 2)); ++n)
      choices.values.push_back(nth_value(sort, n).value());
    return choices;
  }
  if (sort.kind == Sort::Record) return likely_records(variable, formula, limit, landmarks);
  return sort.kind == Sort::String ? likely_texts(variable, parts, limit)
                                   : likely_collections(variable, parts, landmarks);
}

ValueChoices likely_data(const Variable& variable, const Term& formula, std::size_t limit,
                         const std::vector<Value>& landmarks) {
  ValueChoices choices = unfiltered_data(variable, formula, limit, landmarks);
  std::erase_if(choices.values, [&](const Value& value) { return holds(formula, {{variable.name, value}}) == false; });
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
  const std::vector<Term> parts = conjuncts(formula);
  if (variable.sort.numeric()) return likely_numbers(variable, parts, limit, landmarks);
  const bool basic = formula.is_basic() && Term::variable(variable).is_basic();
  return basic ? likely_symbols(variable, parts, limit, landmarks) : likely_data(variable, formula, limit, landmarks);
}

Guess guess_solution(const Term& formula) {
  Term rest = formula;
  std::vector<std::pair<Variable, Term>> chosen;
  std::vector<Variable> helpers;
  const auto is_record = [](const Variable& variable) { return variable.sort.kind == Sort::Record; };
  bool forced = true;  // no solution has been passed over so far
  while (!rest.is_constant()) {
    const std::vector<Variable> open = free_variables(rest);
    if (open.empty() || open.size() > limits::logic::kGuessedVariables) return {};
    auto choice = find_definition(rest);
    if (const auto record = std::ranges::find_if(open, is_record); !choice && record != open.end()) {
      choice = {*record, by_field_variables(*record)};
      std::ranges::copy(free_variables(choice->second), std::back_inserter(helpers));
    }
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
  for (const Variable& helper : helpers) model[helper.name] = default_value(helper.sort);
  for (auto choice = chosen.rbegin(); choice != chosen.rend(); ++choice) {
    auto value = evaluate(choice->second, model);
    if (!value) return {};
    model[choice->first.name] = std::move(*value);
  }
  for (const Variable& helper : helpers) model.erase(helper.name);
  return {false, std::move(model)};
}

CallChooser any_result(const CallTable& table, const Oracle& oracle) {
  return [&table, &oracle](const Term& call) -> std::optional<Value> {
    constexpr std::size_t kSpare = 4;
    const auto function = call.function();
    const Variable result = function->result_variable();
    const Term promise =
        simplify(rewrite(guarantee_of(call), [&](const Term& t) { return t == call ? Term::variable(result) : t; }));
    std::vector<Value> values = likely_values(result, promise, table.calls().size() + kSpare).values;
    for (std::size_t n = 0; n < table.calls().size() + kSpare; ++n) {
      if (auto value = nth_value(result.sort, n)) values.push_back(std::move(*value));
    }
    // Results that differ tell a clearer story, even where they need not.
    const auto is_new = [&](const Value& v) {
      return std::ranges::find(table.calls(), v, &Call::result) == table.calls().end();
    };
    std::stable_partition(values.begin(), values.end(), is_new);
    for (Value& value : values) {
      Valuation extended{{result.name, value}};
      extended.calls = table;
      Call entry{function, {}, value};
      std::ranges::transform(call.arguments(), std::back_inserter(entry.arguments), &Term::value);
      if (!extended.calls.add(std::move(entry)) || holds(promise, extended, oracle) != true) continue;
      if (table.assumptions().empty() || (oracle && oracle(extended.calls.formula()) == true)) return std::move(value);
    }
    return std::nullopt;
  };
}

}  // namespace pavane
