#include "solver/smtlib/vocabulary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <stdexcept>

#include "solver/smtlib/axioms.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

std::string smt_number(const Rational& value, bool real) {
  if (value < 0) return "(- " + smt_number(-value, real) + ")";
  if (!real) return value.get_num().get_str();
  const std::string numerator = value.get_num().get_str() + ".0";
  return value.get_den() == 1 ? numerator : "(/ " + numerator + " " + value.get_den().get_str() + ".0)";
}

// An int that only finitely many values of x keep within any bounds, or nearly so.
std::string_view measure_of_x(const Sort& sort) {
  if (sort.kind == Sort::Int || sort.kind == Sort::Opaque) return "x";
  return sort.kind == Sort::String ? "(str.len x)" : sort.kind == Sort::Real ? "(to_int x)" : "";
}

}  // namespace

std::string smt_printable(std::string_view text, std::string_view forbidden) {
  std::string out;
  for (const char c : text) {
    const bool plain = c >= ' ' && c <= '~' && forbidden.find(c) == std::string_view::npos;
    out += plain ? std::string(1, c) : fmt::format("%{:02x}", static_cast<unsigned char>(c));
  }
  return out;
}

std::string smt_symbol(std::string_view prefix, std::string_view name) {
  return fmt::format("|{}:{}|", prefix, smt_printable(name, "|\\%"));
}

std::string SmtVocabulary::sort(const Sort& of) {
  switch (of.kind) {
    case Sort::Unit:
    case Sort::Bool:
      return "Bool";
    case Sort::Int:
    case Sort::Opaque:
      return "Int";
    case Sort::Real:
      return "Real";
    case Sort::String:
      return "String";
    case Sort::Enum:
    case Sort::Record:
    case Sort::List:
    case Sort::Set:
    case Sort::Map:
      break;
  }
  return word(of, "");
}

std::string SmtVocabulary::word(const Sort& of, std::string_view name) {
  if (!names_.contains(of)) {
    // Two modules may each have a sort of one name.
    std::string own = of.name();
    while (std::ranges::any_of(names_, [&](const auto& entry) { return entry.second == own; })) own += "'";
    names_.emplace(of, own);
    const std::string text = declare(of);
    declarations += text;
  }
  return smt_symbol("s", names_.at(of) + (name.empty() ? "" : "." + std::string(name)));
}

std::string SmtVocabulary::declare(const Sort& of) {
  std::string text;
  if (of.kind == Sort::Enum) {
    for (const std::string& member : of.members()) text += "(" + word(of, member) + ")";
  } else if (of.kind == Sort::Record) {
    for (const Variable& field : of.fields()) text += " (" + word(of, field.name) + " " + sort(field.sort) + ")";
    text = "(" + word(of, "{}") + text + ")";
  }
  if (!of.is_collection()) return fmt::format("(declare-datatypes (({} 0)) (({})))\n", sort(of), text);
  text = smt_axioms::kAnyCollection;
  text += of.kind == Sort::List ? smt_axioms::kList : of.kind == Sort::Set ? smt_axioms::kSet : smt_axioms::kMap;
  if (of.kind != Sort::List) text += smt_axioms::kSetOrMap;
  if (of.kind == Sort::Map) text += smt_axioms::kMapDifference;
  if (!measure_of_x(of.element()).empty()) text += smt_axioms::kFinite;
  return filled(text, of);
}

std::string SmtVocabulary::filled(std::string_view text, const Sort& of) {
  const Sort keys = Sort::set(of.element());
  const auto take_word = [&](const Sort& owner) {
    const auto length = static_cast<std::size_t>(
        std::ranges::find_if_not(text, [](char c) { return std::isalpha(c) != 0; }) - text.begin());
    std::string name = word(owner, text.substr(0, length));
    text.remove_prefix(length);
    return name;
  };
  const auto take_parameter = [&]() -> std::string {
    const char letter = text[0];
    text.remove_prefix(1);
    if (letter == '^') return take_word(keys);
    if (letter == 'D') return value(default_value(of.mapped()), of.mapped());
    if (letter == 'M') return std::string(measure_of_x(of.element()));
    if (letter == '=' || letter == '~') return equality(letter == '=' ? of.element() : of.mapped());
    return sort(letter == 'C' ? of : letter == 'E' ? of.element() : letter == 'V' ? of.mapped() : keys);
  };
  std::string out;
  while (!text.empty()) {
    const char next = text[0];
    text.remove_prefix(1);
    out += next == '@' ? take_word(of) : next == '$' ? take_parameter() : std::string(1, next);
  }
  return out;
}

std::string SmtVocabulary::value(const Value& constant, const Sort& of) {
  switch (of.kind) {
    case Sort::Unit:
      return "true";
    case Sort::Bool:
      return to_string(constant);
    case Sort::Int:
    case Sort::Real:
      return smt_number(as_rational(constant), of.kind == Sort::Real);
    case Sort::String:
      return alphabet_.literal(utf32_of(std::get<std::string>(constant)));
    case Sort::Opaque:
      return std::to_string(opaque_.try_emplace(constant, opaque_.size()).first->second);
    case Sort::Enum:
      return word(of, std::get<EnumValue>(constant).member());
    case Sort::Record:
    case Sort::List:
    case Sort::Set:
    case Sort::Map:
      break;
  }
  const auto& compound = std::get<CompoundValue>(constant);
  const bool record = of.kind == Sort::Record;
  std::string opening;
  std::string rest = word(of, record ? "{}" : "empty");
  for (std::size_t i = 0; i < compound.items().size(); ++i) {
    if (!record) opening += "(" + word(of, of.kind == Sort::Map ? "put" : "push") + " ";
    rest += " " + value(compound.items()[i], record ? of.fields()[i].sort : of.element());
    if (of.kind == Sort::Map) rest += " " + value(compound.mapped()[i], of.mapped());
    if (!record) rest += ")";
  }
  return record && !compound.items().empty() ? "(" + rest + ")" : opening + rest;
}

}  // namespace pavane
