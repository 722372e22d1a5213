#include "solver/z3_terms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "support/unicode.hpp"

namespace pavane {
namespace {

void add_plain_sorts(const Sort& sort, std::vector<Sort>& plain) {
  if (sort.kind != Sort::Record) return plain.push_back(sort);
  for (const Variable& field : sort.fields()) add_plain_sorts(field.sort, plain);
}

std::vector<Sort> plain_sorts(const Sort& sort) {
  std::vector<Sort> plain;
  add_plain_sorts(sort, plain);
  return plain;
}

// The name of the free function that stands for this operation, or nothing if Z3 has one of its own.
std::optional<std::string> free_name(const Term& term, Strings strings) {
  const Op op = term.op();
  if (op == Op::Call) return "?call " + term.function()->name;
  if (op == Op::Power) return "?power";
  if (op == Op::In || op == Op::Index || op == Op::Subset || (op == Op::Length && term[0].sort().is_collection())) {
    return fmt::format("?{} {}", static_cast<int>(op), term[op == Op::In ? 1 : 0].sort().hash());
  }
  if (strings == Strings::AsText || (traits(op).family != Family::Text && op != Op::Concat)) return std::nullopt;
  return fmt::format("?{} {}", traits(op).symbol, op == Op::Matches ? term.pattern()->text() : "");
}

}  // namespace

z3::expr Z3Terms::translate(const Term& term) {
  if (term.sort().kind == Sort::Record) throw z3::exception("a record is not one term");
  return row(term)[0];
}

const Z3Terms::Row& Z3Terms::row(const Term& term) {
  if (const auto known = translated_.find(term); known != translated_.end()) return known->second;
  Row built = build_row(term);
  return translated_.emplace(term, std::move(built)).first->second;
}

z3::sort Z3Terms::sort_for(const Sort& sort) {
  switch (sort.kind) {
    case Sort::Unit:
    case Sort::Bool:
      return context_.bool_sort();
    case Sort::Real:
      return context_.real_sort();
    case Sort::String:
      return strings_ == Strings::AsText ? context_.string_sort() : context_.int_sort();
    case Sort::Int:
    case Sort::Opaque:
    case Sort::Enum:
    case Sort::List:
    case Sort::Set:
    case Sort::Map:
      return context_.int_sort();
    case Sort::Record:
      break;
  }
  throw std::logic_error("a record is not one term");
}

z3::expr Z3Terms::length_of(const z3::expr& string) {
  if (strings_ == Strings::AsText) return string.length();
  return context_.function(kLengthFunction, context_.int_sort(), context_.int_sort())(string);
}

void Z3Terms::restrict_to(const Sort& sort, const z3::expr& value) {
  if (sort.kind == Sort::Enum) {
    axioms_.push_back(value >= 0 && value < context_.int_val(static_cast<std::uint64_t>(sort.members().size())));
  } else if (sort.kind == Sort::String && strings_ == Strings::AsIdentities) {
    const z3::expr empty = translate(Term::constant(std::string(), Sort::String));
    axioms_.push_back(length_of(value) > 0 || value == empty);
  }
}

Z3Terms::Row Z3Terms::free_row(const Term& term, const std::string& name) {
  z3::expr_vector arguments(context_);
  z3::sort_vector domain(context_);
  for (const Term& argument : term.arguments()) {
    for (const z3::expr& part : row(argument)) {
      arguments.push_back(part);
      domain.push_back(part.get_sort());
    }
  }
  Row result;
  for (const Sort& sort : plain_sorts(term.sort())) {
    if (sort.kind == Sort::Unit) {
      result.push_back(context_.bool_val(true));
    } else if (term.is_variable()) {
      // Numbered rather than named, so that one name with two sorts gives two constants.
      result.push_back(context_.constant(context_.int_symbol(static_cast<int>(variables_.size())), sort_for(sort)));
      variables_.emplace(result.back().id(), term);
    } else {
      // A pattern may hold a NUL, and Z3's names cannot.
      std::string symbol = fmt::format("{} {}", result.size(), name);
      for (std::size_t at = symbol.find('\0'); at != std::string::npos; at = symbol.find('\0'))
        symbol.replace(at, 1, "\\x00");
      result.push_back(context_.function(symbol.c_str(), domain, sort_for(sort))(arguments));
    }
    restrict_to(sort, result.back());
  }
  // A function with an inverse is injective.
  for (int i = 0; term.op() == Op::Call && term.function()->injective && i < static_cast<int>(arguments.size()); ++i) {
    z3::expr_vector results(context_);
    z3::sort_vector range(context_);
    for (const z3::expr& part : result) {
      results.push_back(part);
      range.push_back(part.get_sort());
    }
    const std::string inverse = fmt::format("inverse {} {}", i, name);
    axioms_.push_back(context_.function(inverse.c_str(), range, domain[i])(results) == arguments[i]);
  }
  return result;
}

Z3Terms::Row Z3Terms::build_row(const Term& term) {
  if (term.is_variable()) return free_row(term, "");
  if (term.is_basic()) return {build(term)};
  if (const auto name = free_name(term, strings_)) return free_row(term, *name);
  Row result;
  const auto append = [&](const Term& part) { std::ranges::copy(row(part), std::back_inserter(result)); };
  if (term.op() == Op::Field) {
    std::size_t offset = 0;
    for (std::size_t i = 0; i < term.field_index(); ++i) offset += plain_sorts(term[0].sort().fields()[i].sort).size();
    const auto first = row(term[0]).begin() + static_cast<std::ptrdiff_t>(offset);
    result.assign(first, first + static_cast<std::ptrdiff_t>(plain_sorts(term.sort()).size()));
  } else if (term.op() == Op::IfThenElse) {
    for (std::size_t i = 0; i < row(term[1]).size(); ++i)
      result.push_back(z3::ite(translate(term[0]), row(term[1])[i], row(term[2])[i]));
  } else if (term.op() == Op::Record) {
    std::ranges::for_each(term.arguments(), append);
  } else if (term.sort().kind == Sort::Record) {
    const std::vector<Value>& fields = std::get<CompoundValue>(term.value()).items();
    for (std::size_t i = 0; i < fields.size(); ++i) append(Term::constant(fields[i], term.sort().fields()[i].sort));
  } else {
    result.push_back(build(term));
  }
  return result;
}

z3::expr Z3Terms::text_literal(std::u32string_view codes) {
  std::string escaped;
  for (const char32_t code : codes) escaped += fmt::format("\\u{{{:x}}}", static_cast<unsigned>(code));
  return z3::to_expr(context_, Z3_mk_string(context_, escaped.c_str()));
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
    case Sort::Enum:
      return context_.int_val(static_cast<std::uint64_t>(std::get<EnumValue>(term.value()).index));
    case Sort::String:
      if (strings_ == Strings::AsText) return text_literal(utf32_of(std::get<std::string>(term.value())));
      break;
    case Sort::Opaque:
      break;
    case Sort::Record:
    case Sort::List:
    case Sort::Set:
    case Sort::Map:
      throw z3::exception("a collection has not been named");
  }
  z3::expr identity = context_.int_val(static_cast<std::uint64_t>(literals_.size()));
  literals_.push_back(term);
  if (const auto* text = std::get_if<std::string>(&term.value())) {
    axioms_.push_back(length_of(identity) == context_.int_val(static_cast<std::uint64_t>(code_points(*text))));
  }
  return identity;
}

z3::expr Z3Terms::same(const Term& left, const Term& right) {
  const Row& ours = row(left);
  const Row& theirs = row(right);
  if (ours.size() == 1) return ours[0] == theirs[0];
  z3::expr_vector equations(context_);
  for (std::size_t i = 0; i < ours.size(); ++i) equations.push_back(ours[i] == theirs[i]);
  return z3::mk_and(equations);
}

// Of strings. Any countable order fits into the rationals.
z3::expr Z3Terms::less(const Term& left, const Term& right) {
  const z3::expr first = translate(left);
  const z3::expr second = translate(right);
  if (strings_ == Strings::AsText) return z3::to_expr(context_, Z3_mk_str_lt(context_, first, second));
  const z3::func_decl rank = context_.function("?rank", context_.int_sort(), context_.real_sort());
  axioms_.push_back(first == second || rank(first) != rank(second));
  return rank(first) < rank(second);
}

z3::expr Z3Terms::build_expression(const Pattern::Tree& tree) {
  z3::expr_vector parts(context_);
  for (const Pattern::Tree& part : tree.parts) parts.push_back(build_expression(part));
  for (const auto& [first, last] : tree.characters) {
    parts.push_back(
        z3::range(text_literal({&first, 1}), text_literal(std::u32string(1, std::min(last, kLastSmtCode)))));
  }
  const auto any_part = [&] {
    z3::sort text = context_.string_sort();
    if (parts.empty()) return z3::re_empty(context_.re_sort(text));
    z3::expr any = parts[0];
    for (int i = 1; i < static_cast<int>(parts.size()); ++i) any = any + parts[i];
    return any;
  };
  const auto nothing = [&] { return z3::to_re(text_literal(U"")); };
  switch (tree.kind) {
    case Pattern::Tree::Characters:
    case Pattern::Tree::Choice:
      return any_part();
    case Pattern::Tree::Sequence:
      return parts.empty() ? nothing() : z3::concat(parts);
    case Pattern::Tree::Repeat:
      break;
  }
  // To Z3 an upper bound of 0 is none.
  const auto between = [&](std::size_t least, std::size_t most) {
    return most == 0 ? nothing() : parts[0].loop(static_cast<unsigned>(least), static_cast<unsigned>(most));
  };
  if (tree.most != Pattern::Tree::kUnbounded) return between(tree.least, tree.most);
  return z3::concat(between(tree.least, tree.least), z3::star(parts[0]));
}

z3::expr Z3Terms::build(const Term& term) {
  if (term.is_constant()) return build_constant(term);
  if (term.op() == Op::Equal) return same(term[0], term[1]);
  if (term.op() == Op::NotEqual) return !same(term[0], term[1]);
  z3::expr_vector all(context_);
  for (const Term& argument : term.arguments()) all.push_back(translate(argument));
  const z3::expr first = all[0];
  const z3::expr last = all.back();
  const bool of_strings = term[0].sort().kind == Sort::String;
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
    case Op::Iff:
      return first == last;
    case Op::Less:
      return of_strings ? less(term[0], term[1]) : first < last;
    case Op::LessEqual:
      return of_strings ? !less(term[1], term[0]) : first <= last;
    case Op::Greater:
      return of_strings ? less(term[1], term[0]) : first > last;
    case Op::GreaterEqual:
      return of_strings ? !less(term[0], term[1]) : first >= last;
    case Op::Negate:
      return -first;
    case Op::Add:
      return z3::sum(all);
    case Op::Subtract:
      return first - last;
    case Op::Multiply: {
      const z3::array<Z3_ast> factors(all);
      return z3::to_expr(context_, Z3_mk_mul(context_, factors.size(), factors.ptr()));
    }
    case Op::Divide:
      return unless_by_zero(first / last, context_.num_val(0, first.get_sort()));
    case Op::Modulo:
      return unless_by_zero(z3::mod(first, last), first);
    case Op::Floor:
      return first.is_int() ? first : z3::to_expr(context_, Z3_mk_real2int(context_, first));
    case Op::Length:
      return length_of(first);
    case Op::ToReal:
      return z3::to_real(first);
    case Op::Exists:
    case Op::ForAll:
      // The axioms would speak of the bound variable as if it were free.
      if (!term.is_basic()) break;
      return term.op() == Op::Exists ? z3::exists(first, last) : z3::forall(first, last);
    case Op::Concat:
      if (!of_strings) break;
      return z3::concat(all);
    case Op::StartsWith:
      return z3::prefixof(last, first);
    case Op::EndsWith:
      return z3::suffixof(last, first);
    case Op::Contains:
      return first.contains(last);
    case Op::Matches:
      return z3::in_re(first, build_expression(term.pattern()->tree()));
    // Done above, or by `build_row`.
    case Op::Constant:
    case Op::Variable:
    case Op::Equal:
    case Op::NotEqual:
    case Op::IfThenElse:
    case Op::Field:
    case Op::Record:
    case Op::In:
    case Op::Index:
    case Op::Subset:
    case Op::Call:
    case Op::Power:
    // Gone after `simplify`.
    case Op::BitAnd:
    case Op::Min:
    case Op::Max:
    case Op::Abs:
    case Op::Ceil:
    // Named by `Grounding`.
    case Op::List:
    case Op::Set:
    case Op::Map:
    case Op::Range:
    case Op::Store:
    case Op::Union:
    case Op::Difference:
    case Op::Count:
      break;
  }
  throw z3::exception("it has no such operator");
}

}  // namespace pavane
