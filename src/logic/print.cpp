// Terms as text. `&&` inside `||`, and a leading `not` or `-`, get parentheses that only nuScr's reading needs,
// so that what is printed can be pasted into a protocol without a warning.
#include <algorithm>
#include <string_view>

#include "logic/term.hpp"

namespace pavane {
namespace {

enum Level { kBinder, kImplies, kConnective, kNot, kComparison, kSum, kProduct, kSign, kAtom };

struct Notation {
  std::string_view symbol;
  Level level;
};

Notation notation(Op op) {
  switch (op) {
    case Op::Exists:
      return {"exists ", kBinder};
    case Op::ForAll:
      return {"forall ", kBinder};
    case Op::Implies:
      return {" => ", kImplies};
    case Op::Or:
      return {" || ", kConnective};
    case Op::And:
      return {" && ", kConnective};
    case Op::Not:
      return {"not ", kNot};
    case Op::Equal:
      return {" = ", kComparison};
    case Op::NotEqual:
      return {" <> ", kComparison};
    case Op::Less:
      return {" < ", kComparison};
    case Op::LessEqual:
      return {" <= ", kComparison};
    case Op::Greater:
      return {" > ", kComparison};
    case Op::GreaterEqual:
      return {" >= ", kComparison};
    case Op::Add:
      return {" + ", kSum};
    case Op::Subtract:
      return {" - ", kSum};
    case Op::Multiply:
      return {" * ", kProduct};
    case Op::Divide:
      return {" / ", kProduct};
    case Op::Modulo:
      return {" % ", kProduct};
    case Op::Negate:
      return {"-", kSign};
    default:
      return {"", kAtom};
  }
}

// Conversions to real are not written, so a real term may read back as an int.
bool reads_as_real(const Term& term) {
  if (term.op() == Op::ToReal || term.sort().kind != Sort::Real) return false;
  return term.arguments().empty() || term.op() == Op::Divide || std::ranges::any_of(term.arguments(), reads_as_real);
}

// A negative number is a literal, not a prefix operator.
bool is_prefix(const Term& term) { return term.op() == Op::Not || term.op() == Op::Negate; }

// Whether arithmetic is written as `-1 + x` or `-2 * x / 3`, where a minus that covered it all would change its value.
bool opens_with_misleading_minus(const Term& term) {
  bool misleading = false;
  const Term* first = &term;
  for (Level level = kSum;; first = &(*first)[0]) {
    if (first->op() == Op::ToReal) continue;
    const Level own = notation(first->op()).level;
    if (own < level || own > kProduct) break;
    misleading = misleading || first->op() != Op::Multiply;
    level = own;
  }
  return misleading && first->is_constant() && first->sort().numeric() && as_rational(first->value()) < 0;
}

// `followed`: an operator comes after this term, with no closing parenthesis in between.
void print(const Term& term, int least, bool followed, std::string& out);

void print_infix(const Term& term, Notation self, bool followed, std::string& out) {
  const auto& arguments = term.arguments();
  const bool hidden_real =
      term.op() == Op::Divide && term.sort().kind == Sort::Real && std::ranges::none_of(arguments, reads_as_real);
  if (hidden_real) out += "1.0 * ";
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Term& argument = arguments[i];
    const bool chains =
        self.level == kConnective ? argument.op() == term.op() : i == 0 && self.level >= kSum && !hidden_real;
    if (i > 0) out += self.symbol;
    print(argument, chains ? self.level : self.level + 1, followed || i + 1 < arguments.size(), out);
  }
}

void print(const Term& term, int least, bool followed, std::string& out) {
  if (term.op() == Op::ToReal) return print(term[0], least, followed, out);
  const Notation self = notation(term.op());
  const bool wrapped = self.level < least || (followed && is_prefix(term));
  if (wrapped) out += '(';
  if (term.is_constant()) {
    out += to_string(term.value());
  } else if (term.is_variable()) {
    out += term.name();
  } else if (term.op() == Op::Length) {
    out += "len(";
    print(term[0], kBinder, false, out);
    out += ')';
  } else if (term.is_quantifier()) {
    out += std::string(self.symbol) + term[0].name() + ": " + term[0].sort().name() + " . ";
    print(term[1], kBinder, false, out);
  } else if (term.arguments().size() == 1) {
    out += self.symbol;
    print(term[0], kAtom, is_prefix(term[0]), out);
  } else {
    const std::size_t start = out.size();
    print_infix(term, self, followed && !wrapped, out);
    if ((wrapped || least == kBinder) && out[start] == '-' && opens_with_misleading_minus(term)) {
      out.insert(out.find(' ', start), ")").insert(start, "(");
    }
  }
  if (wrapped) out += ')';
}

}  // namespace

std::string to_string(const Term& term) {
  std::string out;
  print(term, kBinder, false, out);
  return out;
}

}  // namespace pavane
