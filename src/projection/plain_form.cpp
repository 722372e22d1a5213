// Eliminating a hidden counter leaves traces of how it was done: quotients, and a case for each of the first rounds.
// `n = 0 || n = 2 || ((n - 4) / 2 >= 0 && n = 2 * ((n - 4) / 2) + 4)` should read `n >= 0 && n % 2 = 0`.
#include "projection/plain_form.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

bool is_by_positive_int(const Term& atom, Op op) {
  return atom.op() == op && atom.sort().kind == Sort::Int && atom[1].is_constant() && as_rational(atom[1].value()) > 0;
}

Linear without_summand(Linear sum, const Summand& summand) {
  std::erase(sum.summands, summand);
  return sum;
}

// k * (t / k) is t - t % k, which helps if t then cancels out.
std::optional<Linear> quotient_as_remainder(const Linear& difference, const Summand& quotient) {
  const Rational times = quotient.factor / as_rational(quotient.atom[1].value());
  Linear result = without_summand(difference, quotient);
  result.add(Linear::of(quotient.atom[0]), times);
  if (!result.summands.empty()) return std::nullopt;
  result.add(Linear::of(Term::make(Op::Modulo, quotient.atom.arguments())), -times);
  return result;
}

// t / k >= r is t >= k * r, and t / k <= r is t <= k * r + k - 1.
std::optional<Linear> quotient_as_bound(const Linear& difference, const Summand& quotient, Op comparison) {
  if (comparison == Op::Equal || comparison == Op::NotEqual || abs(quotient.factor) != 1) return std::nullopt;
  const Rational divisor = as_rational(quotient.atom[1].value());
  const Op on_quotient = quotient.factor > 0 ? comparison : mirrored(comparison);
  Linear result;
  result.add(without_summand(difference, quotient), divisor);
  result.add(Linear::of(quotient.atom[0]), quotient.factor);
  if (on_quotient == Op::LessEqual || on_quotient == Op::Greater) result.constant -= quotient.factor * (divisor - 1);
  return result;
}

// (t + c) % k = r is t % k = (r - c) % k.
std::optional<Linear> unshifted_remainder(const Linear& difference, Op comparison) {
  if (difference.summands.size() != 1 || (comparison != Op::Equal && comparison != Op::NotEqual)) return std::nullopt;
  const auto& [atom, factor] = difference.summands[0];
  if (!is_by_positive_int(atom, Op::Modulo)) return std::nullopt;
  const Rational divisor = as_rational(atom[1].value());
  Rational remainder = -difference.constant / factor;
  Linear dividend = Linear::of(atom[0]);
  if (dividend.constant == 0 || remainder.get_den() != 1 || remainder < 0 || remainder >= divisor) return std::nullopt;
  remainder -= std::exchange(dividend.constant, 0);
  remainder -= divisor * floor_of(remainder / divisor);
  Linear result = Linear::of(Term::make(Op::Modulo, {dividend.to_term(Sort::Int), atom[1]}));
  result.constant -= remainder;
  return result;
}

std::optional<Linear> plainer_difference(const Linear& difference, Op comparison) {
  for (const Summand& summand : difference.summands) {
    if (!is_by_positive_int(summand.atom, Op::Divide)) continue;
    if (auto result = quotient_as_remainder(difference, summand)) return result;
    if (auto result = quotient_as_bound(difference, summand, comparison)) return result;
  }
  return unshifted_remainder(difference, comparison);
}

Term plainer_comparisons(const Term& formula) {
  if (formula.arguments().empty() || formula.is_quantifier()) return formula;
  if (formula.is_comparison() && formula[0].sort().kind == Sort::Int) {
    const Linear difference = Linear::of(Term::make(Op::Subtract, formula.arguments()));
    const auto plainer = difference.integral() ? plainer_difference(difference, formula.op()) : std::nullopt;
    return plainer ? plainer_comparisons(Constraint::comparing(*plainer, formula.op()).to_term()) : formula;
  }
  std::vector<Term> parts;
  for (const Term& part : formula.arguments()) parts.push_back(plainer_comparisons(part));
  return formula.with_arguments(std::move(parts));
}

// Those of the formula's own comparisons that are true in all of its cases.
Term common_facts(const Term& formula, const Term& context, Reasoner& reasoner) {
  std::vector<Term> candidates;
  std::unordered_set<Term> seen;
  has_subterm(formula, [&](const Term& part) {
    if (!part.is_comparison() || !seen.insert(part).second) return false;
    const bool remainder = has_subterm(part, [](const Term& inner) { return inner.op() == Op::Modulo; });
    std::ranges::move(remainder ? std::vector{part} : separate_facts(part), std::back_inserter(candidates));
    return false;
  });
  return conjoin(reasoner.consequences(conjoin({context, formula}), std::move(candidates)));
}

}  // namespace

Term without_quotients(const Term& formula) {
  const auto divides = [](const Term& part) { return part.op() == Op::Divide || part.op() == Op::Modulo; };
  return has_subterm(formula, divides) ? simplify(plainer_comparisons(formula)) : formula;
}

Term plain_form(const Term& guard, const Term& context, Reasoner& reasoner) {
  if (guard.size() > limits::projection::kSizeToRestate || guard.has_quantifier())
    return reasoner.shorten(guard, context);
  const Term plainer = without_quotients(guard);
  Term shortest = reasoner.shorten(plainer.size() <= guard.size() ? plainer : guard, context);
  if (!has_subterm(shortest, [](const Term& part) { return part.op() == Op::Or; })) return shortest;
  const Term common = common_facts(shortest, context, reasoner);
  if (!reasoner.implies(conjoin({context, common}), shortest)) return shortest;
  const Term restated = reasoner.shorten(common, context);
  return restated.size() < shortest.size() ? restated : shortest;
}

}  // namespace pavane::projection
