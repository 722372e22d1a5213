// Records, lists, sets and maps.
#include <fmt/format.h>

#include <algorithm>

#include "syntax/typing.hpp"
#include "syntax/typing/wording.hpp"

namespace pavane {
namespace {

std::vector<std::string> field_names(const Sort& record) {
  std::vector<std::string> names;
  names.reserve(record.fields().size());
  for (const Variable& field : record.fields()) names.push_back(field.name);
  return names;
}

}  // namespace

Typing::Checked Typing::collection(const Expression& expression, const Sort* hint) {
  const bool list = expression.kind == Expression::List;
  const bool map = expression.kind == Expression::Map;
  if (hint != nullptr && is_faulty(*hint) && expression.operands.empty()) return std::nullopt;
  const bool hinted = hint != nullptr && hint->is_collection() && (hint->kind == Sort::List) == list;
  if (expression.operands.empty()) {
    if (hinted) return Term::constant(default_value(*hint), *hint);
    if (hint != nullptr && hint->is_collection()) {
      return fail(expression.range, fmt::format("a {} is needed here", hint->name()),
                  "an empty list is [], and an empty set or map is {}");
    }
    return fail(expression.range, "nothing says what this empty collection would hold",
                fmt::format("give it a type: 'let none: {};'", list ? "list<int> = []" : "set<int> = {}"));
  }
  const std::size_t stride = map ? 2 : 1;
  std::vector<Term> items(expression.operands.size());
  for (std::size_t column = 0; column < stride; ++column) {
    std::vector<const Expression*> written;
    for (std::size_t i = column; i < items.size(); i += stride) written.push_back(&expression.operands[i]);
    const Sort* wanted = !hinted                   ? nullptr
                         : column == 0             ? &hint->element()
                         : hint->kind == Sort::Map ? &hint->mapped()
                                                   : nullptr;
    auto terms = alike(written, wanted);
    if (!terms || !agree(written, *terms, expression.range, "these cannot be in one collection")) return std::nullopt;
    for (std::size_t i = 0; i < terms->size(); ++i) {
      const bool widened = wanted != nullptr && wanted->kind == Sort::Real && (*terms)[i].sort().kind == Sort::Int;
      items[i * stride + column] = widened ? Term::make(Op::ToReal, {(*terms)[i]}) : (*terms)[i];
    }
  }
  const Term made = Term::make(list ? Op::List : map ? Op::Map : Op::Set, std::move(items));
  return check_size(made.sort(), setting_.span(expression.range), log_) ? Checked(made) : std::nullopt;
}

Typing::Checked Typing::record(const Expression& expression) {
  const Type* type = setting_.find_type({expression.text, expression.range}, log_);
  if (type != nullptr && is_faulty(type->sort)) return std::nullopt;
  if (type == nullptr || type->sort.kind != Sort::Record) {
    const auto types = setting_.names == nullptr ? std::vector<std::string>() : setting_.names->all(Declared::OfType);
    const std::string guess = suggest_among(expression.text, types, "types");
    return fail(expression.range, in_quotes(expression.text) + " is not a record",
                guess.empty() ? fmt::format("declare it: 'record {} {{ field: int }}'", expression.text) : guess);
  }
  const std::vector<Variable>& fields = type->sort.fields();
  std::vector<Term> values(fields.size());
  std::vector<bool> given(fields.size());
  bool failed = false;
  for (std::size_t i = 0; i < expression.operands.size(); i += 2) {
    const Expression& name = expression.operands[i];
    const auto index = type->sort.find_field(name.text);
    if (!index) {
      return fail(name.range, fmt::format("{} has no field {}", in_quotes(expression.text), in_quotes(name.text)),
                  suggest_among(name.text, field_names(type->sort), "fields"));
    }
    if (given[*index]) return fail(name.range, fmt::format("the field {} is given twice", in_quotes(name.text)));
    given[*index] = true;
    const auto value =
        converted(expression.operands[i + 1], fields[*index].sort, [&] { return "the field " + in_quotes(name.text); });
    failed = failed || !value;
    values[*index] = value.value_or(Term());
  }
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (!given[i])
      return fail(expression.range, fmt::format("the field {} is missing", in_quotes(fields[i].name)),
                  "give every field a value");
  }
  return failed ? std::nullopt : Checked(Term::record(type->sort, std::move(values)));
}

Typing::Checked Typing::field(const Expression& expression, const Term& owner) {
  const Sort& sort = owner.sort();
  const std::string& name = expression.text;
  if (sort.kind == Sort::Record) {
    if (const auto index = sort.find_field(name)) return Term::field(owner, *index);
    return fail(expression.range, fmt::format("{} has no field {}", in_quotes(sort.name()), in_quotes(name)),
                suggest_among(name, field_names(sort), "fields"));
  }
  const std::string subject = written(expression.operands[0]);
  std::string hint;
  if (traits(sort.kind).has_length && (name == "length" || name == "size" || name == "len")) {
    hint = fmt::format("write 'len({})'", subject);
  } else if (sort.is_collection()) {
    hint = fmt::format("speak of its elements: 'forall x in {} . x.{} > 0'", subject, name);
  } else if (sort.kind == Sort::Opaque) {
    hint = fmt::format("declare it: 'record {} {{ {}: int }}'", sort.name(), name);
  }
  return fail(expression.range, "only a record has fields, but " + describe(expression.operands[0], sort), hint);
}

Typing::Checked Typing::membership(const Expression& expression) {
  const Expression& item = expression.operands[0];
  const Expression& holder = expression.operands[1];
  const bool item_leads = need_of_hint(holder) > 0 && need_of_hint(item) < 2;
  Checked element = item_leads ? infer(item) : std::nullopt;
  const Sort hint = !element                          ? faulty_sort()
                    : holder.kind == Expression::List ? Sort::list(element->sort())
                                                      : Sort::set(element->sort());
  const auto all = infer(holder, item_leads ? &hint : nullptr);
  if (!all) return std::nullopt;
  const Sort& sort = all->sort();
  if (!sort.is_collection()) {
    return fail(holder.range, "'in' looks in a list, a set or a map, but " + describe(holder, sort),
                sort.kind == Sort::String ? "write 'contains(text, part)'" : typing::opaque_hint(sort));
  }
  if (!item_leads) element = infer(item, &sort.element());
  if (!element) return std::nullopt;
  if (element->sort() != sort.element() && (element->sort().kind != Sort::Int || sort.element().kind != Sort::Real)) {
    return fail(expression.range,
                fmt::format("{}, which cannot be there: {}", describe(item, element->sort()), describe(holder, sort)),
                element->sort() == sort && sort.kind == Sort::Set ? "for a subset, write '<='" : "");
  }
  return Term::make(Op::In, {*element, *all});
}

Typing::Checked Typing::indexed(const Expression& expression, const Sort* hint) {
  if (indexes_family(expression)) {
    const auto name = variable_name(expression);
    return name ? named({.kind = Expression::Variable, .range = expression.range, .text = *name}, hint) : std::nullopt;
  }
  const std::vector<Expression>& parts = expression.operands;
  const auto all = infer(parts[0], expression.op == Op::Store ? hint : nullptr);
  if (!all) return std::nullopt;
  const Sort& sort = all->sort();
  if (sort.kind != Sort::List && sort.kind != Sort::Map) {
    return fail(parts[0].range, "only a list or a map has an index, but " + describe(parts[0], sort),
                sort.kind == Sort::Set      ? "write 'x in s'"
                : sort.kind == Sort::String ? "write 'startsWith(s, \"a\")' or 'matches(s, \"..a.*\")'"
                                            : typing::opaque_hint(sort));
  }
  const bool list = sort.kind == Sort::List;
  const auto index =
      converted(parts[1], list ? Sort::Int : sort.element(), [&] { return list ? "an index" : "a key here"; });
  const auto value =
      expression.op == Op::Store ? converted(parts[2], sort.mapped(), [] { return "a value here"; }) : Term();
  if (!index || !value) return std::nullopt;
  // To set a key adds it to a map, but a list does not grow.
  if (expression.op == Op::Index || list)
    indexings_.push_back({setting_.span(expression.range), written(expression), {}, Term(), *all, *index});
  return expression.op == Op::Index ? Term::make(Op::Index, {*all, *index})
                                    : Term::make(Op::Store, {*all, *index, *value});
}

}  // namespace pavane
