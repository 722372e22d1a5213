#include "logic/value.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

namespace pavane {
namespace {

constexpr std::array<std::string_view, 5> kSortNames{"unit", "bool", "int", "real", "string"};

constexpr std::array<std::pair<std::string_view, Sort::Kind>, 23> kSortAliases{{
    {"unit", Sort::Unit},     {"Unit", Sort::Unit},     {"bool", Sort::Bool},  {"Bool", Sort::Bool},
    {"boolean", Sort::Bool},  {"Boolean", Sort::Bool},  {"int", Sort::Int},    {"Int", Sort::Int},
    {"integer", Sort::Int},   {"Integer", Sort::Int},   {"long", Sort::Int},   {"Long", Sort::Int},
    {"number", Sort::Int},    {"Number", Sort::Int},    {"real", Sort::Real},  {"Real", Sort::Real},
    {"double", Sort::Real},   {"Double", Sort::Real},   {"float", Sort::Real}, {"Float", Sort::Real},
    {"string", Sort::String}, {"String", Sort::String}, {"str", Sort::String},
}};

std::size_t hash_integer(const Integer& n) {
  return mix_hash(mpz_get_ui(n.get_mpz_t()), static_cast<std::size_t>(sgn(n)));
}

std::optional<std::string> exact_decimal(const Rational& q) {
  Integer rest = q.get_den();
  const auto twos = mpz_remove(rest.get_mpz_t(), rest.get_mpz_t(), Integer(2).get_mpz_t());
  const auto fives = mpz_remove(rest.get_mpz_t(), rest.get_mpz_t(), Integer(5).get_mpz_t());
  if (rest != 1) return std::nullopt;
  const std::size_t places = std::max({twos, fives, 1UL});
  Integer scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, places);
  std::string digits = Integer(abs(q.get_num()) * scale / q.get_den()).get_str();
  if (digits.size() <= places) digits.insert(0, places + 1 - digits.size(), '0');
  digits.insert(digits.size() - places, ".");
  return (q < 0 ? "-" : "") + digits;
}

std::string string_literal(std::string_view text) {
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string out = "\"";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '"' || c == '\\') {
      out += {'\\', c};
    } else if (c == '\n') {
      out += "\\n";
    } else if (c == '\t') {
      out += "\\t";
    } else if (byte < 0x20 || byte == 0x7f) {
      out += {'\\', 'u', '0', '0', kHex[byte / 16], kHex[byte % 16]};
    } else {
      out += c;
    }
  }
  return out + '"';
}

}  // namespace

Sort Sort::named(std::string_view name) {
  for (const auto& [alias, kind] : kSortAliases) {
    if (alias == name) return kind;
  }
  Sort sort(Opaque);
  sort.opaque_name = name;
  return sort;
}

std::string Sort::name() const { return kind == Opaque ? opaque_name : std::string(kSortNames.at(kind)); }

Value default_value(const Sort& sort) {
  switch (sort.kind) {
    case Sort::Unit:
      return UnitValue{};
    case Sort::Bool:
      return false;
    case Sort::Int:
      return Integer(0);
    case Sort::Real:
      return Rational(0);
    case Sort::String:
      return std::string();
    default:
      return numbered_value(sort, 0);
  }
}

OpaqueValue numbered_value(const Sort& sort, std::size_t n) { return {sort.opaque_name + "#" + std::to_string(n)}; }

Rational as_rational(const Value& number) {
  if (const auto* n = std::get_if<Integer>(&number)) return {*n};
  return std::get<Rational>(number);
}

std::size_t hash_value(const Value& value) {
  if (const auto* b = std::get_if<bool>(&value)) return *b ? 2 : 1;
  if (const auto* n = std::get_if<Integer>(&value)) return hash_integer(*n);
  if (const auto* q = std::get_if<Rational>(&value))
    return mix_hash(hash_integer(q->get_num()), hash_integer(q->get_den()));
  if (const auto* s = std::get_if<std::string>(&value)) return std::hash<std::string>{}(*s);
  if (const auto* o = std::get_if<OpaqueValue>(&value)) return std::hash<std::string>{}(o->text);
  return 0;
}

std::size_t code_points(std::string_view utf8) {
  return static_cast<std::size_t>(std::ranges::count_if(utf8, [](char c) { return (c & 0xC0) != 0x80; }));
}

std::string to_string(const Value& value) {
  if (const auto* b = std::get_if<bool>(&value)) return *b ? "true" : "false";
  if (const auto* n = std::get_if<Integer>(&value)) return n->get_str();
  if (const auto* q = std::get_if<Rational>(&value)) {
    return exact_decimal(*q).value_or("(" + q->get_num().get_str() + ".0 / " + q->get_den().get_str() + ".0)");
  }
  if (const auto* s = std::get_if<std::string>(&value)) return string_literal(*s);
  if (const auto* o = std::get_if<OpaqueValue>(&value)) return o->text;
  return "()";
}

}  // namespace pavane
