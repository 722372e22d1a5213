#include "projection/wording.hpp"

#include <algorithm>
#include <cctype>
#include <unordered_map>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "projection/plain_form.hpp"
#include "projection/symbols.hpp"

namespace pavane::projection {
namespace {

class Wording {
 public:
  Wording(const std::vector<Variable>& payload, const std::vector<Term>& written) : payload_(payload) {
    for (const bool negated : {false, true}) {
      for (const Term& assertion : written) {
        has_subterm(assertion, [&](const Term& part) {
          if (part.is_comparison()) learn(negated ? Term::make(opposite(part.op()), part.arguments()) : part);
          return false;
        });
      }
    }
  }

  Term of(const Term& formula) const {
    if (const auto known = spellings_.find(formula); known != spellings_.end()) return known->second;
    if (formula.is_comparison()) return formula[0].sort().numeric() ? solved(formula) : payload_first(formula);
    if (formula.arguments().empty()) return formula;
    std::vector<Term> parts;
    for (const Term& part : formula.arguments()) parts.push_back(of(part));
    return formula.with_arguments(std::move(parts));
  }

 private:
  // A spelling is of use only if it has no variable that cancels out, and is about as short.
  void learn(const Term& comparison) {
    constexpr std::size_t kSlack = 2;
    const Term simple = simplify(comparison);
    if (free_variables(simple).size() < free_variables(comparison).size()) return;
    if (!simple.is_comparison() || comparison.size() > simple.size() + kSlack) return;
    spellings_.try_emplace(simple, comparison);
    spellings_.try_emplace(without_quotients(simple), comparison);
  }

  // 0 without a payload variable, and more the later its last one is.
  std::size_t lateness(const Term& term) const {
    for (std::size_t count = payload_.size(); count > 0; --count) {
      if (mentions(term, payload_[count - 1].name)) return count;
    }
    return 0;
  }

  Term payload_first(const Term& equation) const {
    if (lateness(equation[1]) <= lateness(equation[0])) return equation;
    return Term::make(mirrored(equation.op()), {equation[1], equation[0]});
  }

  Term solved(const Term& comparison) const {
    const Linear difference = Linear::of(Term::make(Op::Subtract, comparison.arguments()));
    if (difference.summands.empty()) return comparison;
    const Summand subject = *std::ranges::max_element(
        difference.summands, {}, [&](const Summand& s) { return std::pair(lateness(s.atom), s.factor > 0); });
    Op op = subject.factor > 0 ? comparison.op() : mirrored(comparison.op());
    const Linear left{{{subject.atom, abs(subject.factor)}}, 0};
    Linear right = left;
    right.add(difference, -sgn(subject.factor));
    const Sort& sort = comparison[0].sort();
    if (sort.kind == Sort::Int && (!right.summands.empty() || abs(right.constant) == 1))
      prefer_small(op, right.constant);
    return Term::make(op, {left.to_term(sort), right.to_term(sort)});
  }

  // `z > x` rather than `z >= x + 1`, and `z >= x` rather than `z > x - 1`.
  static void prefer_small(Op& op, Rational& constant) {
    if (constant > 0 && (op == Op::GreaterEqual || op == Op::Less)) {
      op = op == Op::Less ? Op::LessEqual : Op::Greater;
      constant -= 1;
    } else if (constant < 0 && (op == Op::LessEqual || op == Op::Greater)) {
      op = op == Op::Greater ? Op::GreaterEqual : Op::Less;
      constant += 1;
    }
  }

  const std::vector<Variable>& payload_;
  std::unordered_map<Term, Term> spellings_;
};

}  // namespace

Term reworded(const Term& formula, const std::vector<Variable>& payload, const std::vector<Term>& written) {
  return formula.is_constant() ? formula : Wording(payload, written).of(with_plain_binders(simplify(formula)));
}

Term with_plain_binders(const Term& term) {
  if (!term.has_quantifier()) return term;
  std::vector<Term> parts;
  for (const Term& part : term.arguments()) parts.push_back(with_plain_binders(part));
  if (term.is_quantifier() && written_name(term[0].name()) != term[0].name()) {
    Variable bound{written_name(term[0].name()), term[0].sort()};
    if (std::isdigit(static_cast<unsigned char>(bound.name[0])) != 0) bound.name = "v";
    while (mentions(parts[1], bound.name)) bound.name += '_';
    parts = {Term::variable(bound), substitute(parts[1], Substitution{{term[0].name(), Term::variable(bound)}})};
  }
  return term.with_arguments(std::move(parts));
}

}  // namespace pavane::projection
