#include "codegen/typescript/machine_text.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "codegen/typescript/literals.hpp"

namespace pavane::codegen {
namespace {

template <class Items, class Write>
std::string list_of(const Items& items, const Write& write) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + write(item);
  return "[" + text + "]";
}

std::string_view operator_name(Op op) {
  switch (op) {
    case Op::Not:
      return "not";
    case Op::And:
      return "&&";
    case Op::Or:
      return "||";
    case Op::Implies:
      return "=>";
    case Op::Equal:
      return "=";
    case Op::NotEqual:
      return "!=";
    case Op::Less:
      return "<";
    case Op::LessEqual:
      return "<=";
    case Op::Greater:
      return ">";
    case Op::GreaterEqual:
      return ">=";
    case Op::Negate:
      return "negate";
    case Op::Add:
      return "+";
    case Op::Subtract:
      return "-";
    case Op::Multiply:
      return "*";
    case Op::Divide:
      return "/";
    case Op::Modulo:
      return "%";
    case Op::Length:
      return "len";
    case Op::ToReal:
      return "toReal";
    default:
      throw std::logic_error("a quantifier was left in generated code");
  }
}

std::string constant_text(const Value& value) {
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "true" : "false";
  if (const auto* integer = std::get_if<Integer>(&value)) return integer->get_str() + "n";
  if (const auto* real = std::get_if<Rational>(&value)) {
    return fmt::format("[\"real\", {}n, {}n]", real->get_num().get_str(), real->get_den().get_str());
  }
  if (const auto* text = std::get_if<std::string>(&value)) return string_literal(*text);
  if (const auto* opaque = std::get_if<OpaqueValue>(&value)) return string_literal(opaque->text);
  return "null";
}

std::string expression_text(const Term& term) {
  if (term.is_constant()) return constant_text(term.value());
  if (term.is_variable()) return fmt::format("[\"var\", {}]", string_literal(term.name()));
  std::string text = "[" + string_literal(operator_name(term.op()));
  for (const Term& argument : term.arguments()) text += ", " + expression_text(argument);
  return text + "]";
}

std::string name_text(const Variable& variable) { return string_literal(variable.name); }

std::string field_text(const Variable& field) {
  return fmt::format("[{}, {}]", name_text(field), string_literal(field.sort.name()));
}

std::string update_text(const Update& update) {
  return fmt::format("[{}, {}]", name_text(update.variable), expression_text(update.value));
}

std::string assignment_text(const Assignment& assignment) {
  std::string text = "{ set: " + list_of(assignment.updates, update_text);
  if (!assignment.test.is_true()) {
    text += fmt::format(", invariant: {{ text: {}, test: {} }}", string_literal(to_string(assignment.invariant)),
                        expression_text(assignment.test));
  }
  return text + " }";
}

std::string branch_text(const Offer& offer, const Branch& branch) {
  std::string text = "{ ";
  if (!branch.before.empty()) text += "before: " + list_of(branch.before, assignment_text) + ", ";
  if (branch.binds != offer.fields) text += "binds: " + list_of(branch.binds, name_text) + ", ";
  if (!branch.test.is_true()) text += "test: " + expression_text(branch.test) + ", ";
  if (!branch.after.empty()) text += "after: " + list_of(branch.after, assignment_text) + ", ";
  if (!branch.reveals.empty()) text += "reveals: " + list_of(branch.reveals, update_text) + ", ";
  return text + fmt::format("target: {} }}", branch.target);
}

std::string offer_text(const Offer& offer) {
  std::string text = "        {\n";
  const auto add = [&](std::string_view name, const std::string& value) {
    text += fmt::format("          {}: {},\n", name, value);
  };
  add("from", string_literal(offer.from));
  add("to", string_literal(offer.to));
  add("label", string_literal(offer.label));
  if (offer.key != offer.label) add("key", string_literal(offer.key));
  add("fields", list_of(offer.fields, field_text));
  // An assertion written as `true` can still be narrowed by what came before it.
  const Term assertion = offer.assertion.is_true() ? offer_condition(offer) : offer.assertion;
  if (!assertion.is_true()) add("assertion", string_literal(to_string(assertion)));
  add("branches", list_of(offer.branches, [&](const Branch& branch) { return branch_text(offer, branch); }));
  return text + "        },\n";
}

std::string table_state_text(const TableState& state, std::size_t index) {
  std::string text = fmt::format("    {{\n      name: {}, // {}\n", string_literal(state.name), index);
  if (state.final) text += "      final: true,\n";
  if (!state.readable.empty()) text += "      readable: " + list_of(state.readable, name_text) + ",\n";
  std::string offers;
  for (const Offer& offer : state.offers) offers += offer_text(offer);
  return text + "      offers: [" + (offers.empty() ? "" : "\n" + offers + "      ") + "],\n    },\n";
}

}  // namespace

std::string machine_text(const Table& table) {
  std::string text = table.before.empty() ? "" : "  before: " + list_of(table.before, assignment_text) + ",\n";
  if (!table.reveals.empty()) text += "  reveals: " + list_of(table.reveals, update_text) + ",\n";
  text += fmt::format("  initial: {},\n  states: [\n", table.initial);
  for (std::size_t i = 0; i < table.states.size(); ++i) text += table_state_text(table.states[i], i);
  return text + "  ],\n";
}

}  // namespace pavane::codegen
