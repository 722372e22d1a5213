// Indexed names: P[2] is one role and v[2] one variable, so an index is worked out here and becomes part of the name.
#include <fmt/format.h>

#include <algorithm>

#include "support/limits/input.hpp"
#include "syntax/typing.hpp"

namespace pavane {

std::string member_name(std::string_view family, const Integer& index) {
  return fmt::format("{}[{}]", family, index.get_str());
}

std::string spelt(const ast::Name& name, const Setting& setting, DiagnosticLog& log) {
  if (name.every) {
    log.error(setting.span(name.range), fmt::format("{} is needed here, not all of them", in_quotes(name.text + "[i]")),
              "'foreach i in 1..N { ... }' or 'par i in 1..N { ... }' gives each in turn");
    return std::string(ast::kHole);
  }
  if (!name.index) return name.text;
  const auto index = Typing(setting, {}, log).index_of(name.text, *name.index);
  return index ? member_name(name.text, *index) : std::string(ast::kHole);
}

std::optional<Integer> Typing::index_of(const std::string& family, const Expression& index) {
  if (index.is(Op::Range)) {
    return fail(
        index.range, "ranges of indexed roles are not supported",
        fmt::format("declare 'role {0}[N]', and write '{0}[*]' or 'foreach i in 1..N {{ ... {0}[i] ... }}'", family));
  }
  const auto value = constant(index, Sort::Int, "the index of " + in_quotes(family));
  return value ? std::optional(std::get<Integer>(value->value())) : std::nullopt;
}

std::optional<std::vector<Integer>> Typing::values_in(const Expression& range) {
  if (!range.is(Op::Range)) return fail(range.range, "a constant range is needed here", "a range reads '1..N'");
  const auto first = constant(range.operands[0], Sort::Int, "the start of a range");
  const auto last = constant(range.operands[1], Sort::Int, "the end of a range");
  if (!first || !last) return std::nullopt;
  std::vector<Integer> values;
  for (Integer value = std::get<Integer>(first->value()); value <= std::get<Integer>(last->value()); ++value) {
    if (values.size() == limits::kFamilySize)
      return fail(range.range,
                  fmt::format("this range is too wide to write out: the limit is {}", limits::kFamilySize));
    values.push_back(value);
  }
  return values;
}

bool Typing::indexes_family(const Expression& expression) const {
  if (!expression.is(Op::Index) || expression.operands[0].kind != Expression::Variable) return false;
  const std::string& name = expression.operands[0].text;
  if (!scope_.is_family || !scope_.is_family(name)) return false;
  const auto whole = find_variable(name);
  return !whole || !whole->sort().is_collection();
}

std::optional<std::string> Typing::variable_name(const Expression& expression) {
  if (expression.kind == Expression::Variable) return expression.text;
  const std::string& family = expression.operands[0].text;
  const auto index = index_of(family, expression.operands[1]);
  return index ? std::optional(member_name(family, *index)) : std::nullopt;
}

bool Typing::must_write_out(const Expression& binder) const {
  const std::function<bool(const Expression&)> has_family = [&](const Expression& part) {
    return indexes_family(part) || std::ranges::any_of(part.operands, has_family);
  };
  return binder.operands.size() == 2 && binder.operands[0].is(Op::Range) && has_family(binder.operands[1]);
}

Typing::Checked Typing::written_out(const Expression& binder) {
  const auto values = values_in(binder.operands[0]);
  if (!values) return std::nullopt;
  expands_ = true;
  std::vector<Term> parts;
  for (const Integer& value : *values) {
    if (++copies_ > limits::kExpandedNodes)
      return fail(binder.range,
                  fmt::format("this grows too large once written out: the limit is {} copies", limits::kExpandedNodes));
    define(binder.bound->variable->text, Term::integer(value));
    const auto part = formula(binder.operands[1]);
    locals_.pop_back();
    if (!part) return std::nullopt;
    parts.push_back(binder.op == Op::Count ? Term::make(Op::IfThenElse, {*part, Term::integer(1), Term::integer(0)})
                                           : *part);
  }
  if (binder.op != Op::Count) return binder.op == Op::ForAll ? conjoin(parts) : disjoin(parts);
  return parts.empty() ? Term::integer(0) : parts.size() == 1 ? parts[0] : Term::make(Op::Add, std::move(parts));
}

}  // namespace pavane
