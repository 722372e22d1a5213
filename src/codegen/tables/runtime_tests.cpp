#include "codegen/tables/runtime_tests.hpp"

#include <fmt/core.h>

#include "codegen/generate.hpp"

namespace pavane::codegen {
namespace {

constexpr std::size_t kLargestTerm = 100'000;

// Replaces each quantified part by the constant that makes the whole formula allow more.
Term weaken(const Term& formula, bool positive, std::vector<Term>& skipped) {
  if (!formula.has_quantifier()) return formula;
  const Op op = formula.op();
  if (op != Op::Not && op != Op::And && op != Op::Or && op != Op::Implies) {
    skipped.push_back(positive ? formula : negate(formula));
    return Term::boolean(positive);
  }
  std::vector<Term> parts;
  for (const Term& argument : formula.arguments()) {
    const bool negated = parts.empty() && (op == Op::Not || op == Op::Implies);
    const Term part = weaken(argument, positive != negated, skipped);
    parts.push_back(negated ? negate(part) : part);
  }
  return op == Op::And ? conjoin(parts) : disjoin(parts);
}

}  // namespace

Term RuntimeTests::without_quantifiers(const Term& term, const Span& span) {
  Term result = term.has_quantifier() ? solver_.eliminate_quantifiers(term) : term;
  solver_.deadline().throw_if_passed();
  if (result.size() > kLargestTerm) {
    throw CannotGenerate(span, fmt::format("checking this needs an expression of more than {} parts", kLargestTerm));
  }
  return result;
}

RuntimeTests::Test RuntimeTests::test(const Term& formula, const Span& span) {
  Test result;
  result.formula = weaken(without_quantifiers(formula, span), true, result.skipped);
  return result;
}

Update RuntimeTests::computable(const Update& update, const Span& span) {
  const Term value = without_quantifiers(update.value, span);
  if (!value.has_quantifier()) return {update.variable, value};
  throw CannotGenerate(span, fmt::format("{} cannot be computed at run time: the quantifier in {} cannot be eliminated",
                                         update.variable.name, to_string(update.value)));
}

void RuntimeTests::require_distinct_branches(const Offer& offer, const std::string& who, const Span& span) {
  if (offer.checked) return;
  std::vector<Variable> payload;
  for (const Variable& field : offer.fields) payload.push_back({"?" + field.name, field.sort});
  std::vector<Term> earlier;
  for (const Branch& branch : offer.branches) {
    const Term condition = branch_condition(branch, payload);
    if (!solver_.check(conjoin({condition, disjoin(earlier)})).unsat()) {
      throw CannotGenerate(span, fmt::format("{} cannot tell at run time which branch {} takes: that depends on a "
                                             "quantifier that cannot be eliminated",
                                             who, offer.label));
    }
    earlier.push_back(condition);
  }
}

void RuntimeTests::warn(const Span& span, const std::string& message, const std::string& hint) {
  if (warned_.emplace(span.line, span.column, message).second) {
    warnings_.push_back({Severity::Warning, span, message, hint});
  }
}

}  // namespace pavane::codegen
