// Queries as standalone SMT-LIB. They use the standard theories of strings and datatypes, keep their quantifiers, and
// share no code with the encoding for Z3, so that another solver also audits that and the simplifier.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>
#include <unordered_map>

#include "logic/reduce.hpp"
#include "logic/simplify.hpp"
#include "solver/smtlib/vocabulary.hpp"
#include "solver/solver.hpp"
#include "support/limits/logic.hpp"

namespace pavane {
namespace {

// The sort keeps two variables of one name apart.
std::string variable_symbol(const Variable& variable) {
  return smt_symbol("v", variable.name + ":" + variable.sort.name());
}

class SmtWriter {
 public:
  explicit SmtWriter(const SmtAlphabet& alphabet) : vocabulary(alphabet), alphabet_(alphabet) {}

  // Large parts become definitions, so that sharing is kept. Below a binder they cannot.
  std::string expression(const Term& term, bool closed = true) {
    constexpr std::size_t kWorthNaming = 200;
    if (!closed || term.size() < kWorthNaming) return spell(term, closed);
    if (const auto known = names_.find(term); known != names_.end()) return known->second;
    const std::string body = spell(term, closed);
    std::string name = fmt::format("part{}", names_.size());
    definitions += fmt::format("(define-fun {} () {} {})\n", name, vocabulary.sort(term.sort()), body);
    names_.emplace(term, name);
    return name;
  }

  void declare(const std::shared_ptr<const Function>& function) {
    const std::string name = smt_symbol("f", function->name);
    const std::string result = vocabulary.sort(function->result);
    std::vector<Term> arguments;
    std::vector<std::string> sorts;
    std::string binders;
    for (const Variable& parameter : function->parameters) {
      arguments.push_back(Term::variable(parameter));
      binders +=
          fmt::format("({} {})", variable_symbol(parameter), sorts.emplace_back(vocabulary.sort(parameter.sort)));
    }
    if (function->body) {
      const std::string body = expression(*function->body, false);
      definitions += fmt::format("(define-fun {} ({}) {} {})\n", name, binders, result, body);
      return;
    }
    definitions += fmt::format("(declare-fun {} ({}) {})\n", name, fmt::join(sorts, " "), result);
    const Term call = Term::call(function, arguments);
    const std::string called = expression(call, false);
    const auto promise = [&](const std::string& fact) {
      definitions += binders.empty()
                         ? fmt::format("(assert {})\n", fact)
                         : fmt::format("(assert (forall ({}) (! {} :pattern ({}))))\n", binders, fact, called);
    };
    if (!function->guarantee.is_true()) promise(expression(guarantee_of(call), false));
    for (std::size_t i = 0; function->injective && i < arguments.size(); ++i) {
      const std::string inverse = smt_symbol("inverse" + std::to_string(i), function->name);
      definitions += fmt::format("(declare-fun {} ({}) {})\n", inverse, result, sorts[i]);
      promise(fmt::format("(= ({} {}) {})", inverse, called, expression(arguments[i])));
    }
  }

  SmtVocabulary vocabulary;
  std::string definitions;
  bool divides = false;
  bool exact = true;

 private:
  std::string spell(const Term& term, bool closed) {
    if (term.sort().kind == Sort::Unit) return "true";
    if (term.is_variable()) return variable_symbol(term.as_variable());
    if (term.is_constant()) return vocabulary.value(term.value(), term.sort());
    if (term.op() == Op::Count) return count(term);
    if (term.is_quantifier()) {
      std::string body = expression(term[1], false);
      if (term[0].sort().kind == Sort::Unit) return body;
      return fmt::format("({} (({} {})) {})", traits(term.op()).smtlib, variable_symbol(term[0].as_variable()),
                         vocabulary.sort(term[0].sort()), body);
    }
    if (term.op() == Op::In && term[1].op() == Op::Range)
      return fmt::format("(<= {} {} {})", expression(term[1][0]), expression(term[0], closed), expression(term[1][1]));
    std::vector<std::string> parts;
    for (const Term& argument : term.arguments()) parts.push_back(expression(argument, closed));
    return operation(term, parts);
  }

  // Over anything but a range that can be written out, it is left open, and so is the script's status.
  std::string count(const Term& term) {
    const auto range = term[1].op() == Op::Range || term[1].is_constant() ? evaluate(term[1], {}) : std::nullopt;
    if (range && std::get<CompoundValue>(*range).items().size() <= limits::logic::kWrittenOutCases) {
      const std::string body = expression(term[2], false);
      std::string sum = "(+ 0 0";
      for (const Value& item : std::get<CompoundValue>(*range).items()) {
        sum += fmt::format(" (let (({} {})) (ite {} 1 0))", variable_symbol(term[0].as_variable()),
                           vocabulary.value(item, term[0].sort()), body);
      }
      return sum + ")";
    }
    exact = false;
    Function open{"count " + std::to_string(open_counts_++), free_variables(term), Sort::Int};
    std::vector<Term> arguments;
    std::ranges::transform(open.parameters, std::back_inserter(arguments), &Term::variable);
    const auto function = std::make_shared<const Function>(std::move(open));
    declare(function);
    return expression(Term::call(function, std::move(arguments)), false);
  }

  static std::string applied(std::string_view function, const std::vector<std::string>& parts) {
    return parts.empty() ? std::string(function) : fmt::format("({} {})", function, fmt::join(parts, " "));
  }

  // `step` takes what there is so far and the next `width` parts.
  static std::string folded(const std::string& step, std::string start, const std::vector<std::string>& parts,
                            std::size_t from, std::size_t width = 1) {
    std::string opening;
    for (std::size_t i = from; i < parts.size(); ++i) {
      const bool last = (i - from + 1) % width == 0;
      start += " " + parts[i] + (last ? ")" : "");
      if (last) opening += "(" + step + " ";
    }
    return opening + start;
  }

  static std::string power(const Integer& exponent, const std::string& one) {
    if (exponent < 2) return exponent == 0 ? one : "x";
    const std::string even = "(let ((x (* x x))) " + power(exponent / 2, one) + ")";
    return exponent % 2 == 0 ? even : "(* x " + even + ")";
  }

  // Of x, a bit at a time.
  static std::string mask(const Integer& bits) {
    if (bits < 0) return "(- x " + mask(~bits) + ")";
    std::string sum = "(+ 0 0";
    for (Integer bit = 1; bit <= bits; bit *= 2) {
      if ((bits & bit) != 0) sum += fmt::format(" (* {0} (mod (div x {0}) 2))", bit.get_str());
    }
    return sum + ")";
  }

  std::string operation(const Term& term, const std::vector<std::string>& parts) {
    const Op op = term.op();
    const Sort& first = parts.empty() ? term.sort() : term[0].sort();
    const auto word = [&](const Sort& owner, std::string_view name) { return vocabulary.word(owner, name); };
    const auto with_x = [&](const std::string& body) { return fmt::format("(let ((x {})) {})", parts[0], body); };
    const auto swapped = [&](std::string_view function) { return applied(function, {parts[1], parts[0]}); };
    switch (op) {
      case Op::Equal:
        return applied(vocabulary.equality(first), parts);
      case Op::NotEqual:
        return first.is_collection() ? "(not " + applied(word(first, "same"), parts) + ")" : applied("distinct", parts);
      case Op::Less:
      case Op::LessEqual:
        return applied((first.numeric() ? "" : "str.") + std::string(traits(op).smtlib), parts);
      case Op::Greater:
      case Op::GreaterEqual:
        return first.numeric() ? applied(traits(op).smtlib, parts) : swapped(op == Op::Greater ? "str.<" : "str.<=");
      case Op::Divide:
      case Op::Modulo:
        divides = true;
        return applied(op == Op::Modulo          ? "pavane.mod"
                       : first.kind == Sort::Int ? "pavane.div"
                                                 : "pavane.ratio",
                       parts);
      case Op::Power:
        return with_x(power(std::get<Integer>(term[1].value()), first.kind == Sort::Int ? "1" : "1.0"));
      case Op::BitAnd:
        return with_x(mask(std::get<Integer>(term[1].value())));
      case Op::Min:
      case Op::Max: {
        std::string best = parts[0];
        for (std::size_t i = 1; i < parts.size(); ++i)
          best = fmt::format("(let ((x {}) (y {})) (ite ({} x y) x y))", best, parts[i], op == Op::Min ? "<=" : ">=");
        return best;
      }
      case Op::Abs:
        return with_x("(ite (< x (- x)) (- x) x)");
      case Op::Floor:
        return first.kind == Sort::Int ? parts[0] : applied(traits(op).smtlib, parts);
      case Op::Ceil:
        return first.kind == Sort::Int ? parts[0] : "(- (to_int (- " + parts[0] + ")))";
      case Op::StartsWith:
        return swapped("str.prefixof");
      case Op::EndsWith:
        return swapped("str.suffixof");
      case Op::Matches:
        return applied("str.in_re", {parts[0], alphabet_.expression(term.pattern()->tree())});
      case Op::Length:
        return applied(first.is_collection() ? word(first, "len") : std::string(traits(op).smtlib), parts);
      case Op::Concat:
      case Op::Union:
        return first.is_collection() ? folded(word(first, "join"), parts[0], parts, 1)
                                     : applied(traits(op).smtlib, parts);
      case Op::Field:
        return applied(word(first, first.fields()[term.field_index()].name), parts);
      case Op::Record:
        return applied(word(term.sort(), "{}"), parts);
      case Op::List:
      case Op::Set:
      case Op::Map:
        return folded(word(term.sort(), op == Op::Map ? "put" : "push"), word(term.sort(), "empty"), parts, 0,
                      op == Op::Map ? 2 : 1);
      case Op::Range:
        return vocabulary.value(evaluate(term, {}).value(), term.sort());
      case Op::In:
        return swapped(word(term[1].sort(), "has"));
      case Op::Index:
        return applied(word(first, "at"), parts);
      case Op::Store:
        return applied(word(first, "put"), parts);
      case Op::Difference:
        return applied(word(first, "minus"), parts);
      case Op::Subset:
        return applied(word(first, "within"), parts);
      case Op::Call:
        return applied(smt_symbol("f", term.function()->name), parts);
      case Op::Not:
      case Op::And:
      case Op::Or:
      case Op::Implies:
      case Op::Iff:
      case Op::IfThenElse:
      case Op::Negate:
      case Op::Add:
      case Op::Subtract:
      case Op::Multiply:
      case Op::ToReal:
      case Op::Contains:
        return applied(traits(op).smtlib, parts);
      case Op::Constant:
      case Op::Variable:
      case Op::Exists:
      case Op::ForAll:
      case Op::Count:
        break;
    }
    throw std::logic_error("this operator is written by `spell`");
  }

  const SmtAlphabet& alphabet_;
  std::unordered_map<Term, std::string> names_;
  std::size_t open_counts_ = 0;
};

// No solver can show that the axioms of collections have a model, so a query that has one does without them if it can.
Term as_written(const Term& assertion, Satisfiability expected) {
  const bool collects = has_subterm(assertion, [](const Term& t) { return t.sort().is_compound(); });
  return expected == Satisfiability::Sat && collects ? reduce(assertion, simplify) : assertion;
}

}  // namespace

std::string to_smtlib(const SolverQuery& query) {
  std::vector<Term> terms;
  for (const Term& assertion : query.assertions) terms.push_back(as_written(assertion, query.expected));
  const Term whole = terms.empty() ? Term() : Term::make(Op::And, terms);
  const auto functions = functions_called(whole);
  std::vector<Term> texts{whole};
  for (const auto& function : functions) texts.push_back(function->body.value_or(function->guarantee));
  const SmtAlphabet alphabet(texts);
  SmtWriter writer(alphabet);
  std::set<Variable> variables;
  for (const Term& term : terms) std::ranges::copy(free_variables(term), std::inserter(variables, variables.end()));
  for (const Variable& variable : variables) {
    if (variable.sort.kind != Sort::Unit)
      writer.definitions +=
          fmt::format("(declare-const {} {})\n", variable_symbol(variable), writer.vocabulary.sort(variable.sort));
  }
  for (const auto& function : functions) writer.declare(function);
  std::string assertions;
  for (const Term& term : terms) assertions += "(assert " + writer.expression(term) + ")\n";
  const bool known = writer.exact && query.expected != Satisfiability::Unknown;
  std::string out = fmt::format("; {}\n{}(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n(set-info :status {})\n",
                                smt_printable(query.description), alphabet.notes(),
                                !known                                  ? "unknown"
                                : query.expected == Satisfiability::Sat ? "sat"
                                                                        : "unsat");
  if (writer.divides) {
    out +=
        "(define-fun pavane.div ((a Int) (b Int)) Int (ite (= b 0) 0 (div a b)))\n"
        "(define-fun pavane.mod ((a Int) (b Int)) Int (ite (= b 0) a (mod a b)))\n"
        "(define-fun pavane.ratio ((a Real) (b Real)) Real (ite (= b 0.0) 0.0 (/ a b)))\n";
  }
  return out + writer.vocabulary.declarations + writer.definitions + assertions + "(check-sat)\n";
}

}  // namespace pavane
