#include "logic/value.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include "support/unicode.hpp"

namespace pavane {
namespace {

template <class... Cases>
struct Overloads : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloads(Cases...) -> Overloads<Cases...>;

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

std::string compound_literal(const CompoundValue& value) {
  const Sort& sort = value.sort();
  std::string out;
  for (std::size_t i = 0; i < value.items().size(); ++i) {
    if (i > 0) out += ", ";
    if (sort.kind == Sort::Record) out += sort.fields()[i].name + ": ";
    out += to_string(value.items()[i]);
    if (sort.kind == Sort::Map) out += ": " + to_string(value.mapped()[i]);
  }
  if (sort.kind == Sort::Record) return sort.name() + (out.empty() ? " {}" : " { " + out + " }");
  return sort.kind == Sort::List ? "[" + out + "]" : "{" + out + "}";
}

void sort_by_item(std::vector<Value>& items, std::vector<Value>& mapped) {
  if (std::ranges::adjacent_find(items, [](const Value& a, const Value& b) { return !(a < b); }) == items.end()) return;
  std::vector<std::size_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](std::size_t a, std::size_t b) { return items[a] < items[b]; });
  std::vector<Value> sorted_items;
  std::vector<Value> sorted_mapped;
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (i + 1 < order.size() && items[order[i]] == items[order[i + 1]]) continue;
    sorted_items.push_back(std::move(items[order[i]]));
    if (!mapped.empty()) sorted_mapped.push_back(std::move(mapped[order[i]]));
  }
  items = std::move(sorted_items);
  mapped = std::move(sorted_mapped);
}

std::strong_ordering compare_sequences(const std::vector<Value>& a, const std::vector<Value>& b) {
  const auto [left, right] = std::ranges::mismatch(a, b);
  if (left == a.end() || right == b.end()) return a.size() <=> b.size();
  return *left < *right ? std::strong_ordering::less : std::strong_ordering::greater;
}

// "", "a", …, "z", "aa", …
std::string nth_string(std::size_t n) {
  constexpr std::size_t kLetters = 26;
  std::string text;
  for (; n > 0; n = (n - 1) / kLetters) text.insert(text.begin(), static_cast<char>('a' + (n - 1) % kLetters));
  return text;
}

// The lowest digit of `n` in a base that may be infinite.
std::size_t take_digit(std::size_t& n, std::optional<std::size_t> base) {
  const std::size_t digit = base ? n % *base : n;
  n = base ? n / *base : 0;
  return digit;
}

// The digits of n say which keys there are, and what each has.
Value nth_set_or_map(const Sort& sort, std::size_t n) {
  std::optional<std::size_t> base = sort.kind == Sort::Set ? 1 : sort.mapped().cardinality();
  if (base && *base < SIZE_MAX) ++*base;
  std::vector<Value> keys;
  std::vector<Value> mapped;
  for (std::size_t key = 0; n > 0; ++key) {
    const std::size_t digit = take_digit(n, base);
    if (digit == 0) continue;
    keys.push_back(nth_value(sort.element(), key).value());
    if (sort.kind == Sort::Map) mapped.push_back(nth_value(sort.mapped(), digit - 1).value());
  }
  return CompoundValue(sort, std::move(keys), std::move(mapped));
}

}  // namespace

struct CompoundValue::Contents {
  Sort sort;
  std::vector<Value> items;
  std::vector<Value> mapped;
  std::size_t hash = 0;
  std::size_t weight = 1;
};

CompoundValue::CompoundValue(Sort sort, std::vector<Value> items, std::vector<Value> mapped) {
  constexpr std::size_t kHeaviest = std::size_t{1} << 40;
  if (sort.kind == Sort::Set || sort.kind == Sort::Map) sort_by_item(items, mapped);
  auto contents = std::make_shared<Contents>(Contents{std::move(sort), std::move(items), std::move(mapped)});
  for (const auto* part : {&contents->items, &contents->mapped}) {
    for (const Value& value : *part) {
      const auto* compound = std::get_if<CompoundValue>(&value);
      contents->hash = mix_hash(contents->hash, hash_value(value));
      contents->weight = std::min(contents->weight + (compound != nullptr ? compound->weight() : 1), kHeaviest);
    }
  }
  contents_ = std::move(contents);
}

const Sort& CompoundValue::sort() const { return contents_->sort; }
const std::vector<Value>& CompoundValue::items() const { return contents_->items; }
const std::vector<Value>& CompoundValue::mapped() const { return contents_->mapped; }
std::size_t CompoundValue::hash() const { return contents_->hash; }
std::size_t CompoundValue::weight() const { return contents_->weight; }

std::optional<std::size_t> CompoundValue::find(const Value& item) const {
  const auto found = sort().kind == Sort::List ? std::find(items().begin(), items().end(), item)
                                               : std::lower_bound(items().begin(), items().end(), item);
  if (found == items().end() || *found != item) return std::nullopt;
  return static_cast<std::size_t>(found - items().begin());
}

bool CompoundValue::operator==(const CompoundValue& other) const {
  return contents_ == other.contents_ ||
         (hash() == other.hash() && sort() == other.sort() && items() == other.items() && mapped() == other.mapped());
}

std::strong_ordering CompoundValue::operator<=>(const CompoundValue& other) const {
  if (sort() != other.sort()) return sort() <=> other.sort();
  const std::strong_ordering by_items = compare_sequences(items(), other.items());
  return std::is_neq(by_items) ? by_items : compare_sequences(mapped(), other.mapped());
}

Sort::Kind kind_of(const Value& value) {
  return std::visit(
      Overloads{[](const UnitValue&) { return Sort::Unit; }, [](const bool&) { return Sort::Bool; },
                [](const Integer&) { return Sort::Int; }, [](const Rational&) { return Sort::Real; },
                [](const std::string&) { return Sort::String; }, [](const OpaqueValue&) { return Sort::Opaque; },
                [](const EnumValue&) { return Sort::Enum; }, [](const CompoundValue& v) { return v.sort().kind; }},
      value);
}

bool has_sort(const Value& value, const Sort& sort) {
  if (const auto* member = std::get_if<EnumValue>(&value)) return member->sort == sort;
  if (const auto* compound = std::get_if<CompoundValue>(&value)) return compound->sort() == sort;
  return kind_of(value) == sort.kind;
}

Value default_value(const Sort& sort) { return nth_value(sort, 0).value(); }

OpaqueValue numbered_value(const Sort& sort, std::size_t n) { return {sort.name() + "#" + std::to_string(n)}; }

std::optional<Value> nth_value(const Sort& sort, std::size_t n) {
  if (n > 0 && n >= sort.cardinality().value_or(SIZE_MAX)) return std::nullopt;
  switch (sort.kind) {
    case Sort::Unit:
      return UnitValue{};
    case Sort::Bool:
      return n == 1;
    case Sort::Int:
      return Integer(n);
    case Sort::Real:
      return Rational(n);
    case Sort::String:
      return nth_string(n);
    case Sort::Opaque:
      return numbered_value(sort, n);
    case Sort::Enum:
      return EnumValue{sort, n};
    case Sort::Record: {
      std::vector<Value> fields;
      for (const Variable& field : sort.fields())
        fields.push_back(nth_value(field.sort, take_digit(n, field.sort.cardinality())).value());
      return CompoundValue(sort, std::move(fields));
    }
    case Sort::List: {
      std::vector<Value> items;
      while (n-- > 0) items.push_back(nth_value(sort.element(), take_digit(n, sort.element().cardinality())).value());
      return CompoundValue(sort, std::move(items));
    }
    case Sort::Set:
    case Sort::Map:
      return nth_set_or_map(sort, n);
  }
  throw std::logic_error("not a kind of sort");
}

Rational as_rational(const Value& number) {
  if (const auto* n = std::get_if<Integer>(&number)) return {*n};
  return std::get<Rational>(number);
}

std::size_t hash_value(const Value& value) {
  return std::visit(
      Overloads{[](const UnitValue&) -> std::size_t { return 0; },
                [](const bool& b) -> std::size_t { return b ? 2 : 1; },
                [](const Integer& n) { return hash_integer(n); },
                [](const Rational& q) { return mix_hash(hash_integer(q.get_num()), hash_integer(q.get_den())); },
                [](const std::string& s) { return std::hash<std::string>{}(s); },
                [](const OpaqueValue& o) { return std::hash<std::string>{}(o.text); },
                [](const EnumValue& e) { return e.index; }, [](const CompoundValue& c) { return c.hash(); }},
      value);
}

std::size_t code_points(std::string_view utf8) {
  return utf8.size() - static_cast<std::size_t>(std::ranges::count_if(utf8, continues_character));
}

std::string to_string(const Value& value) {
  const auto real_literal = [](const Rational& q) {
    return exact_decimal(q).value_or("(" + q.get_num().get_str() + ".0 / " + q.get_den().get_str() + ".0)");
  };
  return std::visit(
      Overloads{[](const UnitValue&) -> std::string { return "()"; },
                [](const bool& b) -> std::string { return b ? "true" : "false"; },
                [](const Integer& n) { return n.get_str(); }, real_literal,
                [](const std::string& s) { return string_literal(s); }, [](const OpaqueValue& o) { return o.text; },
                [](const EnumValue& e) { return e.sort.name() + "." + e.member(); },
                [](const CompoundValue& c) { return compound_literal(c); }},
      value);
}

}  // namespace pavane
