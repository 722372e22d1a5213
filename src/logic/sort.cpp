#include "logic/sort.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace pavane {

struct Sort::Details {
  std::size_t hash = 0;
  std::string name;
  std::vector<std::string> members;
  std::vector<Variable> parts;  // a record's fields, or a collection's parameters without names
  std::optional<std::size_t> cardinality;
};

namespace {

constexpr std::array<std::pair<std::string_view, Sort::Kind>, 23> kSortAliases{{
    {"unit", Sort::Unit},     {"Unit", Sort::Unit},     {"bool", Sort::Bool},  {"Bool", Sort::Bool},
    {"boolean", Sort::Bool},  {"Boolean", Sort::Bool},  {"int", Sort::Int},    {"Int", Sort::Int},
    {"integer", Sort::Int},   {"Integer", Sort::Int},   {"long", Sort::Int},   {"Long", Sort::Int},
    {"number", Sort::Int},    {"Number", Sort::Int},    {"real", Sort::Real},  {"Real", Sort::Real},
    {"double", Sort::Real},   {"Double", Sort::Real},   {"float", Sort::Real}, {"Float", Sort::Real},
    {"string", Sort::String}, {"String", Sort::String}, {"str", Sort::String},
}};

using Cardinality = std::optional<std::size_t>;

Cardinality saturating_product(Cardinality a, Cardinality b) {
  if (!a || !b) return std::nullopt;
  return *a > SIZE_MAX / *b ? SIZE_MAX : *a * *b;
}

// Each key is absent, or has one of `values`.
Cardinality partial_functions(Cardinality keys, Cardinality values) {
  if (!keys || !values) return std::nullopt;
  Cardinality count = 1;
  for (std::size_t key = 0; key < *keys && count != SIZE_MAX; ++key)
    count = saturating_product(count, std::max(*values, *values + 1));
  return count;
}

Cardinality count_values(Sort::Kind kind, std::size_t members, const std::vector<Variable>& parts) {
  switch (kind) {
    case Sort::Unit:
      return 1;
    case Sort::Bool:
      return 2;
    case Sort::Int:
    case Sort::Real:
    case Sort::String:
    case Sort::Opaque:
    case Sort::List:
      return std::nullopt;
    case Sort::Enum:
      return members;
    case Sort::Record: {
      Cardinality count = 1;
      for (const Variable& field : parts) count = saturating_product(count, field.sort.cardinality());
      return count;
    }
    case Sort::Set:
      return partial_functions(parts[0].sort.cardinality(), 1);
    case Sort::Map:
      return partial_functions(parts[0].sort.cardinality(), parts[1].sort.cardinality());
  }
  throw std::logic_error("not a kind of sort");
}

}  // namespace

SortTraits traits(Sort::Kind kind) {
  // clang-format off
  switch (kind) {  //          word      ordered  has_length
    case Sort::Unit:   return {"unit",   false,   false};
    case Sort::Bool:   return {"bool",   false,   false};
    case Sort::Int:    return {"int",    true,    false};
    case Sort::Real:   return {"real",   true,    false};
    case Sort::String: return {"string", true,    true};
    case Sort::Opaque: return {"opaque", false,   false};
    case Sort::Enum:   return {"enum",   false,   false};
    case Sort::Record: return {"record", false,   false};
    case Sort::List:   return {"list",   false,   true};
    case Sort::Set:    return {"set",    false,   true};
    case Sort::Map:    return {"map",    false,   true};
  }
  // clang-format on
  throw std::logic_error("not a kind of sort");
}

Sort::Sort(Kind of_kind, std::string name, std::vector<std::string> members, std::vector<Variable> parts)
    : kind(of_kind) {
  const std::hash<std::string> of_text;
  std::size_t hash = mix_hash(kind, of_text(name));
  for (const std::string& member : members) hash = mix_hash(hash, of_text(member));
  for (const Variable& part : parts) hash = mix_hash(mix_hash(hash, of_text(part.name)), part.sort.hash());
  const Cardinality count = count_values(kind, members.size(), parts);
  details_ = std::make_shared<Details>(Details{hash, std::move(name), std::move(members), std::move(parts), count});
}

Sort Sort::named(std::string_view name) {
  for (const auto& [alias, kind] : kSortAliases) {
    if (alias == name) return kind;
  }
  return {Opaque, std::string(name), {}, {}};
}

Sort Sort::enumeration(std::string name, std::vector<std::string> members) {
  return {Enum, std::move(name), std::move(members), {}};
}
Sort Sort::record(std::string name, std::vector<Variable> fields) {
  return {Record, std::move(name), {}, std::move(fields)};
}
Sort Sort::list(Sort element) { return {List, "", {}, {{"", std::move(element)}}}; }
Sort Sort::set(Sort element) { return {Set, "", {}, {{"", std::move(element)}}}; }
Sort Sort::map(Sort key, Sort mapped) { return {Map, "", {}, {{"", std::move(key)}, {"", std::move(mapped)}}}; }

std::string Sort::name() const {
  std::string word(traits(kind).word);
  if (!details_) return word;
  if (!is_collection()) return details_->name;
  return word + "<" + element().name() + (kind == Map ? ", " + mapped().name() : "") + ">";
}

const std::vector<std::string>& Sort::members() const { return details_->members; }
const std::vector<Variable>& Sort::fields() const { return details_->parts; }
const Sort& Sort::element() const { return details_->parts.front().sort; }
const Sort& Sort::mapped() const { return details_->parts.back().sort; }
std::size_t Sort::details_hash() const { return details_->hash; }

std::optional<std::size_t> Sort::find_field(std::string_view name) const {
  const auto found = std::ranges::find(fields(), name, &Variable::name);
  if (found == fields().end()) return std::nullopt;
  return static_cast<std::size_t>(found - fields().begin());
}

std::optional<std::size_t> Sort::cardinality() const {
  return details_ ? details_->cardinality : count_values(kind, 0, {});
}

std::strong_ordering Sort::operator<=>(const Sort& other) const {
  if (kind != other.kind || details_ == other.details_) return kind <=> other.kind;
  if (!details_ || !other.details_) return (details_ != nullptr) <=> (other.details_ != nullptr);
  const auto key = [](const Details& d) { return std::tie(d.name, d.hash, d.members, d.parts); };
  return key(*details_) <=> key(*other.details_);
}

}  // namespace pavane
