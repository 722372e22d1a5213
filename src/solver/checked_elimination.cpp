// The `qe` tactic of Z3 4.8.12 can be wrong where a bound variable is divided: it makes `false` of
// `exists i . z % 2 <= i <= 2 && j = (i + 1) % 3`. So it is given no such term, and its answer is only a candidate.
#include "solver/checked_elimination.hpp"

#include <algorithm>
#include <unordered_map>

#include "logic/simplify.hpp"
#include "solver/z3_backend.hpp"

namespace pavane {
namespace {

// The same formula, with one more bound variable for each quotient of bound ones.
Term with_named_quotients(std::vector<Variable> bound, const Term& body) {
  std::vector<Term> parts;
  std::unordered_map<Term, Term> quotients;
  Term named = rewrite(body, [&](const Term& term) {
    const bool divides = term.sort().kind == Sort::Int && (term.op() == Op::Divide || term.op() == Op::Modulo);
    if (!divides || std::ranges::none_of(bound, [&](const Variable& v) { return mentions(term[0], v.name); }))
      return term;
    const Integer divisor = std::get<Integer>(term[1].value());
    if (divisor == 0) return term.op() == Op::Divide ? term[1] : term[0];
    const auto [entry, fresh] =
        quotients.try_emplace(Term::make(Op::Divide, term.arguments()),
                              Term::variable({"?quotient" + std::to_string(quotients.size()), Sort::Int}));
    Term remainder = Term::make(Op::Subtract, {term[0], Term::make(Op::Multiply, {term[1], entry->second})});
    if (fresh) {
      bound.push_back(entry->second.as_variable());
      parts.push_back(Term::make(Op::GreaterEqual, {remainder, Term::integer(0)}));
      parts.push_back(Term::make(Op::Less, {remainder, Term::integer(abs(divisor))}));
    }
    return term.op() == Op::Divide ? entry->second : remainder;
  });
  parts.push_back(std::move(named));
  return exists(bound, conjoin(parts));
}

// The procedure for quantifiers takes no function, and to it a length is just a number.
Term with_named_lengths(const Term& formula) {
  std::unordered_map<Term, Term> lengths;
  std::vector<Term> parts;
  Term named = rewrite(formula, [&](const Term& term) {
    if (term.op() != Op::Length) return term;
    const auto [entry, fresh] =
        lengths.try_emplace(term, Term::variable({"?length" + std::to_string(lengths.size()), Sort::Int}));
    if (fresh) parts.push_back(Term::make(Op::GreaterEqual, {entry->second, Term::integer(0)}));
    return entry->second;
  });
  parts.push_back(std::move(named));
  return conjoin(parts);
}

}  // namespace

std::optional<Term> checked_elimination(const std::vector<Variable>& variables, const Term& body, Solver& solver) {
  const Term question = with_named_quotients(variables, body);
  auto candidate = solver.z3().eliminate_quantifiers(question);
  if (!candidate) return std::nullopt;
  candidate = simplify(*candidate);
  const bool allows_enough = solver.check(conjoin({body, negate(*candidate)})).unsat();
  if (!allows_enough) return std::nullopt;
  if (candidate->is_false()) return candidate;
  const bool allows_no_more =
      solver.z3().refutes_quantified(with_named_lengths(conjoin({*candidate, negate(question)})));
  return allows_no_more ? candidate : std::nullopt;
}

}  // namespace pavane
