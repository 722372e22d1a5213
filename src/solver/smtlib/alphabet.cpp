#include "solver/smtlib/alphabet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "solver/z3_backend.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

void add_characters_of(const Value& value, std::set<char32_t>& named) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    for (const char32_t code : utf32_of(*text)) named.insert(code);
  } else if (const auto* compound = std::get_if<CompoundValue>(&value)) {
    for (const Value& item : compound->items()) add_characters_of(item, named);
    for (const Value& item : compound->mapped()) add_characters_of(item, named);
  }
}

void add_characters_of(const Pattern::Tree& tree, std::set<char32_t>& named) {
  for (const CodeRange& range : tree.characters) named.insert({range.first, range.last});
  for (const Pattern::Tree& part : tree.parts) add_characters_of(part, named);
}

}  // namespace

SmtAlphabet::SmtAlphabet(const std::vector<Term>& terms) {
  std::set<char32_t> named;
  for (const Term& term : terms) {
    has_subterm(term, [&](const Term& part) {
      if (part.is_constant()) add_characters_of(part.value(), named);
      if (part.op() == Op::Matches) add_characters_of(part.pattern()->tree(), named);
      return false;
    });
  }
  char32_t above = all_characters().back().last;
  char32_t place = kLastSmtCode;
  for (auto code = named.rbegin(); code != named.rend(); above = *code++) {
    place -= std::min<char32_t>(above - *code, 2);
    if (*code <= place) break;
    moved_[*code] = place;
  }
}

std::string SmtAlphabet::literal(std::u32string_view codes) const {
  std::string out = "\"";
  for (const char32_t own : codes) {
    const std::uint32_t code = moved_.contains(own) ? moved_.at(own) : own;
    const bool plain = code >= ' ' && code <= '~' && code != '"' && code != '\\';
    out += plain ? std::string(1, static_cast<char>(code)) : fmt::format("\\u{{{:x}}}", code);
  }
  return out + '"';
}

std::string SmtAlphabet::expression(const Pattern::Tree& tree) const {
  constexpr const char* kNothing = "(str.to_re \"\")";
  std::vector<std::string> parts;
  for (const Pattern::Tree& part : tree.parts) parts.push_back(expression(part));
  for (const auto& [first, last] : tree.characters)
    parts.push_back(fmt::format("(re.range {} {})", literal({&first, 1}), literal({&last, 1})));
  const auto joined = [&](const char* joiner, const char* neutral) {
    if (parts.size() < 2) return parts.empty() ? neutral : parts[0];
    std::string out = std::string("(") + joiner;
    for (const std::string& part : parts) out += " " + part;
    return out + ")";
  };
  switch (tree.kind) {
    case Pattern::Tree::Characters:
    case Pattern::Tree::Choice:
      return joined("re.union", "re.none");
    case Pattern::Tree::Sequence:
      return joined("re.++", kNothing);
    case Pattern::Tree::Repeat:
      break;
  }
  if (tree.most == 0) return kNothing;
  if (tree.most != Pattern::Tree::kUnbounded)
    return fmt::format("((_ re.loop {} {}) {})", tree.least, tree.most, parts[0]);
  if (tree.least < 2) return fmt::format("(re.{} {})", tree.least == 0 ? '*' : '+', parts[0]);
  return fmt::format("(let ((part {1})) (re.++ ((_ re.loop {0} {0}) part) (re.* part)))", tree.least, parts[0]);
}

std::string SmtAlphabet::notes() const {
  std::string out;
  for (const auto& [code, place] : moved_) {
    if (code != all_characters().back().last)
      out += fmt::format("; U+{:X} stands for U+{:X}\n", static_cast<std::uint32_t>(place),
                         static_cast<std::uint32_t>(code));
  }
  return out;
}

}  // namespace pavane
