#include "codegen/typescript/expression_text.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "codegen/typescript/literals.hpp"
#include "logic/pattern.hpp"

namespace pavane::codegen {
namespace {

std::string record_head(const Sort& sort) {
  return "\"record\", " + list_of(sort.fields(), [](const Variable& field) { return string_literal(field.name); });
}

std::string compound_text(const CompoundValue& compound) {
  const Sort& sort = compound.sort();
  std::string text = sort.kind == Sort::Record ? record_head(sort) : string_literal(traits(sort.kind).word);
  for (std::size_t i = 0; i < compound.items().size(); ++i) {
    text += ", " + value_text(compound.items()[i]);
    if (sort.kind == Sort::Map) text += ", " + value_text(compound.mapped()[i]);
  }
  return "[" + text + "]";
}

}  // namespace

std::string value_text(const Value& value) {
  switch (kind_of(value)) {
    case Sort::Unit:
      return "null";
    case Sort::Bool:
      return std::get<bool>(value) ? "true" : "false";
    case Sort::Int:
      return std::get<Integer>(value).get_str() + "n";
    case Sort::Real: {
      const auto& real = std::get<Rational>(value);
      return fmt::format("[\"real\", {}n, {}n]", real.get_num().get_str(), real.get_den().get_str());
    }
    case Sort::String:
      return string_literal(std::get<std::string>(value));
    case Sort::Opaque:
      return string_literal(std::get<OpaqueValue>(value).text);
    case Sort::Enum: {
      const auto& member = std::get<EnumValue>(value);
      return fmt::format("[\"member\", {}, {}]", member.index, string_literal(member.member()));
    }
    case Sort::Record:
    case Sort::List:
    case Sort::Set:
    case Sort::Map:
      break;
  }
  return compound_text(std::get<CompoundValue>(value));
}

std::string ExpressionWriter::applied(std::string_view head, const std::vector<Term>& operands) {
  std::string text = "[" + std::string(head);
  for (const Term& operand : operands) text += ", " + expression(operand);
  return text + "]";
}

std::string ExpressionWriter::binder(std::string_view word, const Term& term) {
  const auto form = bounded_form(term);
  if (!form) throw std::logic_error("an unbounded quantifier was left in generated code");
  return applied(string_literal(word) + ", " + string_literal(term[0].name()), {form->domain, form->body});
}

std::string ExpressionWriter::expression(const Term& term) {
  const auto as = [&](std::string_view name) { return applied(string_literal(name), term.arguments()); };
  // clang-format off
  switch (term.op()) {
    case Op::Constant: return value_text(term.value());
    case Op::Variable: return "[\"var\", " + string_literal(term.name()) + "]";
    case Op::Not: return as("not");
    case Op::And: return as("&&");
    case Op::Or: return as("||");
    case Op::Implies: return as("=>");
    case Op::Iff:
    case Op::Equal: return as("=");
    case Op::NotEqual: return as("!=");
    case Op::Less: return as("<");
    case Op::LessEqual: return as("<=");
    case Op::Greater: return as(">");
    case Op::GreaterEqual: return as(">=");
    case Op::Negate: return as("negate");
    case Op::Add: return as("+");
    case Op::Subtract: return as("-");
    case Op::Multiply: return as("*");
    case Op::Divide: return as("/");
    case Op::Modulo: return as("%");
    case Op::Power: return as("**");
    case Op::BitAnd: return as("&");
    case Op::Min: return as("min");
    case Op::Max: return as("max");
    case Op::Abs: return as("abs");
    case Op::Floor: return as("floor");
    case Op::Ceil: return as("ceil");
    case Op::ToReal: return as("toReal");
    case Op::IfThenElse: return as("?");
    case Op::Length: return as("len");
    case Op::Concat: return as("concat");
    case Op::StartsWith: return as("startsWith");
    case Op::EndsWith: return as("endsWith");
    case Op::Contains: return as("contains");
    case Op::Matches: return applied("\"matches\", " + pattern(*term.pattern()), term.arguments());
    case Op::Field: return applied("\"field\"", {term[0], Term::integer(term.field_index())});
    case Op::Record: return applied(record_head(term.sort()), term.arguments());
    case Op::List: return as("list");
    case Op::Set: return as("set");
    case Op::Map: return as("map");
    case Op::Range: return as("range");
    case Op::In:
      if (term[1].op() != Op::Range) return as("in");
      return applied("\"&&\"", {Term::make(Op::LessEqual, {term[1][0], term[0]}),
                                Term::make(Op::LessEqual, {term[0], term[1][1]})});
    case Op::Index:
      return applied("\"index\"", {term[0], term[1], Term::constant(default_value(term.sort()), term.sort())});
    case Op::Store: return as("store");
    case Op::Union: return as("union");
    case Op::Difference: return as("without");
    case Op::Subset: return as("subset");
    case Op::Exists: return binder("exists", term);
    case Op::ForAll: return binder("forall", term);
    case Op::Count: return binder("count", term);
    case Op::Call: break;
  }
  // clang-format on
  if (term.function()->body) return expression(inlined(term));
  return applied("\"call\", " + string_literal(term.function()->name), term.arguments());
}

std::string ExpressionWriter::pattern(const Pattern& pattern) {
  const auto [entry, fresh] = patterns_.try_emplace(pattern.text(), fmt::format("pattern{}", patterns_.size() + 1));
  if (!fresh) return entry->second;
  const std::string states = list_of(pattern.states(), [](const Pattern::State& state) {
    std::string text = fmt::format("[[{}]", fmt::join(state.next, ", "));
    for (const auto& [first, last] : state.characters)
      text += fmt::format(", [{}, {}]", static_cast<unsigned>(first), static_cast<unsigned>(last));
    return text + "]";
  });
  constants_ += fmt::format("{}const {}: Pattern = {{ start: {}, states: {} }};\n\n",
                            doc_comment({code_span(pattern.text())}, 0), entry->second, pattern.start(), states);
  return entry->second;
}

// Empty if the name says it all.
std::string ExpressionWriter::shape(const Sort& of) {
  switch (of.kind) {
    case Sort::Enum:
      return "members: " + list_of(of.members(), string_literal);
    case Sort::Record:
      return "fields: " + list_of(of.fields(), [&](const Variable& field) {
               return fmt::format("[{}, {}]", string_literal(field.name), sort(field.sort));
             });
    case Sort::List:
      return "list: " + sort(of.element());
    case Sort::Set:
      return "set: " + sort(of.element());
    case Sort::Map:
      return "map: " + list_of(std::array{of.element(), of.mapped()}, [&](const Sort& part) { return sort(part); });
    case Sort::Unit:
    case Sort::Bool:
    case Sort::Int:
    case Sort::Real:
    case Sort::String:
    case Sort::Opaque:
      break;
  }
  return "";
}

std::string ExpressionWriter::sort(const Sort& of) {
  if (const auto known = sorts_.find(of); known != sorts_.end()) return known->second;
  const std::string parts = shape(of);
  if (parts.empty()) return string_literal(of.name());
  std::string name = fmt::format("sort{}", sorts_.size() + 1);
  constants_ += fmt::format("const {}: Sort = {{ name: {}, {} }};\n\n", name, string_literal(of.name()), parts);
  sorts_.emplace(of, name);
  return name;
}

std::string ExpressionWriter::imports() const {
  return std::string(sorts_.empty() ? "" : "import type { Sort } from \"../runtime/conversion.js\";\n") +
         (patterns_.empty() ? "" : "import type { Pattern } from \"../runtime/pattern.js\";\n");
}

}  // namespace pavane::codegen
