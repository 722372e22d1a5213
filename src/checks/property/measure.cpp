#include "checks/property/measure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "checks/property/shared_analysis.hpp"

namespace pavane::property {
namespace {

Variable measure_when_round_began(std::size_t index) { return {fmt::format("measure({})", index + 1), Sort::Int}; }

Term comes_before(const std::vector<Term>& smaller, const std::vector<Term>& larger) {
  Term later = Term::boolean(false);
  for (std::size_t i = smaller.size(); i-- > 0;)
    later = disjoin({Term::make(Op::Less, {smaller[i], larger[i]}), conjoin({equal(smaller[i], larger[i]), later})});
  return later;
}

// A recursive `do` that changes the roles goes through several copies of its loop, which share one measure.
bool shares_measure(const Loop& one, const Loop& other) {
  if (!one.span.called_from && !other.span.called_from) return &one == &other;
  const auto place = [](const Span& span) { return std::tie(span.file, span.line, span.column); };
  return one.measure.terms == other.measure.terms && place(one.measure.span) == place(other.measure.span);
}

// Makes the product remember the measure, and returns the goals of going against it.
Targets watch_measure(const Automaton& automaton, LoopId id, Monitored& product) {
  const Loop& loop = automaton.loops()[id];
  std::vector<Term> remembered;
  for (std::size_t i = 0; i < loop.measure.terms.size(); ++i)
    remembered.push_back(Term::variable(measure_when_round_began(i)));
  Targets targets;
  for (TransitionId step = 0; step < automaton.transitions().size(); ++step) {
    const std::vector<Iteration>& iterations = automaton.transition(step).iterations;
    std::vector<Term> current = remembered;
    std::vector<Term> demands;
    for (std::size_t part = 0; part < iterations.size(); ++part) {
      if (!shares_measure(loop, automaton.loops()[iterations[part].loop])) continue;
      const bool own = iterations[part].loop == id;
      std::vector<Term> next;
      for (const Term& term : loop.measure.terms) {
        next.push_back(substitute(term, automaton.assignments(step, part + 1)));
        if (own) demands.push_back(Term::make(Op::GreaterEqual, {next.back(), Term::integer(0)}));
      }
      if (own && iterations[part].again) demands.push_back(comes_before(next, current));
      current = std::move(next);
    }
    if (current == remembered) continue;
    Edge& edge = product.system.edges[step];
    for (std::size_t i = 0; i < current.size(); ++i) edge.updates.push_back({measure_when_round_began(i), current[i]});
    if (!demands.empty())
      targets.add({edge.source, edge.inputs, conjoin({edge.guard, negate(conjoin(demands))})}, step);
  }
  // Only the loop's own iterations enter its head.
  for (std::size_t i = 0; loop.head && i < remembered.size(); ++i) {
    Term& known = product.system.places[*loop.head].known;
    known = conjoin({known, equal(remembered[i], loop.measure.terms[i])});
  }
  return targets;
}

std::string in_words(const std::vector<Integer>& measure) {
  std::vector<std::string> numbers;
  numbers.reserve(measure.size());
  for (const Integer& number : measure) numbers.push_back(number.get_str());
  return numbers.size() == 1 ? numbers[0] : fmt::format("({})", fmt::join(numbers, ", "));
}

// Follows the run with the evaluator alone.
void show_broken_measure(Context& context, LoopId id, const Run& run, Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const Loop& loop = automaton.loops()[id];
  Execution execution(automaton, context.solver.oracle());
  std::vector<Integer> last;
  for (const Step& step : run) {
    const std::vector<Iteration>& iterations = automaton.transition(step.transition).iterations;
    execution.learn(step.calls);
    for (std::size_t part = 0; part < iterations.size() && obligation.verdict != Verdict::Fails; ++part) {
      if (!shares_measure(loop, automaton.loops()[iterations[part].loop])) continue;
      std::vector<Integer> now;
      for (const Term& term : loop.measure.terms) {
        const Term at_source = substitute(term, automaton.assignments(step.transition, part + 1));
        const auto value = evaluate(at_source, execution.values(), context.solver.oracle());
        if (!value) throw GaveUp(kUnconfirmedRun);
        now.push_back(std::get<Integer>(*value));
      }
      const bool negative = std::ranges::any_of(now, [](const Integer& number) { return number < 0; });
      const bool falls = std::lexicographical_compare(now.begin(), now.end(), last.begin(), last.end());
      if (iterations[part].loop == id && (negative || (iterations[part].again && !falls))) {
        conclude(obligation, Verdict::Fails,
                 fmt::format("the measure of {} {}", loop.name, negative ? "can be below 0" : "does not always fall"));
        const std::string change =
            iterations[part].again ? fmt::format("goes from {} to", in_words(last)) : "starts at";
        obligation.notes.push_back(
            {fmt::format("here {} {} {}", loop.measure.text, change, in_words(now)), iterations[part].span});
      }
      last = std::move(now);
    }
    if (execution.take(step) != Execution::Outcome::Taken) break;
    if (obligation.verdict == Verdict::Fails) return show_run(obligation, "after", execution.trace(), step.calls);
  }
  throw GaveUp(kUnconfirmedRun);
}

}  // namespace

void check_measure(Context& context, LoopId loop, Obligation& obligation) {
  Monitored product = context.shared_analysis().automaton_alone();
  const Targets targets = watch_measure(context.automaton, loop, product);
  Finding finding = Engine(product.system, context.solver, context.record_queries).reach(targets.goals);
  if (found_bad_run(obligation, finding))
    show_broken_measure(context, loop, witness_of(context.automaton, product, targets, finding).run, obligation);
}

}  // namespace pavane::property
