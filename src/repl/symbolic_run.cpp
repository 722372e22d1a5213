#include "repl/symbolic_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "logic/guess.hpp"
#include "logic/simplify.hpp"

namespace pavane::repl {
namespace {

Value shown_value(const Term& term) { return term.is_constant() ? term.value() : OpaqueValue{brief(term)}; }

}  // namespace

Term all_of(const std::vector<Fact>& facts) {
  std::vector<Term> formulas(facts.size());
  std::ranges::transform(facts, formulas.begin(), &Fact::formula);
  return conjoin(formulas);
}

std::optional<Value> value_in(const Valuation& model, const Term& term, Solver& solver) {
  Valuation values;
  values.calls = model.calls;
  for (const Variable& symbol : free_variables(term)) {
    const auto given = model.find(symbol.name);
    values.emplace(symbol.name, given == model.end() ? default_value(symbol.sort) : given->second);
  }
  const Oracle oracle = solver.oracle();
  return evaluate_choosing(term, values, any_result(values.calls, oracle), oracle);
}

bool is_open_value_of(std::string_view name, const Term& value) {
  return value.is_variable() && value.name().substr(0, value.name().find('@')) == name;
}

std::string brief(const Term& term) {
  constexpr std::size_t kLargestShown = 40;
  return term.size() > kLargestShown ? "…" : to_string(term);
}

SymbolicRun::SymbolicRun(std::shared_ptr<const Automaton> automaton, Solver& solver)
    : automaton_(std::move(automaton)) {
  if (!automaton_) return;
  state_ = automaton_->initial();
  take_iterations(solver);
}

Term SymbolicRun::meaning(const Term& written, const Substitution& newer) const {
  const Term term = substitute(written, [&](const Variable& variable) -> std::optional<Term> {
    const auto changed = newer.find(variable.name);
    return changed == newer.end() ? values_.at(variable.name) : changed->second;
  });
  return simplify(term);
}

std::vector<Fact> SymbolicRun::facts_of(const Term& written, const std::string& origin,
                                        const Substitution& newer) const {
  std::vector<Fact> facts;
  for (const Term& part : conjuncts(written)) {
    Fact fact{meaning(part, newer), part, {}, origin};
    if (fact.formula.is_true()) continue;
    for (const Variable& read : free_variables(part)) fact.values[read.name] = meaning(Term::variable(read), newer);
    facts.push_back(std::move(fact));
  }
  return facts;
}

Term SymbolicRun::fresh_symbol(const Variable& variable, Effect& effect) const {
  std::string name = variable.name;
  while (symbols_.contains(name)) name += '\'';
  effect.symbols.insert(name);
  return Term::variable({name, variable.sort});
}

SymbolicRun::Effect SymbolicRun::effect_of(const Send& send) const {
  const Transition& transition = automaton_->transition(send.transition);
  Effect effect;
  const auto require = [&](const Term& formula, const std::string& origin) {
    std::ranges::move(facts_of(formula, origin, effect.bindings), std::back_inserter(effect.facts));
  };
  for (const Iteration& iteration : transition.iterations) {
    const Loop& loop = automaton_->loops()[iteration.loop];
    const Substitution before = effect.bindings;
    LoopEvent event{loop.name, {}, iteration.span, send.transition};
    for (std::size_t i = 0; i < loop.parameters.size(); ++i) {
      const std::string& name = loop.parameters[i].variable.name;
      event.parameters.push_back({name, shown_value(effect.bindings[name] = meaning(iteration.arguments[i], before))});
    }
    if (loop.is_shown()) effect.events.emplace_back(std::move(event));
    require(loop.invariant, fmt::format("the invariant of {}, line {}", loop.name, loop.span.line));
  }
  if (!transition.interaction) return effect;
  const Interaction& message = *transition.interaction;
  Step shown{send.transition, {}};
  for (std::size_t i = 0; i < message.payload.size(); ++i) {
    const Variable& variable = message.payload[i];
    std::optional<Term> value = i < send.arguments.size() ? send.arguments[i] : std::nullopt;
    if (variable.sort == Sort::Unit) value = Term::constant(UnitValue{}, Sort::Unit);
    // A later round may bind the name again, so an open value has the number of its step, as in x@3.
    const Variable numbered{fmt::format("{}@{}", variable.name, length_ + 1), variable.sort};
    effect.payload.push_back(value ? meaning(*value) : fresh_symbol(numbered, effect));
    shown.payload.push_back(value ? shown_value(effect.payload.back()) : OpaqueValue{"?"});
    effect.bindings[variable.name] = effect.payload.back();
  }
  effect.events.emplace_back(message_event(*automaton_, shown));
  require(message.assertion, fmt::format("{} in step {}, line {}", message.tag.empty() ? "()" : message.tag,
                                         length_ + 1, message.span.line));
  return effect;
}

SymbolicRun::Effect SymbolicRun::effect_of(const Action& action) const {
  if (const auto* send = std::get_if<Send>(&action)) return effect_of(*send);
  if (const auto* assumption = std::get_if<Assumption>(&action)) return {facts_of(assumption->formula, "assumed")};
  const auto& declaration = std::get<Declaration>(action);
  Effect effect;
  for (const Variable& variable : declaration.variables)
    effect.bindings[variable.name] = fresh_symbol(variable, effect);
  effect.facts = facts_of(declaration.assertion, "declared", effect.bindings);
  return effect;
}

Answer SymbolicRun::solve(const Term& formula, Solver& solver) const {
  const Term whole = conjoin({all_of(facts_), formula});
  Answer answer = solver.check(whole);
  solver.deadline().throw_if_passed();
  if (answer.model && holds(whole, *answer.model, solver.oracle()) != true) {
    return {.reason = "values were found, but could not be confirmed by evaluating them"};
  }
  return answer;
}

std::vector<Fact> SymbolicRun::conflict(const std::vector<Fact>& more, Solver& solver) const {
  const auto plainly_false = std::ranges::find_if(more, [](const Fact& fact) { return fact.formula.is_false(); });
  if (plainly_false != more.end()) return {*plainly_false};
  std::vector<Fact> all = facts_;
  all.insert(all.end(), more.begin(), more.end());
  std::vector<Term> parts(all.size());
  std::ranges::transform(all, parts.begin(), &Fact::formula);
  std::vector<std::size_t> indices = solver.conflict(parts);
  std::ranges::sort(indices);
  std::vector<Fact> few;
  few.reserve(indices.size());
  for (const std::size_t index : indices) few.push_back(all[index]);
  return few;
}

SymbolicRun::Attempt SymbolicRun::attempt(const Effect& effect, Solver& solver) const {
  solver.deadline().throw_if_passed();
  if (effect.facts.empty()) return {};
  const Answer answer = solve(all_of(effect.facts), solver);
  return {answer.status, answer.unsat() ? conflict(effect.facts, solver) : std::vector<Fact>(), answer.reason};
}

void SymbolicRun::commit(Effect effect, std::optional<TransitionId> transition) {
  std::ranges::move(effect.facts, std::back_inserter(facts_));
  std::ranges::move(effect.events, std::back_inserter(shown_));
  symbols_.merge(effect.symbols);
  for (auto& [name, value] : effect.bindings) values_[name] = std::move(value);
  if (!transition) return;
  steps_.push_back({*transition, std::move(effect.payload)});
  state_ = automaton_->transition(*transition).target;
}

void SymbolicRun::take_iterations(Solver& solver) {
  while (automaton_->outgoing(state_).size() == 1) {
    const TransitionId id = automaton_->outgoing(state_).front();
    if (automaton_->transition(id).interaction) return;
    Effect effect = effect_of(Send{id, {}});
    const Attempt kept = attempt(effect, solver);
    if (kept.status == Satisfiability::Unsat) {
      breach_ = kept.conflict;
      std::ranges::move(effect.events, std::back_inserter(shown_));
      steps_.push_back({id, {}});
      return;
    }
    for (const Fact& fact : effect.facts) {
      if (!solve(negate(fact.formula), solver).unsat()) narrowing_.push_back(fact);
    }
    commit(std::move(effect), id);
  }
}

SymbolicRun::Attempt SymbolicRun::perform(const Action& action, Solver& solver) {
  Effect effect = effect_of(action);
  Attempt result = attempt(effect, solver);
  if (result.status == Satisfiability::Unsat) return result;
  actions_.push_back(action);
  narrowing_.clear();
  const auto* send = std::get_if<Send>(&action);
  commit(std::move(effect), send != nullptr ? std::optional(send->transition) : std::nullopt);
  if (send != nullptr) {
    ++length_;
    take_iterations(solver);
  }
  return result;
}

std::optional<Trace> SymbolicRun::instance(const Valuation& model, Solver& solver) const {
  Execution execution(*automaton_, solver.oracle());
  execution.learn(model.calls);
  for (const SymbolicStep& symbolic : steps_) {
    Step step{symbolic.transition, {}};
    for (const Term& term : symbolic.payload) {
      auto value = value_in(model, term, solver);
      if (!value) return std::nullopt;
      step.payload.push_back(std::move(*value));
    }
    const bool breaks = !breach_.empty() && &symbolic == &steps_.back();
    if (execution.take(step) != (breaks ? Execution::Outcome::InvariantBroken : Execution::Outcome::Taken)) {
      return std::nullopt;
    }
  }
  return execution.trace();
}

}  // namespace pavane::repl
