#include "solver/engine/accelerator.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/eliminate.hpp"
#include "logic/guess.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/explorer.hpp"
#include "solver/engine/symbolic_step.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostCycles = 12;
constexpr std::size_t kMostCycleSearchSteps = 5000;
constexpr std::size_t kMostStepSizes = 4;
constexpr std::size_t kLargestRoundValue = 200;

std::vector<std::vector<EdgeId>> simple_cycles(const FlowGraph& graph, Location head) {
  std::vector<std::vector<EdgeId>> cycles;
  std::vector<EdgeId> path;
  std::unordered_set<Location> on_path;
  std::size_t steps = 0;
  const auto walk = [&](const auto& self, Location at) -> void {
    for (const EdgeId id : graph.outgoing(at)) {
      const Location next = graph.edge(id).target;
      if (++steps > kMostCycleSearchSteps || cycles.size() == kMostCycles) return;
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
      if ((round.after[variable.name] = simplify(substitute(value, values))).size() > kLargestRoundValue)
        return std::nullopt;
    }
    std::erase_if(round.after, [&](const auto& entry) {
      return !graph.is_live(edge.target, {entry.first, entry.second.sort()});
    });
  }
  round.guard = simplify(conjoin(guards));
  round.fix_defined_inputs();
  return round;
}

// What a round adds to a variable, if it adds to it at all.
std::optional<Linear> increment_of(const std::string& name, const Term& after) {
  if (!after.sort().numeric() || !mentions(after, name)) return std::nullopt;
  Linear added = Linear::of(after);
  added.add(Linear::of(Term::variable({name, after.sort()})), -1);
  return added;
}

// Where an input is the size of a step, the round is tried with a few sizes.
void with_constant_steps(const Round& round, std::vector<Round>& rounds) {
  for (const auto& [name, after] : round.after) {
    const auto added = increment_of(name, after);
    const auto size = std::ranges::find_if(
        round.inputs, [&](const Variable& v) { return added && added->factor_of(Term::variable(v)) != 0; });
    if (size == round.inputs.end()) continue;
    for (const Value& value : likely_values(*size, round.guard, kMostStepSizes).values) {
      Round fixed = round;
      fixed.fix(*size, Term::constant(value, size->sort));
      if (rounds.size() < 2 * kMostStepSizes && !fixed.guard.is_false()) with_constant_steps(fixed, rounds);
    }
    return;
  }
  rounds.push_back(round);
}

// The values move along a line, so a bound that holds in the first round and the last holds in all between.
class Line {
 public:
  void add(const Term& variable, const Rational& step, const Term& rounds) {
    const auto after = [&](const Term& count) {
      return simplify(
          Term::make(Op::Add, {variable, Term::make(Op::Multiply, {number(step, variable.sort()), count})}));
    };
    next_[variable.name()] = after(Term::integer(1));
    last_[variable.name()] = after(Term::make(Op::Subtract, {rounds, Term::integer(1)}));
    updates.push_back({variable.as_variable(), after(rounds)});
  }

  // Implies that a simplified formula is true in every round.
  Term throughout(const Term& formula) const {
    if (simplify(substitute(formula, next_)) == formula) return formula;
    std::vector<Term> parts;
    if (formula.op() == Op::And || formula.op() == Op::Or) {
      for (const Term& part : formula.arguments()) parts.push_back(throughout(part));
      return Term::make(formula.op(), std::move(parts));
    }
    const auto constraint = Constraint::of(formula);
    const auto curved = [&](const Summand& s) { return !s.atom.is_variable() && substitute(s.atom, next_) != s.atom; };
    if (!constraint || std::ranges::any_of(constraint->sum.summands, curved)) return Term::boolean(false);
    for (const Interval& interval : constraint->range.intervals()) {
      const Term within = Constraint{constraint->sum, Range({interval}, constraint->range.integral())}.to_term();
      parts.push_back(conjoin({within, substitute(within, last_)}));
    }
    return disjoin(parts);
  }

  std::vector<Assignment> updates;

 private:
  Substitution next_;
  Substitution last_;
};

std::optional<Edge> shortcut_for(Location head, const Round& round) {
  const Term rounds = Term::variable({"?rounds", Sort::Int});
  Line line;
  std::vector<Term> each_round{round.guard};
  for (const auto& [name, after] : round.after) {
    const Term variable = Term::variable({name, after.sort()});
    const auto added = increment_of(name, after);
    if (added && added->summands.empty() && added->constant != 0) {
      line.add(variable, added->constant, rounds);
    } else {
      each_round.push_back(equal(variable, after));  // it must have settled on its value already
    }
  }
  if (line.updates.empty()) return std::nullopt;
  const Term repeats = Term::make(Op::Greater, {rounds, Term::integer(0)});
  Edge edge{head,
            head,
            {rounds.as_variable()},
            simplify(conjoin({repeats, line.throughout(simplify(conjoin(each_round)))})),
            line.updates};
  edge.inputs.insert(edge.inputs.end(), round.inputs.begin(), round.inputs.end());
  return edge.guard.is_false() ? std::nullopt : std::optional(edge);
}

}  // namespace

const std::vector<EdgeId>& Accelerator::shortcuts(Location head) {
  const auto [entry, fresh] = by_head_.try_emplace(head);
  if (fresh && graph_.is_head(head) && !graph_.live(head).empty()) {
    for (const auto& cycle : simple_cycles(graph_, head)) add_shortcuts(head, cycle, entry->second);
  }
  return entry->second;
}

void Accelerator::add_shortcuts(Location head, const std::vector<EdgeId>& cycle, std::vector<EdgeId>& added) {
  std::vector<Round> rounds;
  if (const auto round = compose_round(graph_, cycle)) with_constant_steps(*round, rounds);
  for (Round& round : rounds) {
    if (auto edge = shortcut_for(head, round)) {
      added.push_back(graph_.add_unlisted_edge(std::move(*edge)));
      legs_[added.back()] = std::move(round.legs);
    }
  }
}

Integer Accelerator::length(const Move& move) const {
  const auto legs = legs_.find(move.edge);
  return legs == legs_.end() ? Integer(1) : Integer(std::get<Integer>(move.inputs[0]) * legs->second.size());
}

bool Accelerator::spell_out(const Move& move, Valuation values, const Oracle& oracle, std::vector<Move>& moves) const {
  const auto legs = legs_.find(move.edge);
  if (legs == legs_.end()) {
    moves.push_back(move);
    return true;
  }
  const std::vector<Variable>& inputs = graph_.edge(move.edge).inputs;
  for (Integer left = std::get<Integer>(move.inputs[0]); left > 0; --left) {
    Valuation at_start = values;
    for (std::size_t i = 0; i < inputs.size(); ++i) at_start[inputs[i].name] = move.inputs[i];
    for (const Leg& leg : legs->second) {
      moves.push_back({leg.edge, {}});
      for (const Term& input : leg.inputs) {
        auto value = evaluate(input, at_start, oracle);
        if (!value) return false;
        moves.back().inputs.push_back(std::move(*value));
      }
      bool decided = true;
      auto after = values_after(graph_, moves.back(), std::move(values), oracle, decided);
      if (!after) return false;
      values = std::move(*after);
    }
  }
  return true;
}

}  // namespace pavane
