// Prints a TypeScript module of random terms as generated code has them, with the verifier's value for each.
// evaluators.test.ts runs it: random_evaluations FIRST_SEED COUNT
#include <fmt/core.h>

#include <cstdlib>

#include "codegen/typescript/expression_text.hpp"
#include "codegen/typescript/literals.hpp"
#include "random_data.hpp"
#include "random_terms.hpp"
#include "report/json_report.hpp"

namespace pavane::codegen {
namespace {

class CaseWriter {
 public:
  // Values go through JSON, as they would from a report to a server.
  void add(const Term& term, const Valuation& values, const Value& result) {
    LoopEvent step{"case", {{"result", result}}};
    step.calls = values.calls;
    const std::vector<Variable> variables = free_variables(term);
    for (const Variable& variable : variables) step.parameters.push_back({variable.name, values.at(variable.name)});
    const std::string sorts = list_of(variables, [&](const Variable& variable) {
      return fmt::format("[{}, {}]", string_literal(variable.name), writer_.sort(variable.sort));
    });
    cases_ += fmt::format("{{ text: {}, expression: {}, sort: {}, variables: {}, steps: {} }},\n",
                          string_literal(to_string(term)), writer_.expression(term), writer_.sort(term.sort()), sorts,
                          trace_json({step}));
  }

  std::string text() const { return writer_.constants() + "export const cases = [\n" + cases_ + "];\n"; }

 private:
  ExpressionWriter writer_;
  std::string cases_;
};

void add_cases(CaseWriter& cases, unsigned seed) {
  RandomData data(seed);
  for (const Term& term : {data.formula(2), data.term(data.theme, 3), data.term(Sort::Int, 2)}) {
    Valuation values = data.valuation(term);
    if (const auto result = data.evaluate_somehow(term, values)) cases.add(term, values, *result);
  }
  RandomTerms basic(seed);
  const Term formula = basic.formula(2);
  const Valuation values = basic.valuation();
  cases.add(formula, values, evaluate(formula, values).value());
}

// UTF-16 orders these otherwise than code points do.
void add_orders_of_strings(CaseWriter& cases) {
  const std::array<std::string, 6> texts{"", "\uFF5E", "\U0001F642", "\U0001F643", "a\U00010000", "a\uE000"};
  for (const std::string& left : texts) {
    for (const std::string& right : texts) {
      const std::vector<Term> both{Term::constant(left, Sort::String), Term::constant(right, Sort::String)};
      for (const Op op : {Op::Less, Op::Set, Op::Contains})
        cases.add(Term::make(op, both), {}, evaluate(Term::make(op, both), {}).value());
    }
  }
}

}  // namespace
}  // namespace pavane::codegen

int main(int count, char** arguments) try {
  if (count != 3) return EXIT_FAILURE;
  pavane::codegen::CaseWriter cases;
  const auto first = static_cast<unsigned>(std::stoul(arguments[1]));
  const auto seeds = static_cast<unsigned>(std::stoul(arguments[2]));
  for (unsigned seed = first; seed < first + seeds; ++seed) pavane::codegen::add_cases(cases, seed);
  pavane::codegen::add_orders_of_strings(cases);
  fmt::print("{}", cases.text());
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return EXIT_FAILURE;
}
