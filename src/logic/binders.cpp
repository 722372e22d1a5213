// Quantifiers over collections are plain ones with a membership for a guard, so that the logic has one kind only.
#include <algorithm>

#include "logic/term.hpp"

namespace pavane {
namespace {

// The variable and the body, renamed if the domain has another variable of that name.
std::pair<Term, Term> apart_from(const Term& domain, const Variable& variable, const Term& body) {
  if (!mentions(domain, variable.name)) return {Term::variable(variable), body};
  Variable renamed = variable;
  while (mentions(domain, renamed.name) || mentions(body, renamed.name)) renamed.name += '_';
  return {Term::variable(renamed), substitute(body, Substitution{{variable.name, Term::variable(renamed)}})};
}

}  // namespace

Term quantify_over(Op quantifier, const Variable& variable, const Term& domain, const Term& body) {
  const auto [bound, inner] = apart_from(domain, variable, body);
  const Term inside = Term::make(Op::In, {bound, domain});
  return Term::make(quantifier, {bound, Term::make(quantifier == Op::Exists ? Op::And : Op::Implies, {inside, inner})});
}

Term count_over(const Variable& variable, const Term& domain, const Term& body) {
  const auto [bound, inner] = apart_from(domain, variable, body);
  return Term::make(Op::Count, {bound, domain, inner});
}

std::optional<BoundedForm> bounded_form(const Term& binder) {
  if (binder.op() == Op::Count) return BoundedForm{binder[1], binder[2]};
  if (!binder.is_quantifier() || binder.is_basic()) return std::nullopt;
  const auto bounds = [&](const Term& guard) {
    return guard.op() == Op::In && guard[0] == binder[0] && !mentions(guard[1], binder[0].name());
  };
  const Term& body = binder[1];
  const bool universal = binder.op() == Op::ForAll;
  if (universal && body.op() == Op::Implies && bounds(body[0])) return BoundedForm{body[0][1], body[1]};
  std::vector<Term> parts = body.op() == (universal ? Op::Or : Op::And) ? body.arguments() : std::vector{body};
  const auto guard = [&](const Term& part) { return universal ? negate(part) : part; };
  const auto found = std::ranges::find_if(parts, bounds, guard);
  if (found == parts.end()) return std::nullopt;
  const Term domain = guard(*found)[1];
  parts.erase(found);
  return BoundedForm{domain, parts.size() == 1 ? parts[0] : universal ? disjoin(parts) : conjoin(parts)};
}

}  // namespace pavane
