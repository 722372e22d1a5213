#include "semantics/simulation/targets.hpp"

#include <algorithm>
#include <map>

#include "logic/linear.hpp"

namespace pavane {

std::vector<std::vector<TransitionId>> written_messages(const Automaton& automaton) {
  std::map<std::tuple<std::string, int, int, LabelId>, std::vector<TransitionId>> copies;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (!automaton.transition(id).interaction) continue;
    const Span& span = automaton.interaction(id).span;
    copies[{span.file ? span.file->path() : "", span.line, span.column, automaton.label(id)}].push_back(id);
  }
  std::vector<std::vector<TransitionId>> messages;
  messages.reserve(copies.size());
  for (auto& [place, ids] : copies) messages.push_back(std::move(ids));
  return messages;
}

Boundaries boundaries_of(const Term& comparison) {
  if (!comparison.is_comparison() || !comparison[0].sort().numeric()) return {};
  const Sort& sort = comparison[0].sort();
  // A real has no neighbour, so a small step stands for one.
  const Rational step = sort.kind == Sort::Int ? Rational(1) : Rational(1, 1000);
  const bool flipped = comparison[0].is_constant();
  const Term& subject = comparison[flipped ? 1 : 0];
  const Term& limit = comparison[flipped ? 0 : 1];
  const auto [below, same, above] = outcomes(flipped ? mirrored(comparison.op()) : comparison.op());
  Boundaries boundaries;
  const auto add = [&](bool truth, int side) {
    const Term moved = limit.is_constant() && limit.name().empty()
                           ? number(as_rational(limit.value()) + side * step, sort)
                           : Term::make(side < 0 ? Op::Subtract : Op::Add, {limit, number(step, sort)});
    (truth ? boundaries.inside : boundaries.outside)
        .push_back(Term::make(Op::Equal, {subject, side == 0 ? limit : moved}));
  };
  if (below != same) add(below, -1);
  add(same, 0);
  if (above != same) add(above, 1);
  return boundaries;
}

std::optional<Execution> followed(const Automaton& automaton, const RunSearch& search, Solver& solver,
                                  const std::function<void(const Execution&, const Step&)>& on_taken) {
  const bool folded = std::ranges::any_of(search.run, [](const Step& step) { return step.repeat.has_value(); });
  if (search.status != Reachability::Reachable || folded) return std::nullopt;
  Execution run(automaton, solver.oracle());
  if (!run.learn(search.calls)) return std::nullopt;
  for (const Step& step : search.run) {
    if (run.take(step) != Execution::Outcome::Taken) return std::nullopt;
    if (on_taken) on_taken(run, step);
  }
  return run;
}

}  // namespace pavane
