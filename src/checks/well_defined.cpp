// Well-definedness: the index of each `xs[i]` and `m[k]` is there wherever a run evaluates it, with any payload.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "checks/context.hpp"
#include "checks/wording.hpp"
#include "semantics/transitions.hpp"

namespace pavane {
namespace {

// A use, in terms of the values at a state and of inputs that may be anything.
struct IndexQuestion {
  StateId state = 0;
  std::vector<Variable> inputs;  // the payload, if it has been bound, and then the variables of quantifiers
  std::size_t payload_size = 0;
  Indexing indexing;  // its guard includes all that the transition has required so far
};

IndexQuestion question_for(const Automaton& automaton, const IndexUse& use) {
  IndexQuestion question{automaton.initial()};
  Substitution values;
  std::vector<Term> passed;
  if (use.transition) {
    const TransitionId id = *use.transition;
    const Transition& transition = automaton.transition(id);
    const std::size_t completed = use.parts - (use.within ? 1 : 0);
    question.state = transition.source;
    for (std::size_t i = 0; i < std::min(completed, transition.iterations.size()); ++i)
      passed.push_back(
          substitute(automaton.loops()[transition.iterations[i].loop].invariant, automaton.assignments(id, i + 1)));
    values = values_after(automaton, id, use.parts);
    if (use.parts > transition.iterations.size()) {
      question.inputs = automaton.positional_payload(id);
      question.payload_size = question.inputs.size();
      if (!use.within) passed.push_back(substitute(transition.interaction->assertion, values));
    }
  }
  for (const Variable& bound : use.indexing.bound)
    values[bound.name] = Term::variable(question.inputs.emplace_back(Variable{"?" + bound.name, bound.sort}));
  question.indexing = substitute(use.indexing, values);
  passed.push_back(question.indexing.guard);
  question.indexing.guard = conjoin(passed);
  return question;
}

void show_missing_index(Context& context, const IndexUse& use, const IndexQuestion& question, const RunSearch& search,
                        Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  const Execution execution = context.execution_of(search.run, search.calls);
  Valuation values = execution.values();
  for (std::size_t i = 0; i < question.inputs.size(); ++i) values[question.inputs[i].name] = search.inputs[i];
  const auto collection = evaluate(question.indexing.collection, values, context.solver.oracle());
  const auto index = evaluate(question.indexing.index, values, context.solver.oracle());
  if (!collection || !index) throw GaveUp(kUnconfirmedRun);

  const bool list = use.indexing.collection.sort().kind == Sort::List;
  conclude(obligation, Verdict::Fails,
           fmt::format("{} can be undefined: the {} {} is not in {}", use.indexing.text, list ? "index" : "key",
                       to_string(*index), to_string(*collection)));
  show_run(obligation, "after", execution.trace(), search.calls);
  const auto payload_end = search.inputs.begin() + static_cast<std::ptrdiff_t>(question.payload_size);
  const Span& place = use.transition ? automaton.transition(*use.transition).span() : use.indexing.span;
  const auto from_payload = [&](const Variable& field) {
    return mentions(question.indexing.index, field.name) || mentions(question.indexing.collection, field.name) ||
           mentions(question.indexing.guard, field.name);
  };
  const bool elsewhere = place.file != use.indexing.span.file || place.line != use.indexing.span.line;
  if (std::any_of(question.inputs.begin(), question.inputs.begin() + (payload_end - search.inputs.begin()),
                  from_payload)) {
    obligation.notes.push_back(
        {"it is evaluated for " + with_payload(automaton, {*use.transition, {search.inputs.begin(), payload_end}}),
         elsewhere ? place : Span{}});
  } else if (elsewhere) {
    obligation.notes.push_back({"it is evaluated here", place});
  }
  for (std::size_t i = 0; i < use.indexing.bound.size(); ++i) {
    const std::string& name = use.indexing.bound[i].name;
    obligation.notes.push_back({fmt::format("with {} = {}", name.substr(0, name.find('\'')),
                                            to_string(search.inputs[question.payload_size + i]))});
  }
  if (use.indexing.bound.empty() && !elsewhere)
    obligation.notes.push_back({fmt::format("see to it first that {}: '&&', '||', '=>' and '?' guard what follows them",
                                            to_string(use.indexing.defined()))});
}

bool check_indexing(Context& context, const std::vector<const IndexUse*>& uses, Obligation& obligation) {
  bool decided = true;
  for (const IndexUse* use : uses) {
    const IndexQuestion question = question_for(context.automaton, *use);
    const Term missing = conjoin({question.indexing.guard, negate(question.indexing.defined())});
    RunSearch search = context.engine.reach(question.state, missing, question.inputs);
    if (decided || search.status == Reachability::Reachable) obligation.method = search.method;
    std::ranges::move(search.queries, std::back_inserter(obligation.queries));
    decided = decided && search.status == Reachability::Unreachable;
    if (search.status != Reachability::Reachable) continue;
    show_missing_index(context, *use, question, search, obligation);
    return true;
  }
  if (decided) accept_claim(obligation);
  return true;
}

}  // namespace

void plan_well_definedness(const Automaton& automaton, Plan& plan) {
  // A copy that `do` has made has an obligation of its own, as it has for every other kind.
  using Place = std::tuple<const SourceFile*, int, int, int, int, const CallSite*>;
  std::map<Place, std::size_t> numbers;
  std::vector<std::vector<const IndexUse*>> groups;
  for (const IndexUse& use : automaton.index_uses()) {
    const Span& at = use.indexing.span;
    const auto [entry, fresh] = numbers.try_emplace(
        {at.file.get(), at.line, at.column, at.end_line, at.end_column, at.called_from.get()}, groups.size());
    if (fresh) groups.emplace_back();
    groups[entry->second].push_back(&use);
  }
  for (std::vector<const IndexUse*>& uses : groups) {
    const Indexing& written = uses.front()->indexing;
    plan.push_back(
        {open_question(Kind::WellDefined, written.text, written.span, "",
                       written.text + " is defined wherever it is evaluated"),
         [uses = std::move(uses)](Context& context, Obligation& o) { return check_indexing(context, uses, o); }});
  }
}

}  // namespace pavane
