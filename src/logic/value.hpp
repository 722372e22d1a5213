#pragma once

#include <gmpxx.h>

#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>

namespace pavane {

struct Sort {
  enum Kind : std::uint8_t { Unit, Bool, Int, Real, String, Opaque };

  Kind kind = Unit;
  std::string opaque_name;  // an opaque sort is infinite and has equality only

  Sort() = default;
  Sort(Kind built_in) : kind(built_in) {}  // implicit, so that Sort::Int reads as a sort
  // Resolves aliases such as `Integer` and `number`; any other name is opaque.
  static Sort named(std::string_view name);

  std::string name() const;
  bool numeric() const { return kind == Int || kind == Real; }
  auto operator<=>(const Sort&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
};

struct Variable {
  std::string name;
  Sort sort;
  auto operator<=>(const Variable&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
};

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

// The alternatives are in the order of Sort::Kind. Strings are UTF-8.
using Value = std::variant<UnitValue, bool, Integer, Rational, std::string, OpaqueValue>;
using Valuation = std::map<std::string, Value, std::less<>>;

Value default_value(const Sort& sort);
// The n-th of the values that Pavane makes up for an opaque sort.
OpaqueValue numbered_value(const Sort& sort, std::size_t n);
Rational as_rational(const Value& number);
std::size_t hash_value(const Value& value);
std::size_t code_points(std::string_view utf8);

// As a literal of the assertion language: 3, 0.5, (1.0 / 3.0), "a\"b", true, ().
std::string to_string(const Value& value);

inline std::size_t mix_hash(std::size_t seed, std::size_t more) {
  return (seed ^ (more + 0x9e3779b97f4a7c15ULL + (seed << 6) + (seed >> 2))) * 0x100000001b3ULL;
}

}  // namespace pavane
