#include <fmt/core.h>

#include "logic/simplify.hpp"
#include "projection/plain_form.hpp"
#include "report/repair/proposals.hpp"
#include "support/limits/repair.hpp"

namespace pavane::repair {
namespace {

// What should be true after a run, and is not.
struct Requirement {
  Run run;
  Term condition;
};

Term invariants_of(const Automaton& automaton, TransitionId id) {
  std::vector<Term> parts;
  for (const Iteration& iteration : automaton.transition(id).iterations)
    parts.push_back(
        substitute(automaton.loops()[iteration.loop].invariant, automaton.assignments(id, parts.size() + 1)));
  return conjoin(parts);
}

Term is_open(const Automaton& automaton, TransitionId id) {
  return exists(automaton.positional_payload(id), automaton.guard(id));
}

std::optional<Requirement> requirement_of_property(const Automaton& automaton, const Obligation& failure, Run run) {
  if (run.empty()) return std::nullopt;
  const TransitionId last = run.back().transition;
  for (const Assert& claim : automaton.asserts()) {
    for (const Assert::Site& site : claim.sites) {
      if (claim.span.line != failure.span.line || site.transition != last) continue;
      if (site.parts > automaton.transition(last).iterations.size()) return Requirement{run, site.condition};
      run.pop_back();
      return Requirement{run, substitute(site.condition, automaton.assignments(last, site.parts))};
    }
  }
  for (const Property& property : automaton.properties()) {
    for (const EventSet::Match& match : property.first.matches) {
      if (property.name == failure.subject && property.pattern == Property::Pattern::Never && match.transition == last)
        return Requirement{run, negate(match.where)};
    }
  }
  return std::nullopt;
}

std::optional<Requirement> requirement_of(const Automaton& automaton, const Obligation& failure) {
  if (failure.evidence.empty()) return std::nullopt;
  const Trace& trace = failure.evidence[0].trace;
  Run run = run_of(automaton, trace);
  if (failure.kind == Kind::Property) return requirement_of_property(automaton, failure, std::move(run));
  if (failure.kind == Kind::TemporallySatisfiable) {
    std::vector<Term> ways;
    for (const TransitionId id :
         automaton.outgoing(run.empty() ? automaton.initial() : automaton.transition(run.back().transition).target))
      ways.push_back(is_open(automaton, id));
    return Requirement{std::move(run), disjoin(ways)};
  }
  const auto* round =
      failure.kind == Kind::Invariant && !trace.empty() ? std::get_if<LoopEvent>(&trace.back()) : nullptr;
  if (round == nullptr || !round->transition) return std::nullopt;
  if (!automaton.transition(*round->transition).interaction)
    run.erase(std::ranges::find(run.rbegin(), run.rend(), *round->transition, &Step::transition).base() - 1, run.end());
  return Requirement{std::move(run), invariants_of(automaton, *round->transition)};
}

class GuardFinder {
 public:
  GuardFinder(Workbench& bench, Solver& solver)
      : bench_(bench), automaton_(bench.automaton), solver_(solver), reasoner_(solver) {}

  // Dijkstra's weakest precondition, backwards along the run.
  void guard_against(Requirement need) {
    int distance = 0;
    for (auto step = need.run.rbegin(); step != need.run.rend(); ++step) {
      need.condition = solver_.eliminate_quantifiers(need.condition);
      if (need.condition.is_constant() || need.condition.has_quantifier() ||
          need.condition.size() > 4 * limits::repair::kGuardSize)
        return;
      if (const auto& message = automaton_.transition(step->transition).interaction) {
        add_guard(step->transition, need.condition, cost::kGuard + distance);
        if (++distance == limits::repair::kGuardedMessages) return;
        need.condition = negate(exists(message->payload, conjoin({message->assertion, negate(need.condition)})));
      }
      need.condition = substitute(need.condition, automaton_.assignments(step->transition));
    }
  }

  // Each branch may be meant for just the cases that the others leave.
  void separate_branches(StateId state) {
    const std::vector<TransitionId>& branches = automaton_.outgoing(state);
    for (const TransitionId id : branches) {
      if (!automaton_.transition(id).interaction || !automaton_.transition(id).iterations.empty()) continue;
      std::vector<Term> others;
      for (const TransitionId other : branches) {
        if (other == id) continue;
        others.push_back(is_open(automaton_, other));
        if (bench_.failure.kind == Kind::Deterministic && automaton_.label(other) == automaton_.label(id))
          add_guard(id, negate(automaton_.guard(other, automaton_.interaction(id).payload)), cost::kGuard);
      }
      replace_guard(id, solver_.eliminate_quantifiers(negate(disjoin(others))));
    }
  }

 private:
  // It stands inside quotes, so its own strings take the other kind.
  std::optional<std::string> in_words(const Term& guard, const Term& given) {
    std::vector<Term> context{given};
    for (const Loop& loop : automaton_.loops()) {
      const auto is_named = [&](const LoopParameter& p) {
        return std::ranges::count(free_variables(guard), p.variable) > 0;
      };
      if (std::ranges::any_of(loop.parameters, is_named)) context.push_back(loop.invariant);
    }
    if (guard.has_quantifier()) return std::nullopt;
    const Term plain = projection::plain_form(simplify(guard), conjoin(context), reasoner_);
    if (plain.is_constant() || plain.size() > limits::repair::kGuardSize) return std::nullopt;
    std::string text = to_string(plain);
    std::ranges::replace(text, '"', '\'');
    return text;
  }

  void add_guard(TransitionId id, const Term& guard, int cost) {
    const Outline::Message* message = bench_.outline.message_at(automaton_.interaction(id).span);
    const auto text = message == nullptr ? std::nullopt : in_words(guard, automaton_.interaction(id).assertion);
    if (!text) return;
    const auto at = [](std::uint32_t offset, std::string added) { return Edit{{offset, offset}, std::move(added)}; };
    std::vector<Edit> edits;
    if (message->form->assertions.empty()) {
      edits.push_back(
          at(message->statement.end, message->protocol != nullptr ? " @\"" + *text + "\"" : " { " + *text + " }"));
    } else {
      const ast::Expression& old = message->form->assertions.back();
      const bool is_loose = !old.parenthesised && (old.is(Op::Or) || old.is(Op::Implies) || old.is(Op::Iff) ||
                                                   old.is(Op::IfThenElse) || old.kind == ast::Expression::Binder);
      if (is_loose) edits.push_back(at(old.range.begin, "("));
      const bool needs_brackets = text->find("||") != std::string::npos;
      edits.push_back(
          at(old.range.end, fmt::format("{} && {}", is_loose ? ")" : "", needs_brackets ? "(" + *text + ")" : *text)));
    }
    bench_.propose(cost, fmt::format("send {} only if `{}`", automaton_.interaction(id).tag, *text), std::move(edits));
  }

  void replace_guard(TransitionId id, const Term& guard) {
    const Outline::Message* message = bench_.outline.message_at(automaton_.interaction(id).span);
    if (message == nullptr || message->form->assertions.size() != 1) return;
    if (const auto text = in_words(guard, {}))
      bench_.propose(cost::kOtherwise, fmt::format("send {} just when `{}`", automaton_.interaction(id).tag, *text),
                     {{message->form->assertions[0].range, *text}});
  }

  Workbench& bench_;
  const Automaton& automaton_;
  Solver& solver_;
  projection::Reasoner reasoner_;
};

}  // namespace

void propose_guards(Workbench& bench, Solver& solver) {
  GuardFinder finder(bench, solver);
  if (auto need = requirement_of(bench.automaton, bench.failure)) finder.guard_against(std::move(*need));
  const auto is_there = [&](const Span& span) {
    return span.file == bench.failure.span.file && span.line == bench.failure.span.line;
  };
  std::size_t choices = 0;
  for (StateId state = 0; state < bench.automaton.states().size(); ++state) {
    const std::vector<TransitionId>& branches = bench.automaton.outgoing(state);
    const auto opens_there = [&](TransitionId id) { return is_there(bench.automaton.transition(id).span()); };
    const bool concerned = is_there(bench.automaton.states()[state].span) || std::ranges::any_of(branches, opens_there);
    if (concerned && branches.size() > 1 && branches.size() <= limits::repair::kOtherVariables &&
        ++choices <= limits::repair::kGuardedMessages)
      finder.separate_branches(state);
  }
}

}  // namespace pavane::repair
