#include "logic/operations.hpp"

#include <algorithm>
#include <stdexcept>

#include "logic/pattern.hpp"
#include "logic/range.hpp"
#include "support/limits/logic.hpp"

namespace pavane {
namespace {

std::size_t bits_of(const Integer& n) { return mpz_sizeinbase(n.get_mpz_t(), 2); }
std::size_t bits_of(const Rational& q) { return std::max(bits_of(q.get_num()), bits_of(q.get_den())); }

Integer remainder_of(const Integer& a, const Integer& b) {
  if (b == 0) return a;
  Integer remainder;
  mpz_mod(remainder.get_mpz_t(), a.get_mpz_t(), b.get_mpz_t());
  return remainder;
}

Integer quotient_of(const Integer& a, const Integer& b) {
  return b == 0 ? Integer(0) : Integer((a - remainder_of(a, b)) / b);
}
Rational quotient_of(const Rational& a, const Rational& b) { return b == 0 ? Rational(0) : Rational(a / b); }

// Combines the numbers from left to right, into the first.
template <class Combine>
std::optional<Value> fold_numbers(std::vector<Value>& numbers, Combine combine) {
  const auto fold = [&]<class Number>(Number& result) -> std::optional<Value> {
    for (std::size_t i = 1; i < numbers.size(); ++i) {
      combine(result, std::get<Number>(numbers[i]));
      if (bits_of(result) > limits::logic::kBits) return std::nullopt;
    }
    return std::move(numbers[0]);
  };
  auto* whole = std::get_if<Integer>(numbers.data());
  return whole != nullptr ? fold(*whole) : fold(std::get<Rational>(numbers[0]));
}

Value same_kind_as(const Value& model, const Rational& amount) {
  return std::holds_alternative<Integer>(model) ? Value(amount.get_num()) : Value(amount);
}

std::optional<Value> power_of(const Value& base, const Integer& exponent) {
  Rational result = as_rational(base);
  const bool stays_small = result == 0 || abs(result) == 1;
  if (exponent < 0 || (!stays_small && exponent * (bits_of(result) - 1) > limits::logic::kBits)) return std::nullopt;
  const unsigned long times = stays_small && exponent > 2 ? 2 - Integer(exponent % 2).get_ui() : exponent.get_ui();
  mpz_pow_ui(result.get_num_mpz_t(), result.get_num_mpz_t(), times);
  mpz_pow_ui(result.get_den_mpz_t(), result.get_den_mpz_t(), times);
  return same_kind_as(base, result);
}

std::optional<Value> within_limit(CompoundValue value) {
  if (value.weight() > limits::logic::kValueSize) return std::nullopt;
  return value;
}

std::optional<Value> joined(const Sort& sort, const std::vector<Value>& parts) {
  std::string text;
  std::vector<Value> items;
  for (const Value& part : parts) {
    if (const auto* more = std::get_if<CompoundValue>(&part)) {
      items.insert(items.end(), more->items().begin(), more->items().end());
    } else {
      text += std::get<std::string>(part);
    }
    if (text.size() + items.size() > limits::logic::kValueSize) return std::nullopt;
  }
  return sort.kind == Sort::String ? Value(std::move(text)) : within_limit({sort, std::move(items)});
}

std::optional<Value> map_of(const Sort& sort, std::vector<Value> entries) {
  std::vector<Value> keys;
  std::vector<Value> mapped;
  for (std::size_t i = 0; i < entries.size(); ++i) (i % 2 == 0 ? keys : mapped).push_back(std::move(entries[i]));
  return within_limit({sort, std::move(keys), std::move(mapped)});
}

std::optional<Value> ints_between(const Sort& sort, const Integer& low, const Integer& high) {
  if (high - low >= limits::logic::kListedRange) return std::nullopt;
  std::vector<Value> items;
  for (Integer next = low; next <= high; ++next) items.emplace_back(next);
  return CompoundValue(sort, std::move(items));
}

std::optional<std::size_t> position_in(const CompoundValue& collection, const Value& index) {
  if (collection.sort().kind == Sort::Map) return collection.find(index);
  const auto& position = std::get<Integer>(index);
  return position >= 0 && position < collection.items().size() ? std::optional(position.get_ui()) : std::nullopt;
}

Value indexed(const CompoundValue& collection, const Value& index) {
  const auto position = position_in(collection, index);
  if (!position) return default_value(collection.sort().mapped());
  return (collection.sort().kind == Sort::Map ? collection.mapped() : collection.items())[*position];
}

std::optional<Value> stored(const CompoundValue& collection, const Value& index, const Value& value) {
  std::vector<Value> items = collection.items();
  std::vector<Value> mapped = collection.mapped();
  const bool is_map = collection.sort().kind == Sort::Map;
  if (const auto position = position_in(collection, index)) {
    (is_map ? mapped : items)[*position] = value;
  } else if (is_map) {
    items.push_back(index);
    mapped.push_back(value);
  }
  return within_limit({collection.sort(), std::move(items), std::move(mapped)});
}

Value without_keys(const CompoundValue& collection, const CompoundValue& removed) {
  std::vector<Value> items;
  std::vector<Value> mapped;
  for (std::size_t i = 0; i < collection.items().size(); ++i) {
    if (removed.find(collection.items()[i])) continue;
    items.push_back(collection.items()[i]);
    if (collection.sort().kind == Sort::Map) mapped.push_back(collection.mapped()[i]);
  }
  return CompoundValue(collection.sort(), std::move(items), std::move(mapped));
}

}  // namespace

bool compare_values(Op comparison, const Value& left, const Value& right) {
  const auto [below, same, above] = outcomes(comparison);
  if (below == above) return left == right ? same : below;
  return left < right ? below : same == above || left == right ? same : above;
}

std::optional<Value> apply_operator(const Term& term, std::vector<Value> arguments) {
  const auto whole = [&](std::size_t i) -> const Integer& { return std::get<Integer>(arguments[i]); };
  const auto text = [&](std::size_t i) -> const std::string& { return std::get<std::string>(arguments[i]); };
  const auto compound = [&](std::size_t i) -> const CompoundValue& { return std::get<CompoundValue>(arguments[i]); };
  switch (term.op()) {
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual:
      return compare_values(term.op(), arguments[0], arguments[1]);
    case Op::Iff:
      return arguments[0] == arguments[1];
    case Op::Negate:
      return same_kind_as(arguments[0], -as_rational(arguments[0]));
    case Op::Add:
      return fold_numbers(arguments, [](auto& a, const auto& b) { a += b; });
    case Op::Subtract:
      return fold_numbers(arguments, [](auto& a, const auto& b) { a -= b; });
    case Op::Multiply:
      return fold_numbers(arguments, [](auto& a, const auto& b) { a *= b; });
    case Op::Divide:
      return fold_numbers(arguments, [](auto& a, const auto& b) { a = quotient_of(a, b); });
    case Op::Modulo:
      return remainder_of(whole(0), whole(1));
    case Op::Power:
      return power_of(arguments[0], whole(1));
    case Op::BitAnd:
      return Integer(whole(0) & whole(1));
    case Op::Min:
      return *std::min_element(arguments.begin(), arguments.end());
    case Op::Max:
      return *std::max_element(arguments.begin(), arguments.end());
    case Op::Abs:
      return same_kind_as(arguments[0], abs(as_rational(arguments[0])));
    case Op::Floor:
      return floor_of(as_rational(arguments[0]));
    case Op::Ceil:
      return Integer(-floor_of(-as_rational(arguments[0])));
    case Op::ToReal:
      return as_rational(arguments[0]);
    case Op::Length:
      return Integer(term[0].sort().kind == Sort::String ? code_points(text(0)) : compound(0).items().size());
    case Op::Concat:
    case Op::Union:
      return joined(term.sort(), arguments);
    case Op::StartsWith:
      return text(0).starts_with(text(1));
    case Op::EndsWith:
      return text(0).ends_with(text(1));
    case Op::Contains:
      return text(0).find(text(1)) != std::string::npos;
    case Op::Matches:
      return term.pattern()->matches(text(0));
    case Op::Field:
      return compound(0).items()[term.field_index()];
    case Op::Record:
    case Op::List:
    case Op::Set:
      return within_limit({term.sort(), std::move(arguments)});
    case Op::Map:
      return map_of(term.sort(), std::move(arguments));
    case Op::Range:
      return ints_between(term.sort(), whole(0), whole(1));
    case Op::In:
      return compound(1).find(arguments[0]).has_value();
    case Op::Index:
      return indexed(compound(0), arguments[1]);
    case Op::Store:
      return stored(compound(0), arguments[1], arguments[2]);
    case Op::Difference:
      return without_keys(compound(0), compound(1));
    case Op::Subset:
      return std::ranges::all_of(compound(0).items(), [&](const Value& v) { return compound(1).find(v).has_value(); });
    case Op::Constant:
    case Op::Variable:
    case Op::Not:
    case Op::And:
    case Op::Or:
    case Op::Implies:
    case Op::IfThenElse:
    case Op::Exists:
    case Op::ForAll:
    case Op::Count:
    case Op::Call:
      break;
  }
  throw std::logic_error("only the evaluator gives this operator its meaning");
}

}  // namespace pavane
