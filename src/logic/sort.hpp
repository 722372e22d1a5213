#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pavane {

struct Variable;

// A plain sort: a type's refinement is part of the assertions. Copies are cheap, and equality is structural.
class Sort {
 public:
  enum Kind : std::uint8_t { Unit, Bool, Int, Real, String, Opaque, Enum, Record, List, Set, Map };

  Kind kind = Unit;

  Sort() = default;
  Sort(Kind built_in) : kind(built_in) {}  // implicit, so that Sort::Int reads as a sort
  // Resolves aliases such as `Integer` and `number`. Any other name is opaque: infinite, with equality only.
  static Sort named(std::string_view name);
  static Sort enumeration(std::string name, std::vector<std::string> members);  // at least one
  static Sort record(std::string name, std::vector<Variable> fields);
  static Sort list(Sort element);
  static Sort set(Sort element);
  static Sort map(Sort key, Sort mapped);

  // As it is written: `int`, `Money`, `map<int, string>`.
  std::string name() const;
  bool numeric() const { return kind == Int || kind == Real; }
  bool is_collection() const { return kind == List || kind == Set || kind == Map; }
  // Its values are made of other values.
  bool is_compound() const { return kind == Record || is_collection(); }

  const std::vector<std::string>& members() const;  // of an enum
  const std::vector<Variable>& fields() const;      // of a record
  std::optional<std::size_t> find_field(std::string_view name) const;
  const Sort& element() const;  // what `in` looks for: the element of a list or set, the key of a map
  const Sort& mapped() const;   // what an index gives: the element of a list, the value of a map

  // How many values it has, which saturates at SIZE_MAX. Nothing if they are infinitely many.
  std::optional<std::size_t> cardinality() const;
  std::size_t hash() const { return details_ ? details_hash() : static_cast<std::size_t>(kind); }

  bool operator==(const Sort& other) const {
    return kind == other.kind && (details_ == other.details_ || (*this <=> other) == std::strong_ordering::equal);
  }
  // Some fixed order, for sorted containers.
  std::strong_ordering operator<=>(const Sort& other) const;

 private:
  struct Details;
  Sort(Kind of_kind, std::string name, std::vector<std::string> members, std::vector<Variable> parts);
  std::size_t details_hash() const;

  std::shared_ptr<const Details> details_;  // a built-in sort has none
};

struct Variable {
  std::string name;
  Sort sort;
  auto operator<=>(const Variable&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
};

// One row of the table of sorts.
struct SortTraits {
  std::string_view word;  // `int`, `enum`, `list`
  bool ordered;           // it has < and >
  bool has_length;        // it has len
};
SortTraits traits(Sort::Kind kind);

inline std::size_t mix_hash(std::size_t seed, std::size_t more) {
  return (seed ^ (more + 0x9e3779b97f4a7c15ULL + (seed << 6) + (seed >> 2))) * 0x100000001b3ULL;
}

}  // namespace pavane
