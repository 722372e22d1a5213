// From a written type to its sort, and to what it says of a value.
#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "support/limits/input.hpp"
#include "support/spelling.hpp"
#include "syntax/excerpt.hpp"
#include "syntax/typing.hpp"

namespace pavane {
namespace {

bool is_small(const Sort& sort, std::size_t depth, std::size_t& parts) {
  if (++parts > limits::kSortParts || depth > limits::kSortDepth) return false;
  if (sort.kind == Sort::Record)
    return std::ranges::all_of(sort.fields(),
                               [&](const Variable& field) { return is_small(field.sort, depth + 1, parts); });
  return !sort.is_collection() || (is_small(sort.element(), depth + 1, parts) &&
                                   (sort.kind != Sort::Map || is_small(sort.mapped(), depth + 1, parts)));
}

// Many short words are one letter from another, as Book and Deal are from Bool and Real, and numbered names from
// each other. So a short name with a capital is a slip only if it has the same letters.
bool is_slip_for(const std::string& name, const std::string& known) {
  constexpr std::size_t kLongEnough = 5;
  if (name.size() > known.size() + 1 || known.size() > name.size() + 1 || name == known) return false;
  const std::string a = lower_case(name);
  const std::string b = lower_case(known);
  const auto [rest_a, rest_b] = std::ranges::mismatch(a, b);
  if (rest_a == a.end() && rest_b == b.end()) return true;
  const auto is_digit = [](unsigned char c) { return std::isdigit(c) != 0; };
  if (edit_distance(a, b) > 1 || std::any_of(rest_a, a.end(), is_digit) || std::any_of(rest_b, b.end(), is_digit))
    return false;
  return b.size() >= kLongEnough || (a.size() > 2 && b.size() > 2 && (a == name || std::ranges::is_permutation(a, b)));
}

void warn_of_slip(const ast::Name& name, const Setting& setting, DiagnosticLog& log) {
  static const std::vector<std::string> built_in{"int",     "real",   "bool",    "string", "unit",
                                                 "integer", "number", "boolean", "double", "float"};
  const std::vector<std::string> declared =
      setting.names == nullptr ? std::vector<std::string>() : setting.names->all(Declared::OfType);
  for (const auto* candidates : {&built_in, &declared}) {
    const auto meant =
        std::ranges::find_if(*candidates, [&](const std::string& known) { return is_slip_for(name.text, known); });
    if (meant == candidates->end()) continue;
    return log.warn(
        setting.span(name.range),
        in_quotes(name.text) + " is not a known sort, so it is a new one whose values have only = and <>",
        name.text == "uint" ? "declare 'type uint = int{it >= 0};'" : fmt::format("did you mean '{}'?", *meant));
  }
}

Sort collection_sort(const ast::Binding& binding, const Setting& setting, DiagnosticLog& log) {
  const std::string& name = binding.sort.text;
  const Span span = setting.span(binding.sort.range);
  std::vector<Sort> parts;
  parts.reserve(binding.arguments.size());
  for (const ast::Binding& argument : binding.arguments) parts.push_back(sort_of(argument, setting, log));
  const char* const forms = "the collections are 'list<T>', 'set<T>' and 'map<K, V>'";
  if (name != "list" && name != "set" && name != "map") {
    const std::string lower = lower_case(name);
    log.mended(span, in_quotes(name) + " takes no types in <...>",
               lower.starts_with("option") || lower == "maybe"
                   ? "for an optional value, use a choice between two messages"
                   : forms);
    return faulty_sort();
  }
  if (const std::size_t wanted = name == "map" ? 2 : 1; parts.size() != wanted) {
    log.mended(span,
               fmt::format("{} takes {}, but is given {}", in_quotes(name), count_of(wanted, "type"), parts.size()),
               forms);
    return faulty_sort();
  }
  if (std::ranges::any_of(parts, is_faulty)) return faulty_sort();
  const Sort sort = name == "list"  ? Sort::list(parts[0])
                    : name == "set" ? Sort::set(parts[0])
                                    : Sort::map(parts[0], parts[1]);
  return check_size(sort, span, log) ? sort : faulty_sort();
}

// In `v[i]: list<int>{len(v[i]) > 0}`, v is the family, and is not the list.
bool spells_own_index(const ast::Expression& formula, const ast::Binding& binding, const Setting& setting) {
  if (!binding.variable || !binding.variable->index || binding.refinement->alias != binding.variable->text)
    return false;
  if (formula.is(Op::Index) && formula.operands[0].dotted_name() == binding.variable->text &&
      setting.written(formula.operands[1].range) == setting.written(binding.variable->index->range))
    return true;
  return std::ranges::any_of(formula.operands,
                             [&](const ast::Expression& part) { return spells_own_index(part, binding, setting); });
}

}  // namespace

Span Setting::span(ByteRange range) const {
  Span span = span_of(file, range);
  span.called_from = called_from;
  return span;
}

std::string Setting::written(ByteRange range) const {
  return on_one_line(in_dot ? Excerpt::of_dot_string(file, {range}).as_label().text() : file->text(range));
}

const Declared* Setting::find(Declared::Kind kind, const ast::Name& name, DiagnosticLog& log) const {
  return names == nullptr ? nullptr
                          : names->find(
                                kind, name.text, [&] { return span(name.range); }, log);
}

const Type* Setting::find_type(const ast::Name& name, DiagnosticLog& log) const {
  static const auto* const faulty = new Type{faulty_sort()};
  if (const auto given = types.find(name.text); given != types.end()) return &given->second;
  const Declared* declared = find(Declared::OfType, name, log);
  return declared == nullptr ? nullptr : declared->ready ? &declared->type : faulty;
}

std::vector<std::string> Setting::values_among(std::vector<std::string> variables) const {
  if (names != nullptr) std::ranges::move(names->all(Declared::OfConstant), std::back_inserter(variables));
  return variables;
}

Sort faulty_sort() { return Sort::named(ast::kHole); }

bool is_faulty(const Sort& sort) { return sort.kind == Sort::Opaque && sort.name() == ast::kHole; }

bool check_size(const Sort& sort, const Span& span, DiagnosticLog& log) {
  std::size_t parts = 0;
  if (is_small(sort, 0, parts)) return true;
  log.mended(span, fmt::format("this type is too large once it is written out: the limit is {} parts, {} levels deep",
                               limits::kSortParts, limits::kSortDepth));
  return false;
}

Sort sort_of(const ast::Binding& binding, const Setting& setting, DiagnosticLog& log) {
  const ast::Name& name = binding.sort;
  if (name.text.empty()) return faulty_sort();
  if (!binding.arguments.empty()) return collection_sort(binding, setting, log);
  if (const Type* type = setting.find_type(name, log)) return type->sort;
  Sort sort = setting.names == nullptr ? Sort::named(name.text) : setting.names->undeclared_sort(name.text);
  if (sort.kind == Sort::Opaque) warn_of_slip(name, setting, log);
  return sort;
}

std::string declared_name(const ast::Binding& binding, const Setting& setting, DiagnosticLog& log) {
  std::string name = spelt(*binding.variable, setting, log);
  const bool is_the_index = binding.value && binding.value->dotted_name() == name;
  if (setting.constants.contains(name) && !is_the_index) {
    log.warn(setting.span(binding.variable->range),
             fmt::format("in this block {} is the index of the range, and not this variable", in_quotes(name)),
             "rename one of them");
  }
  return name;
}

std::vector<Variable> declare_variables(const std::vector<const ast::Binding*>& bindings, const Setting& setting,
                                        DiagnosticLog& log) {
  std::vector<Variable> variables;
  std::unordered_set<std::string> names;
  for (const ast::Binding* binding : bindings) {
    std::string name =
        binding->variable ? declared_name(*binding, setting, log) : "_" + std::to_string(variables.size() + 1);
    if (bindings.size() > 1 && !names.insert(name).second) {
      log.error(setting.span(binding->variable.value_or(binding->sort).range),
                in_quotes(name) + " is declared twice in this list", "rename one of them");
    }
    variables.push_back({std::move(name), sort_of(*binding, setting, log)});
  }
  return variables;
}

std::vector<Variable> declare_variables(const std::vector<ast::Binding>& bindings, const Setting& setting,
                                        DiagnosticLog& log) {
  std::vector<const ast::Binding*> pointers;
  pointers.reserve(bindings.size());
  for (const ast::Binding& binding : bindings) pointers.push_back(&binding);
  return declare_variables(pointers, setting, log);
}

std::optional<Term> Typing::refinement(const ast::Binding& binding, const Variable& variable, bool as_it) {
  const bool plain = !binding.refinement && binding.arguments.empty() && !variable.sort.is_compound();
  if (plain && setting_.find_type(binding.sort, log_) == nullptr) return Term();
  return within_limits(refine(binding, Term::variable(variable), as_it), binding.variable.value_or(binding.sort).range);
}

Term Typing::apply(const Type& type, const Term& value) {
  if (type.refinement.is_true()) return {};
  expands_ = true;
  const Substitution values{{Type::kValue, value}};
  for (const Indexing& indexing : type.indexings) {
    if (indexings_.size() <= limits::kIndexings) indexings_.push_back(substitute(indexing, values));
  }
  return substitute(type.refinement, values);
}

// What the type's name, or its arguments, say. Without a binding it is what the records in the value's sort say.
Typing::Checked Typing::refine_parts(const ast::Binding* binding, const Term& value) {
  const Sort& sort = value.sort();
  if (binding != nullptr && binding->arguments.empty()) {
    const Type* type = setting_.find_type(binding->sort, log_);
    return type == nullptr ? Term() : apply(*type, value);
  }
  if (sort.kind == Sort::Record) {
    const Type* type = setting_.names == nullptr ? nullptr : setting_.names->record(sort);
    return type == nullptr ? Term() : apply(*type, value);
  }
  if (!sort.is_collection()) return Term();
  // Its name is none that the refinements could mention, until it is known which they do.
  const Variable each{fmt::format("?each{}", sort.name()), sort.element()};
  const std::size_t first = indexings_.size();
  std::vector<Term> parts{Term::variable(each)};
  if (sort.kind == Sort::Map) parts.push_back(Term::make(Op::Index, {value, parts[0]}));
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto part =
        binding == nullptr ? refine_parts(nullptr, parts[i]) : refine(binding->arguments[i], parts[i], true);
    if (!part) return std::nullopt;
    parts[i] = *part;
  }
  const Term body = conjoin(parts);
  if (body.is_true()) return body;
  Variable shown{sort.kind == Sort::Map ? "key" : "each", each.sort};
  while (mentions(body, shown.name)) shown.name += '_';
  bind_indexings(first, each, value);
  return quantify_over(Op::ForAll, shown, value, substitute(body, Substitution{{each.name, Term::variable(shown)}}));
}

Typing::Checked Typing::refine(const ast::Binding& binding, const Term& value, bool as_it) {
  if (is_faulty(value.sort())) return std::nullopt;
  auto inherited = refine_parts(binding.sort.text.empty() ? nullptr : &binding, value);
  if (!inherited || !binding.refinement) return inherited;
  const auto& [alias, written] = *binding.refinement;
  // The stand-in keeps a quantifier in the refinement from capturing the value's variables.
  const std::size_t locals_before = locals_.size();
  const Term stand_in = Term::variable({fmt::format("?self{}", locals_before), value.sort()});
  if (as_it) define("it", stand_in);
  if (!alias.empty() && (!value.is_variable() || alias != value.name()) &&
      !spells_own_index(written, binding, setting_))
    define(alias, stand_in);
  const bool stood_in = locals_.size() > locals_before;
  const std::size_t first = indexings_.size();
  auto own = formula(written);
  locals_.resize(locals_before);
  if (!own) return std::nullopt;
  if (stood_in) {
    const Substitution values{{stand_in.name(), value}};
    own = substitute(*own, values);
    substitute_indexings(first, values);
  }
  guard_indexings(first, *inherited);
  return inherited->is_true() ? own : conjoin({*inherited, *own});
}

}  // namespace pavane
