// Terms as text. `&&` inside `||`, and a leading `not` or `-`, get parentheses that only nuScr's reading needs,
// so that what is printed can be pasted into a protocol without a warning.
#include <algorithm>
#include <stdexcept>
#include <string_view>

#include "logic/pattern.hpp"
#include "logic/term.hpp"

namespace pavane {
namespace {

using binding::kAtom, binding::kBinder, binding::kComparison, binding::kConditional, binding::kConnective,
    binding::kImplies, binding::kMask, binding::kProduct, binding::kSum;

// Conversions to real are not written, so a real term may read back as an int.
bool reads_as_real(const Term& term) {
  if (term.op() == Op::ToReal || term.sort().kind != Sort::Real) return false;
  const bool from_arguments = traits(term.op()).family == Family::Arithmetic || term.op() == Op::IfThenElse;
  return !from_arguments || term.op() == Op::Divide || std::ranges::any_of(term.arguments(), reads_as_real);
}

// A negative number is a literal, not a prefix operator.
bool is_prefix(const Term& term) { return term.op() == Op::Not || term.op() == Op::Negate; }

bool is_negative_literal(const Term& term) {
  if (term.op() == Op::ToReal) return is_negative_literal(term[0]);
  return term.is_constant() && term.name().empty() && term.sort().numeric() && as_rational(term.value()) < 0;
}

// The readers work `2 ** 3` out, and leave that as the constant's name.
bool is_folded_power(const Term& term) { return term.is_constant() && term.name().find("**") != std::string::npos; }

// Whether arithmetic is written as `-1 + x` or `-2 * x / 3`, where a minus that covered it all would change its value.
bool opens_with_misleading_minus(const Term& term) {
  bool misleading = false;
  const Term* first = &term;
  for (int level = kSum;; first = &(*first)[0]) {
    if (first->op() == Op::ToReal) continue;
    const int own = traits(first->op()).binding;
    if (own < level || own > kProduct) break;
    misleading = misleading || first->op() != Op::Multiply;
    level = own;
  }
  return misleading && is_negative_literal(*first);
}

class Printer {
 public:
  // `followed`: an operator comes after this term, with no closing parenthesis in between.
  void print(const Term& term, int least = kBinder, bool followed = false) {
    if (term.op() == Op::ToReal) return print(term[0], least, followed);
    if (term.op() == Op::Not && term[0].op() == Op::In) return not_in(term[0], least, followed);
    const OperatorTraits self = traits(term.op());
    const bool wrapped = self.binding < least || (followed && is_prefix(term));
    if (wrapped) out += '(';
    const std::size_t start = out.size();
    switch (self.notation) {
      case Notation::Prefix:
        out.append(self.symbol).append(term.op() == Op::Not ? " " : "");
        print(term[0], kAtom, is_prefix(term[0]));
        break;
      case Notation::Infix:
        infix(term, self, followed && !wrapped);
        if ((wrapped || least == kBinder) && out[start] == '-' && opens_with_misleading_minus(term))
          out.insert(out.find(' ', start), ")").insert(start, "(");
        break;
      case Notation::Applied:
        out += self.symbol;
        listed("(", term, ")");
        break;
      case Notation::Special:
        special(term);
    }
    if (wrapped) out += ')';
  }

  std::string out;

 private:
  void not_in(const Term& membership, int least, bool followed) {
    const bool wrapped = kComparison < least;
    if (wrapped) out += '(';
    print(membership[0], kComparison + 1, true);
    out += " not in ";
    print(membership[1], kComparison + 1, followed && !wrapped);
    if (wrapped) out += ')';
  }

  void infix(const Term& term, const OperatorTraits& self, bool followed) {
    const auto& arguments = term.arguments();
    const bool hidden_real =
        term.op() == Op::Divide && term.sort().kind == Sort::Real && std::ranges::none_of(arguments, reads_as_real);
    if (hidden_real) out += "1.0 * ";
    // Languages differ on how tightly these two bind, so their operands leave no doubt.
    const bool doubtful = term.op() == Op::Power || term.op() == Op::BitAnd;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      const Term& argument = arguments[i];
      const bool chains =
          self.binding == kConnective ? argument.op() == term.op() : i == 0 && self.binding >= kSum && !hidden_real;
      if (i > 0) out.append(" ").append(self.symbol).append(" ");
      if (doubtful && (is_negative_literal(argument) || is_folded_power(argument))) {
        out += "(" + to_string(argument) + ")";
      } else {
        print(argument, doubtful ? kAtom : self.binding + (chains ? 0 : 1), followed || i + 1 < arguments.size());
      }
    }
  }

  void listed(std::string_view open, const Term& term, std::string_view close) {
    out += open;
    for (std::size_t i = 0; i < term.arguments().size(); ++i) {
      if (i > 0) out += term.op() == Op::Map && i % 2 == 1 ? ": " : ", ";
      if (term.op() == Op::Record) out += term.sort().fields()[i].name + ": ";
      print(term[i], term.op() == Op::Map ? kImplies : kBinder);
    }
    out += close;
  }

  // The checks bind variables that no protocol can name.
  static Term with_plain_name(const Term& binder) {
    Variable plain{"v", binder[0].sort()};
    const auto has_it = [&](const Term& part) {
      return (part.is_variable() || part.is_constant()) && part.name() == plain.name;
    };
    while (has_subterm(binder, has_it)) plain.name += '_';
    std::vector<Term> parts = binder.arguments();
    parts.front() = Term::variable(plain);
    parts.back() = substitute(parts.back(), Substitution{{binder[0].name(), parts.front()}});
    return binder.with_arguments(std::move(parts));
  }

  void binder(const Term& term) {
    if (term[0].name().starts_with('?')) return binder(with_plain_name(term));
    const auto bounded = bounded_form(term);
    out.append(traits(term.op()).symbol).append(term.is_quantifier() ? " " : "(").append(term[0].name());
    out += bounded ? " in " : ": " + term[0].sort().name();
    if (bounded) print(bounded->domain, kMask);
    out += " . ";
    print(bounded ? bounded->body : term[1]);
    if (!term.is_quantifier()) out += ')';
  }

  void special(const Term& term) {
    const Op op = term.op();
    if (term.is_constant() || term.is_variable()) {
      out += term.name().empty() ? to_string(term.value()) : term.name();
    } else if (term.is_binder()) {
      binder(term);
    } else if (op == Op::IfThenElse) {
      print(term[0], kImplies, true);
      out += " ? ";
      print(term[1], kImplies, true);
      out += " : ";
      print(term[2], kConditional, true);
    } else if (op == Op::Call) {
      listed(term.function()->name + "(", term, ")");
    } else if (op == Op::Matches) {
      listed("matches(", term, ", " + to_string(Value(term.pattern()->text())) + ")");
    } else if (op == Op::Record) {
      listed(term.sort().name() + " { ", term, " }");
    } else if (op == Op::List) {
      listed("[", term, "]");
    } else if (op == Op::Set || op == Op::Map) {
      listed("{", term, "}");
    } else {
      print(term[0], kAtom, true);
      suffix(term);
    }
  }

  void suffix(const Term& term) {
    if (term.op() == Op::Field) {
      out += "." + term[0].sort().fields()[term.field_index()].name;
      return;
    }
    if (term.op() == Op::Range) {
      out += "..";
      return print(term[1], kAtom, true);
    }
    if (term.op() != Op::Index && term.op() != Op::Store) throw std::logic_error("an operator has no notation");
    out += '[';
    print(term[1]);
    if (term.op() == Op::Store) {
      out += " := ";
      print(term[2]);
    }
    out += ']';
  }
};

}  // namespace

std::string to_string(const Term& term) {
  Printer printer;
  printer.print(term);
  return std::move(printer.out);
}

}  // namespace pavane
