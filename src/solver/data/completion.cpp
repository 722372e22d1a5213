#include "solver/data/completion.hpp"

#include <algorithm>

namespace pavane {
namespace {

// The result of all calls outside the table.
Term other_result(const Function& function) { return Term::variable({"?otherwise " + function.name, function.result}); }

bool calls(const Term& term, const Function& function) {
  return term.op() == Op::Call && term.function()->name == function.name;
}

// An injective function gives each other call a result of its own. One new result can stand for them all if each is
// only compared with fixed values, and there are enough to go round. Those values are added to `compared`.
bool is_only_compared(const Term& term, const Function& function, std::vector<Term>& compared) {
  if (!term.has_uninterpreted_call()) return true;
  for (std::size_t side = 0; side < 2 && (term.op() == Op::Equal || term.op() == Op::NotEqual); ++side) {
    const bool plain = std::ranges::none_of(term[side].arguments(), &Term::has_uninterpreted_call);
    if (!calls(term[side], function) || !plain || !term[1 - side].is_constant()) continue;
    compared.push_back(term[1 - side]);
    return true;
  }
  return !calls(term, function) && std::ranges::all_of(term.arguments(), [&](const Term& part) {
    return is_only_compared(part, function, compared);
  });
}

Term by_table(const Term& call, const CallTable& table) {
  Term result = other_result(*call.function());
  for (const Call& entry : table.calls()) {
    if (!calls(call, *entry.function)) continue;
    std::vector<Term> same;
    for (std::size_t i = 0; i < entry.arguments.size(); ++i)
      same.push_back(equal(call[i], Term::constant(entry.arguments[i], call[i].sort())));
    result = conditional(conjoin(same), Term::constant(entry.result, call.sort()), result);
  }
  return result;
}

}  // namespace

bool can_complete(const CallTable& table, const Term& closed, Solver& solver) {
  const Term open = rewrite(closed, [&](const Term& term) {
    const bool known = term.op() == Op::Call && std::ranges::all_of(term.arguments(), &Term::is_constant);
    Valuation values;
    values.calls = table;
    const auto result = known ? evaluate(term, values) : std::nullopt;
    return result ? Term::constant(*result, term.sort()) : term;
  });
  std::vector<Term> parts{
      rewrite(open, [&](const Term& term) { return term.op() == Op::Call ? by_table(term, table) : term; })};
  for (const auto& function : functions_called(open)) {
    const Term other = other_result(*function);
    const Term promise = substitute(function->guarantee, Substitution{{function->result_variable().name, other}});
    if (promise.has_uninterpreted_call()) return false;
    parts.push_back(negate(exists(function->parameters, negate(promise))));
    if (!function->injective) continue;
    std::vector<Term> compared;
    if (function->result.cardinality() || !is_only_compared(open, *function, compared)) return false;
    for (const Call& entry : table.calls()) {
      if (entry.function->name == function->name) compared.push_back(Term::constant(entry.result, function->result));
    }
    for (const Term& value : compared) parts.push_back(negate(equal(other, value)));
  }
  return solver.check(conjoin(parts)).sat();
}

}  // namespace pavane
