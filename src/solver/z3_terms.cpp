#include "solver/z3_terms.hpp"

#include <algorithm>

#include "logic/linear.hpp"

namespace pavane {
namespace {

constexpr unsigned long kLongestModelString = 10'000'000;

std::optional<Rational> read_number(const z3::expr& expression) {
  std::string digits;
  if (expression.is_algebraic() || !expression.is_numeral(digits)) return std::nullopt;
  return Rational(digits);
}

// The n-th string of a length: aaa, aab, … Past the alphabet it continues with two-byte letters.
std::string made_up_string(std::size_t length, std::size_t n) {
  constexpr std::size_t kLetters = 26;
  std::string text(length, 'a');
  for (std::size_t place = length; place > 1; --place, n /= kLetters)
    text[place - 1] = static_cast<char>('a' + n % kLetters);
  if (n < kLetters) {
    text[0] = static_cast<char>('a' + n);
  } else {
    const std::size_t code = 0x100 + n;
    text.replace(0, 1, {static_cast<char>(0xC0 | (code >> 6)), static_cast<char>(0x80 | (code & 0x3F))});
  }
  return text;
}

std::optional<Op> operator_of(Z3_decl_kind kind) {
  switch (kind) {
    case Z3_OP_NOT:
      return Op::Not;
    case Z3_OP_AND:
      return Op::And;
    case Z3_OP_OR:
      return Op::Or;
    case Z3_OP_IMPLIES:
      return Op::Implies;
    case Z3_OP_EQ:
    case Z3_OP_IFF:
      return Op::Equal;
    case Z3_OP_XOR:
      return Op::NotEqual;
    case Z3_OP_LT:
      return Op::Less;
    case Z3_OP_LE:
      return Op::LessEqual;
    case Z3_OP_GT:
      return Op::Greater;
    case Z3_OP_GE:
      return Op::GreaterEqual;
    case Z3_OP_UMINUS:
      return Op::Negate;
    case Z3_OP_ADD:
      return Op::Add;
    case Z3_OP_SUB:
      return Op::Subtract;
    case Z3_OP_MUL:
      return Op::Multiply;
    case Z3_OP_DIV:
    case Z3_OP_IDIV:
      return Op::Divide;
    case Z3_OP_MOD:
      return Op::Modulo;
    case Z3_OP_TO_REAL:
      return Op::ToReal;
    default:
      return std::nullopt;
  }
}

// Z3 treats identities as numbers, which means something to us only when it compares two of one sort.
bool well_sorted(Op op, const std::vector<Term>& arguments) {
  const auto all = [&](auto test) {
    return std::ranges::all_of(arguments, [&](const Term& t) { return test(t.sort()); });
  };
  if (op == Op::Equal || op == Op::NotEqual) return arguments.size() == 2 && arguments[0].sort() == arguments[1].sort();
  if (op <= Op::Implies) return all([](const Sort& sort) { return sort.kind == Sort::Bool; });
  return all([](const Sort& sort) { return sort.numeric(); }) && (op != Op::Subtract || arguments.size() == 2);
}

}  // namespace

z3::expr Z3Terms::translate(const Term& term) {
  if (const auto known = translated_.find(term); known != translated_.end()) return known->second;
  return translated_.emplace(term, build(term)).first->second;
}

z3::expr Z3Terms::length_of(const z3::expr& string) {
  return context_.function("?length", context_.int_sort(), context_.int_sort())(string);
}

z3::expr Z3Terms::build_constant(const Term& term) {
  switch (term.sort().kind) {
    case Sort::Unit:
      return context_.bool_val(true);
    case Sort::Bool:
      return context_.bool_val(term.is_true());
    case Sort::Int:
      return context_.int_val(std::get<Integer>(term.value()).get_str().c_str());
    case Sort::Real:
      return context_.real_val(std::get<Rational>(term.value()).get_str().c_str());
    default:
      break;
  }
  z3::expr identity = context_.int_val(static_cast<std::uint64_t>(literals_.size()));
  literals_.push_back(term);
  if (const auto* text = std::get_if<std::string>(&term.value())) {
    axioms_.push_back(length_of(identity) == context_.int_val(static_cast<std::uint64_t>(code_points(*text))));
  }
  return identity;
}

z3::expr Z3Terms::build_variable(const Variable& variable) {
  const Sort::Kind kind = variable.sort.kind;
  if (kind == Sort::Unit) return context_.bool_val(true);
  const z3::sort sort = kind == Sort::Bool   ? context_.bool_sort()
                        : kind == Sort::Real ? context_.real_sort()
                                             : context_.int_sort();
  // Numbered rather than named, so that one name with two sorts gives two constants.
  z3::expr constant = context_.constant(context_.int_symbol(static_cast<int>(variables_.size())), sort);
  variables_.emplace(constant.id(), Term::variable(variable));
  if (kind == Sort::String) {
    const z3::expr empty = translate(Term::constant(std::string(), Sort::String));
    axioms_.push_back(length_of(constant) > 0 || constant == empty);
  }
  return constant;
}

z3::expr Z3Terms::build(const Term& term) {
  if (term.is_constant()) return build_constant(term);
  if (term.is_variable()) return build_variable(term.as_variable());
  z3::expr_vector all(context_);
  for (const Term& argument : term.arguments()) all.push_back(translate(argument));
  const z3::expr first = all[0];
  const z3::expr last = all.back();
  // Z3 leaves division by zero open.
  const auto unless_by_zero = [&](const z3::expr& usual, const z3::expr& by_zero) {
    return term[1].is_constant() && as_rational(term[1].value()) != 0 ? usual : z3::ite(last == 0, by_zero, usual);
  };
  switch (term.op()) {
    case Op::Not:
      return !first;
    case Op::And:
      return z3::mk_and(all);
    case Op::Or:
      return z3::mk_or(all);
    case Op::Implies:
      return z3::implies(first, last);
    case Op::Equal:
      return first == last;
    case Op::NotEqual:
      return !(first == last);
    case Op::Less:
      return first < last;
    case Op::LessEqual:
      return first <= last;
    case Op::Greater:
      return first > last;
    case Op::GreaterEqual:
      return first >= last;
    case Op::Negate:
      return -first;
    case Op::Add:
      return z3::sum(all);
    case Op::Subtract:
      return first - last;
    case Op::Divide:
      return unless_by_zero(first / last, context_.num_val(0, first.get_sort()));
    case Op::Modulo:
      return unless_by_zero(z3::mod(first, last), first);
    case Op::Length:
      return length_of(first);
    case Op::ToReal:
      return z3::to_real(first);
    case Op::Exists:
      return z3::exists(first, last);
    case Op::ForAll:
      return z3::forall(first, last);
    default:
      break;
  }
  const z3::array<Z3_ast> factors(all);
  return z3::to_expr(context_, Z3_mk_mul(context_, factors.size(), factors.ptr()));
}

std::optional<Value> Z3Terms::read_symbol(const z3::model& model, const z3::expr& identity, const Sort& sort,
                                          std::map<std::pair<Sort, Integer>, Value>& made_up) {
  const Integer index = read_number(identity).value_or(0).get_num();
  if (index >= 0 && index < literals_.size() && literals_[index.get_ui()].sort() == sort)
    return literals_[index.get_ui()].value();
  if (const auto known = made_up.find({sort, index}); known != made_up.end()) return known->second;
  std::size_t length = 0;
  if (sort.kind == Sort::String) {
    const Rational measured = read_number(model.eval(length_of(identity), true)).value_or(1);
    if (measured > kLongestModelString) return std::nullopt;
    length = measured < 1 ? 1 : measured.get_num().get_ui();
  }
  for (std::size_t n = 0;; ++n) {
    const Value value = sort.kind == Sort::String ? Value(made_up_string(length, n)) : Value(numbered_value(sort, n));
    const bool taken = translated_.contains(Term::constant(value, sort)) ||
                       std::ranges::any_of(made_up, [&](const auto& entry) { return entry.second == value; });
    if (!taken) return made_up[{sort, index}] = value;
  }
}

std::optional<Valuation> Z3Terms::read_model(const z3::model& model, const std::vector<Variable>& variables) {
  Valuation values;
  std::map<std::pair<Sort, Integer>, Value> made_up;
  for (const Variable& variable : variables) {
    const auto used = translated_.find(Term::variable(variable));
    std::optional<Value> value = default_value(variable.sort);
    if (used != translated_.end() && variable.sort.kind != Sort::Unit) {
      const z3::expr result = model.eval(used->second, true);
      if (variable.sort.kind == Sort::Bool) {
        value = result.is_true();
      } else if (!variable.sort.numeric()) {
        value = read_symbol(model, result, variable.sort, made_up);
      } else {
        const auto amount = read_number(result);
        value = amount ? std::optional(number(*amount, variable.sort).value()) : std::nullopt;
      }
    }
    if (!value) return std::nullopt;
    values[variable.name] = std::move(*value);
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
  if (kind == Z3_OP_UNINTERPRETED && arguments[0].sort().kind == Sort::String)
    return Term::make(Op::Length, std::move(arguments));
  if (kind == Z3_OP_ITE && expression.is_bool()) {
    return disjoin({conjoin({arguments[0], arguments[1]}), conjoin({negate(arguments[0]), arguments[2]})});
  }
  const auto op = operator_of(kind);
  if (op == Op::Equal) {
    for (const std::size_t side : {0, 1}) {
      Term& literal = arguments[side];
      if (arguments[1 - side].sort().kind < Sort::String || !literal.is_constant() || literal.sort().kind != Sort::Int)
        continue;
      const Integer index = std::get<Integer>(literal.value());
      if (index >= 0 && index < literals_.size()) literal = literals_[index.get_ui()];
    }
  }
  if (!op || !well_sorted(*op, arguments)) return std::nullopt;
  const bool variadic = op == Op::And || op == Op::Or || op == Op::Add || op == Op::Multiply;
  return variadic && arguments.size() == 1 ? arguments[0] : Term::make(*op, std::move(arguments));
}

}  // namespace pavane
