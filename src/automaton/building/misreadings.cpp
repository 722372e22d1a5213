#include "automaton/building/misreadings.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace pavane::building {
namespace {

using IsShadowed = std::function<bool(const std::string&)>;

// Whether it is `name`, or `name + …` or `name - …`.
bool starts_from(const ast::Expression& side, const std::string& name) {
  if (side.is(Op::Add) || side.is(Op::Subtract)) return starts_from(side.operands[0], name);
  return side.kind == ast::Expression::Variable && side.text == name;
}

void warn_of_self_comparisons(const ast::Expression& expression, const Setting& setting, const IsShadowed& is_shadowed,
                              DiagnosticLog& log) {
  const std::vector<ast::Expression>& parts = expression.operands;
  if (expression.bound && is_shadowed(expression.bound->variable->text)) return;
  const bool compares =
      expression.kind == ast::Expression::Chain || expression.is(Op::Equal) || expression.is(Op::NotEqual);
  for (std::size_t i = 1; compares && i < parts.size(); ++i) {
    const bool left = parts[i - 1].kind == ast::Expression::Variable;
    const ast::Expression& variable = parts[left ? i - 1 : i];
    const ast::Expression& other = parts[left ? i : i - 1];
    const std::string& name = variable.text;
    if (variable.kind != ast::Expression::Variable || !starts_from(other, name) || !is_shadowed(name)) continue;
    const std::string field =
        other.kind == ast::Expression::Variable ? "=" + name : name + " = " + setting.written(other.range);
    log.warn(setting.span({parts[i - 1].range.begin, parts[i].range.end}),
             fmt::format("this compares {0} with itself: on both sides it is the {0} of this message", in_quotes(name)),
             expression.is(Op::Equal)
                 ? fmt::format("write the field as '{}', or 'old({})' for the earlier value", field, name)
                 : fmt::format("write 'old({})' for the earlier value", name));
  }
  for (const ast::Expression& part : parts) warn_of_self_comparisons(part, setting, is_shadowed, log);
}

}  // namespace

void warn_of_misread_message(const Send& send, const Setting& setting,
                             const std::function<bool(const std::string&)>& is_bound_before, DiagnosticLog& log) {
  const Setting& of_payload = *send.signature_setting;
  const IsShadowed is_shadowed = [&](const std::string& name) {
    return std::ranges::count(send.payload, name, &Variable::name) > 0 && is_bound_before(name);
  };
  for (std::size_t i = 0; i < send.payload.size(); ++i) {
    const ast::Binding& binding = send.signature->payload[i];
    if (binding.refinement) warn_of_self_comparisons(binding.refinement->formula, of_payload, is_shadowed, log);
    const std::string& sort = binding.sort.text;
    // `key: key` only names a variable after its sort.
    if (send.payload[i].sort.kind != Sort::Opaque || send.payload[i].name == sort || !is_bound_before(sort) ||
        of_payload.find_type(binding.sort, log) != nullptr)
      continue;
    log.warn(
        of_payload.span(binding.sort.range),
        fmt::format("{0} is read as a sort here, so this is a new value, and not the variable {0}", in_quotes(sort)),
        fmt::format("to send that variable, write '{}={}{}'", binding.variable ? binding.variable->text + " " : "",
                    binding.variable ? " " : "", sort));
  }
  for (const ast::Expression& assertion : send.message->assertions)
    warn_of_self_comparisons(assertion, setting, is_shadowed, log);
}

}  // namespace pavane::building
