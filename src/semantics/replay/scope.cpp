#include "semantics/replay/scope.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "logic/simplify.hpp"
#include "support/limits/semantics.hpp"

namespace pavane {
namespace {

std::optional<Integer> integer_in(std::string_view text) {
  const std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos) return std::nullopt;
  return Integer(std::string(text), 10);
}

// "7", "-0.25" or "1/3"
std::optional<Rational> rational_in(const std::string& text) {
  const std::size_t mark = text.find_first_of("./");
  const bool whole = mark == std::string::npos;
  const std::string rest = whole ? "" : text.substr(mark + 1);
  const bool fraction = !whole && text[mark] == '/';
  const auto numerator = integer_in(text.substr(0, mark) + (fraction ? "" : rest));
  const auto denominator = integer_in(fraction ? rest : "1" + std::string(rest.size(), '0'));
  if (!numerator || !denominator || *denominator <= 0) return std::nullopt;
  Rational number(*numerator, *denominator);
  number.canonicalize();
  return number;
}

std::optional<std::vector<Value>> coerce_all(const std::vector<Value>& values, const Sort& sort) {
  std::vector<Value> items;
  for (const Value& value : values) {
    auto item = coerce(value, sort);
    if (!item) return std::nullopt;
    items.push_back(std::move(*item));
  }
  return items;
}

// Other fields are ignored.
std::optional<Value> coerce_record(const CompoundValue& object, const Sort& sort) {
  std::vector<Value> items;
  for (const Variable& field : sort.fields()) {
    const auto index = object.sort().find_field(field.name);
    auto item = index ? coerce(object.items()[*index], field.sort) : std::nullopt;
    if (!item) return std::nullopt;
    items.push_back(std::move(*item));
  }
  return CompoundValue(sort, std::move(items));
}

// A set or map may come in any order, but with no element or key twice.
std::optional<Value> coerce_collection(const CompoundValue& array, const Sort& sort) {
  std::vector<Value> keys;
  std::vector<Value> mapped;
  for (const Value& item : array.items()) {
    const auto* pair = std::get_if<CompoundValue>(&item);
    if (sort.kind != Sort::Map) {
      keys.push_back(item);
    } else if (pair != nullptr && pair->sort().kind == Sort::List && pair->items().size() == 2) {
      keys.push_back(pair->items()[0]);
      mapped.push_back(pair->items()[1]);
    } else {
      return std::nullopt;
    }
  }
  auto typed_keys = coerce_all(keys, sort.element());
  auto typed_mapped = sort.kind == Sort::Map ? coerce_all(mapped, sort.mapped()) : mapped;
  if (!typed_keys || !typed_mapped) return std::nullopt;
  const CompoundValue collection(sort, std::move(*typed_keys), std::move(*typed_mapped));
  return collection.items().size() == keys.size() ? std::optional<Value>(collection) : std::nullopt;
}

Refusal cannot_evaluate(const Term& term, const Span& span) {
  return {Refusal::Cause::Undecided, fmt::format("{} could not be evaluated", to_string(term)), span};
}

}  // namespace

void keep_most_telling(std::optional<Refusal>& kept, Refusal other) {
  if (!kept || other.cause > kept->cause) kept = std::move(other);
}

std::optional<Value> coerce(const Value& value, const Sort& sort) {
  if (has_sort(value, sort)) return value;
  const auto* text = std::get_if<std::string>(&value);
  if (sort.kind == Sort::Opaque) return OpaqueValue{text ? *text : to_string(value)};
  if (sort.kind == Sort::Enum && text) {
    const auto member = std::ranges::find(sort.members(), *text);
    if (member != sort.members().end())
      return EnumValue{sort, static_cast<std::size_t>(member - sort.members().begin())};
  }
  if (const auto* compound = std::get_if<CompoundValue>(&value)) {
    if (sort.kind == Sort::Record && kind_of(value) == Sort::Record) return coerce_record(*compound, sort);
    if (sort.is_collection() && kind_of(value) == Sort::List) return coerce_collection(*compound, sort);
  }
  if (sort.kind == Sort::Real && kind_of(value) == Sort::Int) return as_rational(value);
  if (sort.kind == Sort::Real && text) return rational_in(*text);
  if (sort.kind == Sort::Int && text) return integer_in(*text);
  const auto* real = std::get_if<Rational>(&value);
  if (sort.kind == Sort::Int && real && real->get_den() == 1) return Integer(real->get_num());
  return std::nullopt;
}

std::optional<std::string> why_not_learnt(const CallTable& given, CallTable& table, const Oracle& oracle) {
  for (const Call& call : given.calls()) {
    const std::size_t known = table.calls().size();
    if (!table.add(call)) return to_string(call) + " contradicts an earlier call";
    if (table.calls().size() == known) continue;
    Valuation inside{{call.function->result_variable().name, call.result}};
    for (std::size_t i = 0; i < call.arguments.size(); ++i)
      inside[call.function->parameters[i].name] = call.arguments[i];
    if (holds(call.function->guarantee, inside, oracle) == false)
      return to_string(call) + " is not of the function's type";
    if (!table.assumptions().empty() && oracle && oracle(table.formula()) == false)
      return to_string(call) + " contradicts what earlier messages need of the function";
  }
  for (const Term& formula : given.assumptions()) table.assume(formula);
  return std::nullopt;
}

std::optional<bool> holds_somehow(const Term& formula, const Valuation& values, CallTable& table,
                                  const Oracle& oracle) {
  auto met = holds(formula, values, oracle);
  if (met || !formula.has_uninterpreted_call() || !oracle) return met;
  const Term need = simplify(substitute(formula, values));
  if (std::ranges::find(table.assumptions(), need) != table.assumptions().end()) return true;
  met = oracle(conjoin({table.formula(), need}));
  if (met == true) table.assume(need);
  return met;
}

namespace {

// The keys that are too many or too few. Values are taken by position, so this is empty unless the other keys agree.
std::string odd_keys(const std::vector<NamedValue>& given, const std::vector<Variable>& fields) {
  const auto lacking = [](const auto& some, const auto& others) {
    std::vector<std::string> names;
    for (const auto& each : some) {
      if (std::ranges::none_of(others, [&](const auto& other) { return other.name == each.name; }))
        names.push_back(each.name);
    }
    return names;
  };
  const std::vector<std::string> extra = lacking(given, fields);
  const std::vector<std::string> missing = lacking(fields, given);
  if (extra.empty() == missing.empty() || std::ranges::count(extra, "") > 0) return "";
  return extra.empty() ? fmt::format(": this one lacks {}", fmt::join(missing, " and "))
                       : fmt::format(": it has no field {}", fmt::join(extra, " or "));
}

}  // namespace

std::variant<std::vector<Value>, std::string> typed_payload(const MessageEvent& message,
                                                            const std::vector<Variable>& fields) {
  const std::size_t count = fields.size();
  if (message.payload.size() != count)
    return fmt::format("{} carries {} value{}, not {}{}", describe(message), count, count == 1 ? "" : "s",
                       message.payload.size(), odd_keys(message.payload, fields));
  std::vector<Value> values;
  values.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    auto value = coerce(message.payload[i].value, fields[i].sort);
    if (!value) {
      return fmt::format("{} of {} has sort {}, so it cannot be {}", fields[i].name, describe(message),
                         fields[i].sort.name(), to_string(message.payload[i].value));
    }
    values.push_back(std::move(*value));
  }
  return values;
}

std::string explain_false(const Term& formula, const Valuation& values, const Oracle& oracle) {
  const std::vector<Term> parts = conjuncts(formula);
  const auto found = std::ranges::find_if(parts, [&](const Term& p) { return holds(p, values, oracle) == false; });
  const Term& culprit = found == parts.end() ? formula : *found;
  std::string text = to_string(culprit) + " is false";
  const char* separator = " with ";
  for (const Variable& variable : free_variables(culprit)) {
    const auto value = values.find(variable.name);
    if (value == values.end()) continue;
    text += std::exchange(separator, ", ") + variable.name + " = " + to_string(value->second);
  }
  return text;
}

std::string describe(const MessageEvent& message) {
  return fmt::format("{} -> {}: {}", message.from, message.to, message.label.empty() ? "()" : message.label);
}

bool is_named_by(const Automaton& automaton, TransitionId transition, const MessageEvent& message) {
  const auto& interaction = automaton.transition(transition).interaction;
  return interaction && interaction->tag == message.label && automaton.roles()[interaction->sender] == message.from &&
         automaton.roles()[interaction->receiver] == message.to;
}

std::string describe_offers(const Automaton& automaton, StateId state) {
  return describe_offers(automaton, automaton.outgoing(state));
}

std::string describe_offers(const Automaton& automaton, const std::vector<TransitionId>& offers) {
  constexpr std::size_t kShown = 5;
  std::string text;
  for (std::size_t i = 0; i < std::min(offers.size(), kShown); ++i) {
    text += (i == 0 ? "" : " or ") + automaton.describe(offers[i]);
  }
  return offers.size() > kShown ? fmt::format("{} or one of {} more", text, offers.size() - kShown) : text;
}

std::optional<Term> OpenValues::term_for(const Term& term, const Valuation& values) {
  if (!term.has_uninterpreted_call()) return std::nullopt;
  Term closed = simplify(substitute(term, values));
  return closed.size() <= limits::semantics::kOpenValueSize ? std::optional(std::move(closed)) : std::nullopt;
}

void OpenValues::set(const std::string& name, std::optional<Term> term) {
  term ? void(terms_[name] = std::move(*term)) : void(terms_.erase(name));
}

const Value* Scope::find(const std::string& name) const {
  for (const Changes* layer : {&changes_, ahead_}) {
    if (layer == nullptr) continue;
    const auto entry = layer->find(name);
    if (entry != layer->end()) return entry->second ? &*entry->second : nullptr;
  }
  const auto entry = base_->find(name);
  return entry == base_->end() ? nullptr : &entry->second;
}

std::optional<Value> Scope::at_once(const Term& term) const {
  if (ahead_ != nullptr || term.has_quantifier() || term.has_uninterpreted_call()) return std::nullopt;
  return evaluate_with(term, [this](const std::string& name) { return find(name); });
}

std::variant<Valuation, std::string> Scope::gather(const Term& term) const {
  Valuation values;
  values.calls = calls_;
  for (const Variable& variable : free_variables(term)) {
    const Value* value = find(variable.name);
    if (value == nullptr || !has_sort(*value, variable.sort)) return variable.name;
    values.emplace(variable.name, *value);
  }
  return values;
}

std::optional<Refusal> Scope::assign(const Iteration& iteration, const Names* only) {
  const auto& parameters = automaton_->loops()[iteration.loop].parameters;
  Changes assigned;
  const OpenValues before = open_.value_or(OpenValues());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const std::string& name = parameters[i].variable.name;
    if (only != nullptr && !only->contains(name)) continue;
    std::optional<Value>& value = assigned[name];
    const Term argument = before.written_into(iteration.arguments[i]);
    if (open_) open_->set(name, std::nullopt);
    if ((value = at_once(argument))) continue;
    const auto gathered = gather(argument);
    const auto* values = std::get_if<Valuation>(&gathered);
    if (values == nullptr || (value = evaluate(argument, *values, *oracle_))) continue;
    auto term = open_ ? OpenValues::term_for(argument, *values) : std::nullopt;
    if (!term) return cannot_evaluate(iteration.arguments[i], iteration.span);
    open_->set(name, std::move(term));
  }
  assigned.merge(changes_);
  changes_ = std::move(assigned);
  return std::nullopt;
}

std::optional<Refusal> Scope::check_invariant(const Iteration& iteration) {
  const Loop& loop = automaton_->loops()[iteration.loop];
  if (loop.invariant.is_true()) return std::nullopt;
  const Term invariant = resolved(loop.invariant);
  if (at_once(invariant) == Value(true)) return std::nullopt;
  const auto gathered = gather(invariant);
  const auto* values = std::get_if<Valuation>(&gathered);
  if (values == nullptr) return std::nullopt;
  const auto kept = holds_somehow(invariant, *values, calls_, *oracle_);
  if (!kept) return cannot_evaluate(loop.invariant, iteration.span);
  if (*kept) return std::nullopt;
  const std::string why = explain_false(invariant, *values, *oracle_);
  return Refusal{Refusal::Cause::Loop, fmt::format("the invariant of loop {} is broken: {}", loop.name, why),
                 iteration.span};
}

std::optional<Refusal> Scope::compare(const Iteration& iteration, const LoopEvent& event) {
  const Loop& loop = automaton_->loops()[iteration.loop];
  for (const NamedValue& shown : event.parameters) {
    const auto parameter =
        std::ranges::find(loop.parameters, shown.name, [](const LoopParameter& p) { return p.variable.name; });
    if (parameter == loop.parameters.end()) {
      return Refusal{Refusal::Cause::Loop, fmt::format("loop {} has no parameter {}", loop.name, shown.name),
                     loop.span};
    }
    if (open_ && open_->has(shown.name)) {
      const Term term = resolved(Term::variable(parameter->variable));
      const auto value = coerce(shown.value, term.sort());
      const auto fits =
          value ? holds_somehow(equal(term, Term::constant(*value, term.sort())), {}, calls_, *oracle_) : false;
      if (!fits) return cannot_evaluate(term, iteration.span);
      if (*fits) continue;
      return Refusal{Refusal::Cause::Loop,
                     fmt::format("loop {} cannot have {} = {} here", loop.name, shown.name, to_string(shown.value)),
                     iteration.span};
    }
    const Value* actual = find(shown.name);
    if (actual == nullptr || coerce(shown.value, parameter->variable.sort) == *actual) continue;
    return Refusal{Refusal::Cause::Loop,
                   fmt::format("loop {} has {} = {} here, not {}", loop.name, shown.name, to_string(*actual),
                               to_string(shown.value)),
                   iteration.span};
  }
  return std::nullopt;
}

std::optional<Refusal> Scope::bind(TransitionId transition, const MessageEvent& message) {
  const Interaction& interaction = automaton_->interaction(transition);
  auto typed = typed_payload(message, interaction.payload);
  auto* values = std::get_if<std::vector<Value>>(&typed);
  if (values == nullptr) return Refusal{Refusal::Cause::Payload, std::get<std::string>(typed), interaction.span};
  for (std::size_t i = 0; i < values->size(); ++i) {
    changes_[interaction.payload[i].name] = std::move((*values)[i]);
    if (open_) open_->set(interaction.payload[i].name, std::nullopt);
  }
  return std::nullopt;
}

void Scope::leave_open(const std::vector<Variable>& payload) {
  for (const Variable& variable : payload) changes_[variable.name] = std::nullopt;
}

std::optional<Refusal> Scope::check_assertion(TransitionId transition) {
  const Interaction& interaction = automaton_->interaction(transition);
  if (interaction.assertion.is_true()) return std::nullopt;
  const Term assertion = resolved(interaction.assertion);
  if (at_once(assertion) == Value(true)) return std::nullopt;
  const auto gathered = gather(assertion);
  if (const auto* open = std::get_if<std::string>(&gathered)) {
    return Refusal{Refusal::Cause::Unbound,
                   fmt::format("{} comes too early: its assertion needs {}, which waits for an earlier message",
                               automaton_->describe(transition), *open),
                   interaction.span};
  }
  const auto& values = std::get<Valuation>(gathered);
  const auto met = holds_somehow(assertion, values, calls_, *oracle_);
  if (!met) return cannot_evaluate(interaction.assertion, interaction.span);
  if (*met) return std::nullopt;
  return Refusal{Refusal::Cause::Assertion,
                 fmt::format("{} breaks its assertion: {}", automaton_->describe(transition),
                             explain_false(assertion, values, *oracle_)),
                 interaction.span};
}

}  // namespace pavane
