// From Z3's models and formulas back to values and terms.
#include <algorithm>
#include <array>

#include "logic/linear.hpp"
#include "solver/z3_terms.hpp"
#include "support/limits/solver.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

std::optional<Rational> read_number(const z3::expr& expression) {
  std::string digits;
  if (expression.is_algebraic() || !expression.is_numeral(digits)) return std::nullopt;
  return Rational(digits);
}

// The n-th string of a length: aaa, aab, … Past the alphabet its first letter comes from further on in Unicode.
std::string made_up_string(std::size_t length, std::size_t n) {
  constexpr std::size_t kLetters = 26;
  std::string text(length, 'a');
  for (std::size_t place = length; place > 1; --place, n /= kLetters)
    text[place - 1] = static_cast<char>('a' + n % kLetters);
  return text.replace(0, 1, utf8_of(static_cast<char32_t>(n < kLetters ? 'a' + n : 0x100 + n)));
}

// Z3 writes \u{…} for what is not printable ASCII.
std::string unescaped(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::size_t end = text.starts_with("\\u{") ? text.find_first_not_of("0123456789abcdef", 3) : text.npos;
    const bool escape = end != text.npos && end > 3 && end <= 8 && text[end] == '}';
    if (escape) {
      out += utf8_of(static_cast<char32_t>(std::stoul(std::string(text.substr(3, end - 3)), nullptr, 16)));
    } else {
      out += text[0];
    }
    text.remove_prefix(escape ? end + 1 : 1);
  }
  return out;
}

std::optional<Op> operator_of(Z3_decl_kind kind) {
  using Entry = std::pair<Z3_decl_kind, Op>;
  constexpr std::array<Entry, 19> kOperators{{{Z3_OP_NOT, Op::Not},
                                              {Z3_OP_AND, Op::And},
                                              {Z3_OP_OR, Op::Or},
                                              {Z3_OP_IMPLIES, Op::Implies},
                                              {Z3_OP_EQ, Op::Equal},
                                              {Z3_OP_IFF, Op::Equal},
                                              {Z3_OP_XOR, Op::NotEqual},
                                              {Z3_OP_LT, Op::Less},
                                              {Z3_OP_LE, Op::LessEqual},
                                              {Z3_OP_GT, Op::Greater},
                                              {Z3_OP_GE, Op::GreaterEqual},
                                              {Z3_OP_UMINUS, Op::Negate},
                                              {Z3_OP_ADD, Op::Add},
                                              {Z3_OP_SUB, Op::Subtract},
                                              {Z3_OP_MUL, Op::Multiply},
                                              {Z3_OP_DIV, Op::Divide},
                                              {Z3_OP_IDIV, Op::Divide},
                                              {Z3_OP_MOD, Op::Modulo},
                                              {Z3_OP_TO_REAL, Op::ToReal}}};
  const auto* const found = std::ranges::find(kOperators, kind, &Entry::first);
  return found == kOperators.end() ? std::nullopt : std::optional(found->second);
}

bool is_symbolic(const Sort& sort) { return sort.kind == Sort::String || sort.kind == Sort::Opaque; }

// Z3 treats identities as numbers, which means something to us only when it compares two of one sort.
bool well_sorted(Op op, const std::vector<Term>& arguments) {
  const auto all = [&](auto test) {
    return std::ranges::all_of(arguments, [&](const Term& t) { return test(t.sort()); });
  };
  if (op == Op::Equal || op == Op::NotEqual) return arguments.size() == 2 && arguments[0].sort() == arguments[1].sort();
  if (traits(op).family == Family::Connective) return all([](const Sort& sort) { return sort.kind == Sort::Bool; });
  return all([](const Sort& sort) { return sort.numeric(); }) && (op != Op::Subtract || arguments.size() == 2);
}

}  // namespace

std::optional<Value> Z3Terms::read_symbol(const z3::model& model, const z3::expr& identity, const Sort& sort) {
  const Integer index = read_number(identity).value_or(0).get_num();
  if (index >= 0 && index < literals_.size() && literals_[index.get_ui()].sort() == sort)
    return literals_[index.get_ui()].value();
  if (const auto known = made_up_.find({sort, index}); known != made_up_.end()) return known->second;
  std::size_t length = 0;
  if (sort.kind == Sort::String) {
    const Rational measured = read_number(model.eval(length_of(identity), true)).value_or(1);
    if (measured > limits::solver::kModelString) return std::nullopt;
    length = measured < 1 ? 1 : measured.get_num().get_ui();
  }
  for (std::size_t& n = made_up_counts_[{sort, length}];;) {
    const Value value = sort.kind == Sort::String ? Value(made_up_string(length, n++)) : numbered_value(sort, n++);
    if (!translated_.contains(Term::constant(value, sort))) return made_up_[{sort, index}] = value;
  }
}

std::optional<Value> Z3Terms::read_value(const z3::model& model, Row::const_iterator& next, const Sort& sort) {
  const auto result = [&] { return model.eval(*next++, true); };
  switch (sort.kind) {
    case Sort::Unit:
      ++next;
      return UnitValue{};
    case Sort::Bool:
      return result().is_true();
    case Sort::Int:
    case Sort::Real: {
      const auto amount = read_number(result());
      return amount ? std::optional(number(*amount, sort).value()) : std::nullopt;
    }
    case Sort::String:
      if (strings_ == Strings::AsIdentities) return read_symbol(model, result(), sort);
      return unescaped(Z3_get_string(context_, result()));
    case Sort::Opaque:
      return read_symbol(model, result(), sort);
    case Sort::Enum:
      return nth_value(sort, read_number(result()).value_or(0).get_num().get_ui());
    case Sort::Record: {
      std::vector<Value> fields;
      for (const Variable& field : sort.fields()) {
        auto value = read_value(model, next, field.sort);
        if (!value) return std::nullopt;
        fields.push_back(std::move(*value));
      }
      return CompoundValue(sort, std::move(fields));
    }
    case Sort::List:
    case Sort::Set:
    case Sort::Map:
      return read_number(result()).value_or(0).get_num();
  }
  return std::nullopt;
}

std::optional<std::vector<Value>> Z3Terms::read_values(const z3::model& model, const std::vector<Term>& terms) {
  std::vector<Value> values;
  values.reserve(terms.size());
  for (const Term& term : terms) {
    std::optional<Value> value;
    if (term.is_variable() && !translated_.contains(term)) {
      value = default_value(term.sort());
    } else {
      auto next = row(term).begin();
      value = read_value(model, next, term.sort());
    }
    if (!value) return std::nullopt;
    values.push_back(std::move(*value));
  }
  return values;
}

std::optional<Term> Z3Terms::read(const z3::expr& expression, const std::vector<Term>& bound) {
  if (expression.is_var()) {
    const unsigned index = Z3_get_index_value(context_, expression);
    return index < bound.size() ? std::optional(bound[index]) : std::nullopt;
  }
  if (!expression.is_app()) return std::nullopt;
  if (expression.is_true() || expression.is_false()) return Term::boolean(expression.is_true());
  if (const auto amount = read_number(expression)) return number(*amount, expression.is_int() ? Sort::Int : Sort::Real);
  if (const auto variable = variables_.find(expression.id()); variable != variables_.end()) return variable->second;
  std::vector<Term> arguments;
  for (unsigned i = 0; i < expression.num_args(); ++i) {
    auto argument = read(expression.arg(i), bound);
    if (!argument) return std::nullopt;
    arguments.push_back(std::move(*argument));
  }
  return arguments.empty() ? std::nullopt : read_application(expression, std::move(arguments));
}

std::optional<Term> Z3Terms::read_application(const z3::expr& expression, std::vector<Term> arguments) const {
  const Z3_decl_kind kind = expression.decl().decl_kind();
  if (kind == Z3_OP_UNINTERPRETED && expression.decl().name().str() == kLengthFunction &&
      arguments[0].sort().kind == Sort::String)
    return Term::make(Op::Length, std::move(arguments));
  if (kind == Z3_OP_ITE && expression.is_bool()) {
    return disjoin({conjoin({arguments[0], arguments[1]}), conjoin({negate(arguments[0]), arguments[2]})});
  }
  const auto op = operator_of(kind);
  if (op == Op::Equal) {
    for (const std::size_t side : {0, 1}) {
      Term& literal = arguments[side];
      if (!is_symbolic(arguments[1 - side].sort()) || !literal.is_constant() || literal.sort() != Sort::Int) continue;
      const Integer index = std::get<Integer>(literal.value());
      if (index >= 0 && index < literals_.size()) literal = literals_[index.get_ui()];
    }
  }
  if (!op || !well_sorted(*op, arguments)) return std::nullopt;
  const bool variadic = op == Op::And || op == Op::Or || op == Op::Add || op == Op::Multiply;
  return variadic && arguments.size() == 1 ? arguments[0] : Term::make(*op, std::move(arguments));
}

}  // namespace pavane
