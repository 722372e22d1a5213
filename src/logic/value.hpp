#pragma once

#include <gmpxx.h>

#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>

#include "logic/sort.hpp"

namespace pavane {

using Integer = mpz_class;
using Rational = mpq_class;

struct UnitValue {
  auto operator<=>(const UnitValue&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
};

// Two opaque values are equal when their texts are.
struct OpaqueValue {
  std::string text;
  auto operator<=>(const OpaqueValue&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
};

// Members are ordered as they are declared.
struct EnumValue {
  Sort sort;
  std::size_t index = 0;

  const std::string& member() const { return sort.members()[index]; }
  auto operator<=>(const EnumValue&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
};

class CompoundValue;

// Strings are UTF-8. `<` is the order of numbers, of strings by code point, and some fixed order on the rest.
using Value = std::variant<UnitValue, bool, Integer, Rational, std::string, OpaqueValue, EnumValue, CompoundValue>;

// A record, list, set or map. It is immutable, and copies are cheap.
class CompoundValue {
 public:
  // A set is sorted here, and loses its repeats. So does a map, where the last entry for a key stands.
  CompoundValue(Sort sort, std::vector<Value> items, std::vector<Value> mapped = {});

  const Sort& sort() const;
  // A record's fields as they are declared, the elements of a list or set, or the keys of a map.
  const std::vector<Value>& items() const;
  // A map's values, in the order of its keys.
  const std::vector<Value>& mapped() const;
  // Where in `items` a collection has this.
  std::optional<std::size_t> find(const Value& item) const;
  std::size_t hash() const;
  // The number of plain values in it, at any depth, plus one. It saturates.
  std::size_t weight() const;

  bool operator==(const CompoundValue& other) const;
  std::strong_ordering operator<=>(const CompoundValue& other) const;

 private:
  struct Contents;
  std::shared_ptr<const Contents> contents_;
};

struct Function;
class Term;

// One call of a function that has no body.
struct Call {  // NOLINT(bugprone-exception-escape): moving GMP's numbers does not throw
  std::shared_ptr<const Function> function;
  std::vector<Value> arguments;
  Value result;
};

// What is settled about the functions that have no body. Copies are cheap, and an empty table costs nothing.
class CallTable {
 public:
  bool empty() const { return contents_ == nullptr; }
  const std::vector<Call>& calls() const;
  // Closed formulas about infinitely many calls, such as `forall s: string . hash(s) <> Digest#0`.
  const std::vector<Term>& assumptions() const;
  const Value* find(const Function& function, const std::vector<Value>& arguments) const;

  // False, and nothing changes, if the call contradicts an earlier one or breaks `injective`.
  bool add(Call call);
  // The caller has shown that some functions meet it along with the rest.
  void assume(const Term& formula);
  // Adds all of `other`, and stops with false at a call that does not fit.
  bool merge(const CallTable& other);
  // All of the table as one closed formula.
  Term formula() const;

  bool operator==(const CallTable& other) const;

 private:
  struct Contents;
  Contents& own_contents();
  std::shared_ptr<Contents> contents_;
};

// The values of variables by name, and of calls.
struct Valuation : std::map<std::string, Value, std::less<>> {
  using map::map;
  CallTable calls;
  bool operator==(const Valuation&) const = default;
};

Sort::Kind kind_of(const Value& value);
// An opaque value fits every opaque sort.
bool has_sort(const Value& value, const Sort& sort);
// 0, "", the first member, an empty collection. It is also what an index that is not there gives.
Value default_value(const Sort& sort);
// The n-th of the values that Pavane makes up for an opaque sort.
OpaqueValue numbered_value(const Sort& sort, std::size_t n);
// The n-th of distinct values of any sort, from the default on. Nothing if the sort has no more than n.
std::optional<Value> nth_value(const Sort& sort, std::size_t n);
Rational as_rational(const Value& number);
std::size_t hash_value(const Value& value);

// As a literal of the assertion language: 3, 0.5, (1.0 / 3.0), "a\"b", true, (), Vote.Yes, [1, 2], {1: "a"}.
std::string to_string(const Value& value);
// hash("a") = Digest#0
std::string to_string(const Call& call);

std::size_t code_points(std::string_view utf8);

}  // namespace pavane
