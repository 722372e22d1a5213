#include "codegen/tables/runtime_tests.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "codegen/generate.hpp"
#include "support/limits/output.hpp"

namespace pavane::codegen {
namespace {

// Replaces each quantified part by the constant that makes the whole formula allow more.
Term weaken(const Term& formula, bool positive, std::vector<Term>& skipped) {
  if (is_evaluable(formula)) return formula;
  if (formula.op() == Op::Call && formula.function()->body) return weaken(inlined(formula), positive, skipped);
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

bool is_evaluable(const Term& term) {
  if (!term.has_quantifier()) return true;
  if (term.op() == Op::Call && term.function()->body) return is_evaluable(inlined(term));
  if (!term.is_binder()) return std::ranges::all_of(term.arguments(), is_evaluable);
  const auto form = bounded_form(term);
  if (!form || !is_evaluable(form->domain) || !is_evaluable(form->body)) return false;
  const auto end = [&](std::size_t i) { return std::get<Integer>(form->domain[i].value()); };
  return form->domain.op() != Op::Range || end(1) - end(0) < limits::output::kGeneratedTerm;
}

void RuntimeTests::note_calls(const Term& term, const Span& span) {
  if (!term.has_uninterpreted_call()) return;
  for (const auto& function : functions_called(term)) {
    if (function->body || !functions_.try_emplace(function->name, SuppliedFunction{function}).second) continue;
    const Term guarantee = test(function->guarantee, span).formula;
    functions_.at(function->name).test = guarantee;
  }
}

std::vector<SuppliedFunction> RuntimeTests::take_functions() {
  std::vector<SuppliedFunction> functions;
  for (auto& entry : std::exchange(functions_, {})) functions.push_back(std::move(entry.second));
  return functions;
}

Term RuntimeTests::without_quantifiers(const Term& term, const Span& span) {
  Term result = is_evaluable(term) ? term : solver_.eliminate_quantifiers(term);
  solver_.deadline().throw_if_passed();
  if (result.size() > limits::output::kGeneratedTerm) {
    throw CannotGenerate(
        span, fmt::format("checking this needs an expression of more than {} parts", limits::output::kGeneratedTerm));
  }
  return result;
}

RuntimeTests::Test RuntimeTests::test(const Term& formula, const Span& span) {
  Test result;
  result.formula = weaken(without_quantifiers(formula, span), true, result.skipped);
  note_calls(result.formula, span);
  return result;
}

Update RuntimeTests::computable(const Update& update, const Span& span) {
  const Term value = without_quantifiers(update.value, span);
  note_calls(value, span);
  if (is_evaluable(value)) return {update.variable, value};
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
