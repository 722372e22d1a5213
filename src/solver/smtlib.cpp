// Queries as standalone SMT-LIB. They use the standard theory of strings and keep their quantifiers, so that another
// solver also audits how Pavane encodes and eliminates those.
#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "solver/solver.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

// One line of printable ASCII, safe in a comment or between bars.
std::string printable(std::string_view text, std::string_view forbidden) {
  std::string out;
  for (const char c : text) {
    const bool plain = c >= ' ' && c <= '~' && forbidden.find(c) == std::string_view::npos;
    out += plain ? std::string(1, c) : fmt::format("%{:02x}", static_cast<unsigned char>(c));
  }
  return out;
}

// The sort keeps it apart from SMT-LIB's own names.
std::string smt_symbol(const Variable& variable) {
  return "|v:" + printable(variable.name + ":" + variable.sort.name(), "|\\%") + "|";
}

std::string_view smt_sort(const Sort& sort) {
  switch (sort.kind) {
    case Sort::Unit:
    case Sort::Bool:
      return "Bool";
    case Sort::Real:
      return "Real";
    case Sort::String:
      return "String";
    default:
      return "Int";
  }
}

std::string smt_string(std::string_view text) {
  std::string out = "\"";
  for (const std::uint32_t code : utf32_of(text)) {
    const bool plain = code >= ' ' && code <= '~' && code != '"' && code != '\\';
    out += plain ? std::string(1, static_cast<char>(code)) : fmt::format("\\u{{{:x}}}", code);
  }
  return out + '"';
}

std::string smt_number(const Rational& value, bool real) {
  if (value < 0) return "(- " + smt_number(-value, real) + ")";
  if (!real) return value.get_num().get_str();
  const std::string numerator = value.get_num().get_str() + ".0";
  return value.get_den() == 1 ? numerator : "(/ " + numerator + " " + value.get_den().get_str() + ".0)";
}

std::string_view smt_operator(const Term& term) {
  switch (term.op()) {
    case Op::Not:
      return "not";
    case Op::And:
      return "and";
    case Op::Or:
      return "or";
    case Op::Implies:
      return "=>";
    case Op::Equal:
      return "=";
    case Op::NotEqual:
      return "distinct";
    case Op::Less:
      return "<";
    case Op::LessEqual:
      return "<=";
    case Op::Greater:
      return ">";
    case Op::GreaterEqual:
      return ">=";
    case Op::Add:
      return "+";
    case Op::Multiply:
      return "*";
    case Op::Divide:
      return term.sort().kind == Sort::Int ? "pavane.div" : "pavane.ratio";
    case Op::Modulo:
      return "pavane.mod";
    case Op::Length:
      return "str.len";
    case Op::ToReal:
      return "to_real";
    case Op::Exists:
      return "exists";
    case Op::ForAll:
      return "forall";
    default:
      return "-";
  }
}

class SmtWriter {
 public:
  // Large parts become definitions, so that sharing is kept. Below a quantifier they cannot.
  std::string expression(const Term& term, bool closed = true) {
    constexpr std::size_t kWorthNaming = 200;
    if (!closed || term.size() < kWorthNaming) return spell(term, closed);
    if (const auto known = names_.find(term); known != names_.end()) return known->second;
    const std::string body = spell(term, closed);
    std::string name = fmt::format("part{}", names_.size());
    definitions += fmt::format("(define-fun {} () {} {})\n", name, smt_sort(term.sort()), body);
    names_.emplace(term, name);
    return name;
  }

  std::string definitions;

 private:
  std::string spell(const Term& term, bool closed) {
    if (term.sort().kind == Sort::Unit) return "true";
    if (term.is_variable()) return smt_symbol(term.as_variable());
    if (term.is_constant()) return literal(term);
    std::string out = "(" + std::string(smt_operator(term));
    if (term.is_quantifier()) {
      return fmt::format("{} (({} {})) {})", out, smt_symbol(term[0].as_variable()), smt_sort(term[0].sort()),
                         expression(term[1], false));
    }
    for (const Term& argument : term.arguments()) out += " " + expression(argument, closed);
    return out + ")";
  }

  std::string literal(const Term& term) {
    if (term.sort().numeric()) return smt_number(as_rational(term.value()), term.sort().kind == Sort::Real);
    if (term.sort().kind == Sort::String) return smt_string(std::get<std::string>(term.value()));
    if (term.sort().kind == Sort::Bool) return to_string(term.value());
    return std::to_string(opaque_.try_emplace(term, opaque_.size()).first->second);
  }

  std::unordered_map<Term, std::string> names_;
  std::unordered_map<Term, std::size_t> opaque_;
};

}  // namespace

std::string to_smtlib(const SolverQuery& query) {
  const char* status = query.expected == Satisfiability::Sat     ? "sat"
                       : query.expected == Satisfiability::Unsat ? "unsat"
                                                                 : "unknown";
  std::string out = fmt::format("; {}\n(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n(set-info :status {})\n",
                                printable(query.description, ""), status);
  std::vector<Variable> variables;
  bool divides = false;
  for (const Term& assertion : query.assertions) {
    std::ranges::copy(free_variables(assertion), std::back_inserter(variables));
    divides =
        divides || has_subterm(assertion, [](const Term& t) { return t.op() == Op::Divide || t.op() == Op::Modulo; });
  }
  if (divides) {
    out +=
        "(define-fun pavane.div ((a Int) (b Int)) Int (ite (= b 0) 0 (div a b)))\n"
        "(define-fun pavane.mod ((a Int) (b Int)) Int (ite (= b 0) a (mod a b)))\n"
        "(define-fun pavane.ratio ((a Real) (b Real)) Real (ite (= b 0.0) 0.0 (/ a b)))\n";
  }
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  for (const Variable& variable : variables) {
    if (variable.sort.kind != Sort::Unit)
      out += fmt::format("(declare-const {} {})\n", smt_symbol(variable), smt_sort(variable.sort));
  }
  SmtWriter writer;
  std::string assertions;
  for (const Term& assertion : query.assertions) assertions += "(assert " + writer.expression(assertion) + ")\n";
  return out + writer.definitions + assertions + "(check-sat)\n";
}

}  // namespace pavane
