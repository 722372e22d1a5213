#include "solver/engine/accelerator.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/eliminate.hpp"
#include "logic/guess.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/counting.hpp"
#include "solver/engine/explorer.hpp"
#include "solver/engine/symbolic_step.hpp"
#include "support/budget.hpp"
#include "support/limits/engine.hpp"

namespace pavane {
namespace {

std::vector<std::vector<EdgeId>> simple_cycles(const FlowGraph& graph, Location head) {
  std::vector<std::vector<EdgeId>> cycles;
  std::vector<EdgeId> path;
  std::unordered_set<Location> on_path;
  std::size_t steps = 0;
  const auto walk = [&](const auto& self, Location at) -> void {
    for (const EdgeId id : graph.outgoing(at)) {
      const Location next = graph.edge(id).target;
      if (++steps > limits::engine::kCycleSearchSteps || cycles.size() == limits::engine::kCycles) return;
      if (graph.component(next) != graph.component(head) || !on_path.insert(next).second) continue;
      path.push_back(id);
      if (next == head) {
        cycles.push_back(path);
      } else {
        self(self, next);
      }
      path.pop_back();
      on_path.erase(next);
    }
  };
  walk(walk, head);
  return cycles;
}

// One trip round a cycle, in terms of the values as it begins. Its inputs will be the same in every round.
struct Round {
  std::vector<Variable> inputs;
  Term guard;
  Substitution after;
  std::vector<Accelerator::Leg> legs;

  void fix(const Variable& input, const Term& value) {
    const Substitution fixed{{input.name, value}};
    guard = simplify(substitute(guard, fixed));
    for (auto& [name, term] : after) term = simplify(substitute(term, fixed));
    for (Accelerator::Leg& leg : legs) {
      for (Term& term : leg.inputs) term = substitute(term, fixed);
    }
    std::erase(inputs, Variable(input));
  }

  // In the case where `condition` makes a part of its terms equal to `value`.
  Round where(const Term& condition, const Term& part, const Term& value) const {
    const auto replaced = [&](const Term& term) {
      return simplify(rewrite(term, [&](const Term& inner) { return inner == part ? value : inner; }));
    };
    Round narrower = *this;
    narrower.guard = replaced(conjoin({guard, condition}));
    for (auto& [name, term] : narrower.after) term = replaced(term);
    return narrower;
  }

  // An input that the guard ties to the variable which it replaces, as a later time is to the last, becomes a step.
  void turn_inputs_into_steps() {
    for (const Variable& input : std::vector(inputs)) {
      const auto stored = std::ranges::find(after, Term::variable(input), &Substitution::value_type::second);
      const auto ties = [&](const Term& part) { return mentions(part, input.name) && mentions(part, stored->first); };
      if (!input.sort.numeric() || stored == after.end() || std::ranges::none_of(conjuncts(guard), ties)) continue;
      const Term step = version_of(input, "step");
      fix(input, Term::make(Op::Add, {Term::variable({stored->first, input.sort}), step}));
      inputs.push_back(step.as_variable());
    }
  }

  // An input that an equation defines may differ from round to round.
  void fix_defined_inputs() {
    for (const Variable& input : std::vector(inputs)) {
      for (const Term& part : conjuncts(guard)) {
        const auto value = solve_for(input, part);
        // A length stays an input of its own, so that it can be the size of a step.
        if (!value || has_subterm(*value, [](const Term& t) { return t.op() == Op::Length; })) continue;
        fix(input, *value);
        break;
      }
    }
  }
};

std::optional<Round> compose_round(const FlowGraph& graph, const std::vector<EdgeId>& cycle) {
  Round round;
  std::vector<Term> guards;
  for (const EdgeId id : cycle) {
    const Edge& edge = graph.edge(id);
    Substitution values = round.after;
    round.legs.push_back({id, {}});
    for (const Variable& input : rename_inputs(edge.inputs, "leg" + std::to_string(guards.size()), values)) {
      round.inputs.push_back(input);
      round.legs.back().inputs.push_back(Term::variable(input));
    }
    guards.push_back(substitute(edge.guard, values));
    for (const auto& [variable, value] : edge.updates) {
      if ((round.after[variable.name] = simplify(substitute(value, values))).size() > limits::engine::kRoundValueSize)
        return std::nullopt;
    }
    std::erase_if(round.after, [&](const auto& entry) {
      return !graph.is_live(edge.target, {entry.first, entry.second.sort()});
    });
  }
  round.guard = simplify(conjoin(guards));
  round.fix_defined_inputs();
  round.turn_inputs_into_steps();
  const auto calls = [](const auto& entry) { return entry.second.has_uninterpreted_call(); };
  if (round.guard.has_uninterpreted_call() || std::ranges::any_of(round.after, calls)) return std::nullopt;
  return round;
}

// What a round adds to a variable, if it adds to it at all.
std::optional<Linear> increment_of(const std::string& name, const Term& after) {
  if (!after.sort().numeric() || !mentions(after, name)) return std::nullopt;
  Linear added = Linear::of(after);
  added.add(Linear::of(Term::variable({name, after.sort()})), -1);
  return added;
}

// Cases of a round in which one thing that keeps a variable from counting is gone: a conditional, a remainder that
// does not wrap, or an input that is the size of a step. Nothing if there is no such thing.
std::optional<std::vector<Round>> plainer_cases(const Round& round) {
  for (const auto& [name, after] : round.after) {
    const Linear added = increment_of(name, after).value_or(Linear());
    for (const Summand& summand : added.summands) {
      const Term& atom = summand.atom;
      std::vector<Round> cases;
      if (atom.op() == Op::IfThenElse) {
        cases = {round.where(atom[0], atom, atom[1]), round.where(negate(atom[0]), atom, atom[2])};
      } else if (atom.op() == Op::Modulo && atom[1].is_constant()) {
        // Simplifying writes x - 1 as x + modulus - 1.
        for (const Term& rest : {atom[0], Term::make(Op::Subtract, {atom[0], atom[1]})}) {
          const Term fits =
              conjoin({Term::make(Op::GreaterEqual, {rest, Term::integer(0)}), Term::make(Op::Less, {rest, atom[1]})});
          cases.push_back(round.where(fits, atom, rest));
        }
      } else if (atom.is_variable() && std::ranges::count(round.inputs, atom.as_variable()) > 0) {
        for (const Value& size : likely_values(atom.as_variable(), round.guard, limits::engine::kStepSizes).values)
          cases.emplace_back(round).fix(atom.as_variable(), Term::constant(size, atom.sort()));
      } else {
        continue;
      }
      return cases;
    }
  }
  return std::nullopt;
}

void add_variants(const Round& round, std::vector<Round>& variants, Budget& budget) {
  if (round.guard.is_false() || variants.size() == limits::engine::kVariantsOfACycle || !budget.try_spend()) return;
  const auto cases = plainer_cases(round);
  if (!cases) return variants.push_back(round);
  for (const Round& plainer : *cases) add_variants(plainer, variants, budget);
}

std::optional<Edge> shortcut_for(Location head, const Round& round) {
  std::map<std::string, Rational> steps;
  for (const auto& [name, after] : round.after) {
    const auto added = increment_of(name, after);
    if (added && added->summands.empty()) steps[name] = added->constant;
  }
  const Term rounds = Term::variable({"?rounds", Sort::Int});
  Edge edge{head, head, {rounds.as_variable()}};
  std::vector<Counter> counters;
  std::vector<Term> each_round{round.guard};
  for (const auto& [name, after] : round.after) {
    // A variable that is set from counters moves with them, and any other must have settled on its value already.
    Rational step = 0;
    for (const Summand& s : after.sort().numeric() ? Linear::of(after).summands : std::vector<Summand>()) {
      if (s.atom.is_variable() && steps.contains(s.atom.name())) step += s.factor * steps.at(s.atom.name());
    }
    Counter counter{Term::variable({name, after.sort()}), {Bound{step}, Bound{step}}};
    each_round.push_back(equal(step == 0 ? counter.start : counter.after_rounds(Term::integer(1), step), after));
    if (step == 0) continue;
    counter.end = simplify(counter.after_rounds(rounds, step));
    edge.updates.push_back({counter.start.as_variable(), counter.end});
    counters.push_back(std::move(counter));
  }
  const auto guard =
      counters.empty() ? std::nullopt : in_rounds(rounds, counters, simplify(conjoin(each_round)), Gaps::Avoid);
  if (!guard || (edge.guard = simplify(*guard)).is_false()) return std::nullopt;
  // A round that cannot follow itself, as when it flips a flag, is no shortcut.
  if (simplify(substitute(edge.guard, Substitution{{rounds.name(), Term::integer(2)}})).is_false()) return std::nullopt;
  edge.inputs.insert(edge.inputs.end(), round.inputs.begin(), round.inputs.end());
  return edge;
}

}  // namespace

const std::vector<EdgeId>& Accelerator::shortcuts(Location head) {
  const auto [entry, fresh] = by_head_.try_emplace(head);
  std::vector<EdgeId>& added = entry->second;
  if (!fresh || !graph_.is_head(head) || graph_.live(head).empty()) return added;
  std::vector<std::vector<EdgeId>> others = simple_cycles(graph_, head);
  std::erase_if(others, [&](const std::vector<EdgeId>& cycle) { return add_shortcuts(head, cycle, added); });
  if (others.size() > limits::engine::kPairedCycles) others.resize(limits::engine::kPairedCycles);
  const auto add_in_turn = [&](const std::vector<std::size_t>& turns) {
    std::vector<EdgeId> cycle;
    for (const std::size_t turn : turns) cycle.insert(cycle.end(), others[turn].begin(), others[turn].end());
    add_shortcuts(head, cycle, added);
  };
  for (std::size_t first = 0; first < others.size(); ++first) {
    for (std::size_t second = first; second < others.size(); ++second) add_in_turn({first, second});
  }
  if (others.size() == 3) add_in_turn({0, 1, 2});
  return added;
}

bool Accelerator::add_shortcuts(Location head, const std::vector<EdgeId>& cycle, std::vector<EdgeId>& added) {
  const std::size_t before = added.size();
  std::vector<Round> rounds;
  Budget cases(limits::engine::kVariantsOfACycle * limits::engine::kStepSizes, {});
  if (const auto round = compose_round(graph_, cycle)) add_variants(*round, rounds, cases);
  for (Round& round : rounds) {
    if (auto edge = shortcut_for(head, round)) {
      added.push_back(graph_.add_unlisted_edge(std::move(*edge)));
      legs_[added.back()] = std::move(round.legs);
    }
  }
  return added.size() > before;
}

Integer Accelerator::length(const Move& move) const {
  const auto legs = legs_.find(move.edge);
  return legs == legs_.end() ? Integer(1) : Integer(std::get<Integer>(move.inputs[0]) * legs->second.size());
}

bool Accelerator::spell_out(const Move& move, Valuation values, Solver& solver, std::vector<Move>& moves,
                            std::vector<Fold>* folds) const {
  const auto legs = legs_.find(move.edge);
  if (legs == legs_.end()) {
    moves.push_back(move);
    return true;
  }
  const std::vector<Variable>& inputs = graph_.edge(move.edge).inputs;
  // The first round may begin unlike the others, and the next two show how the values change.
  constexpr int kRoundsBeforeFold = 3;
  const auto& rounds = std::get<Integer>(move.inputs[0]);
  for (Integer left = rounds; left > 0; --left) {
    if (folds != nullptr && left == rounds - kRoundsBeforeFold && left > limits::engine::kShortRun) {
      Move skip = move;
      skip.inputs[0] = folds->emplace_back(Fold{moves.size(), legs->second.size(), left - 1}).times;
      bool decided = true;
      auto after = values_after(graph_, skip, std::move(values), solver, decided);
      if (!after) return false;
      values = std::move(*after);
      left = 1;
    }
    solver.deadline().throw_if_passed();
    Valuation at_start = values;
    for (std::size_t i = 0; i < inputs.size(); ++i) at_start[inputs[i].name] = move.inputs[i];
    for (const Leg& leg : legs->second) {
      moves.push_back({leg.edge, {}});
      for (const Term& input : leg.inputs) {
        auto value = value_in_run(input, at_start, solver);
        if (!value) return false;
        moves.back().inputs.push_back(std::move(*value));
      }
      bool decided = true;
      auto after = values_after(graph_, moves.back(), std::move(values), solver, decided);
      if (!after) return false;
      values = std::move(*after);
    }
  }
  return true;
}

}  // namespace pavane
