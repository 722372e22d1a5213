// The result type of a function with no body is assumed. If no value has it for some arguments, then no run that passes
// those is ever looked at, and a `holds` says less than it seems to.
#include <fmt/format.h>

#include "automaton/variable_uses.hpp"
#include "checks/context.hpp"
#include "solver/engine/symbolic_step.hpp"

namespace pavane {
namespace {

void check_result_type(Context& context, const Function& function, Obligation& obligation) {
  const Term has_no_result = negate(exists({function.result_variable()}, function.guarantee));
  const Answer answer = context.solver.check(has_no_result);
  obligation.method = "from its declaration";
  if (answer.unsat()) {
    if (context.record_queries) obligation.queries.push_back({"some arguments leave no result", {has_no_result}});
    return accept_claim(obligation);
  }
  if (!answer.model) throw GaveUp(answer.reason.empty() ? "no arguments could be found to show it" : answer.reason);
  std::vector<std::string> arguments;
  for (const Value& value : values_in(*answer.model, function.parameters)) arguments.push_back(to_string(value));
  conclude(obligation, Verdict::Fails,
           fmt::format("no value fits the result type of {}({}), so no run with such a call is checked", function.name,
                       fmt::join(arguments, ", ")));
  obligation.notes.push_back({"put the condition on the arguments in the type, as in int{n > 0 => 0 <= it < n}"});
}

}  // namespace

void plan_result_types(const Automaton& automaton, Plan& plan) {
  for (const auto& [name, function] : functions_without_body(automaton)) {
    if (function->guarantee.is_true()) continue;
    plan.push_back({open_question(Kind::Vacuity, "function " + name, automaton.span(), "",
                                  fmt::format("some value fits the result type of {}, for any arguments", name)),
                    [function = function](Context& context, Obligation& obligation) {
                      check_result_type(context, *function, obligation);
                      return true;
                    }});
  }
}

}  // namespace pavane
