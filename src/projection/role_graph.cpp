#include "projection/role_graph.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "projection/reasoner.hpp"
#include "semantics/finality.hpp"
#include "solver/protocol_engine.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

Term over_globals(const Term& written) {
  return renamed(
      written, [](const Variable& variable) { return !is_payload(variable); }, global_symbol);
}

Edge edge_as_seen(const Automaton& automaton, TransitionId id, RoleId role, const std::vector<Term>& invariants) {
  const Transition& transition = automaton.transition(id);
  Edge edge = edge_for(automaton, id);
  Substitution unseen;
  for (std::size_t i = 0; i < edge.inputs.size() && !transition.involves(role); ++i) {
    const Variable passing = passing_symbol(transition.interaction->payload[i]);
    unseen[edge.inputs[i].name] = Term::variable(passing);
    edge.inputs[i] = passing;
  }
  const auto translated = [&](const Term& term) { return simplify(substitute(over_globals(term), unseen)); };
  const bool checked_later = !invariants[edge.target].is_true();
  edge.guard = translated(conjoin({invariants[edge.source], checked_later ? Term() : edge.guard}));
  for (auto& [variable, value] : edge.updates) {
    variable = global_symbol(variable);
    value = translated(value);
  }
  std::erase_if(edge.updates, [](const Assignment& update) {
    return update.variable.sort.kind == Sort::Unit || update.value == Term::variable(update.variable);
  });
  return edge;
}

TransitionSystem system_as_seen(const Automaton& automaton, RoleId role) {
  const std::size_t size = automaton.states().size();
  std::vector<Term> invariants;
  for (StateId state = 0; state < size; ++state) invariants.push_back(declared_invariant(automaton, state));
  const std::vector<bool> leads = may_still_act(automaton, role);
  TransitionSystem system{std::vector<TransitionSystem::Place>(size), {}, automaton.initial()};
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    system.edges.push_back(transition.involves(role) || leads[transition.target]
                               ? edge_as_seen(automaton, id, role, invariants)
                               : Edge{transition.source, transition.target, {}, Term::boolean(false)});
  }
  return system;
}

// A loop's parameters are of interest at its head, and on round the loop until the role next takes part.
TransitionSystem observing_parameters(TransitionSystem system, const FlowGraph& whole, const Automaton& automaton,
                                      RoleId role) {
  for (const Loop& loop : automaton.loops()) {
    if (!loop.head) continue;
    std::vector<StateId> places{*loop.head};
    for (std::size_t next = 0; next < places.size(); ++next) {
      for (const LoopParameter& parameter : loop.parameters) {
        if (parameter.variable.sort.kind == Sort::Unit) continue;
        system.places[places[next]].observed.push_back(global_symbol(parameter.variable));
      }
      for (const TransitionId id : automaton.outgoing(places[next])) {
        const Transition& step = automaton.transition(id);
        const bool only_way_in = automaton.incoming(step.target).size() == 1 && step.target != loop.head;
        const bool inside = whole.component(step.target) == whole.component(*loop.head);
        if (!step.involves(role) && only_way_in && inside) places.push_back(step.target);
      }
    }
  }
  return system;
}

// Only the shape, with one more location that leads everywhere. Its last edge is followed first.
TransitionSystem silent_part(const TransitionSystem& system, const FlowGraph& whole, const Automaton& automaton,
                             RoleId role) {
  const auto root = static_cast<Location>(system.places.size());
  TransitionSystem silent{std::vector<TransitionSystem::Place>(root + 1), {}, root};
  for (TransitionId id = 0; id < system.edges.size(); ++id) {
    const Edge& edge = system.edges[id];
    const bool present = !edge.guard.is_false() && !automaton.transition(id).involves(role);
    silent.edges.push_back({edge.source, edge.target, {}, Term::boolean(present)});
  }
  for (auto at = whole.order().rbegin(); at != whole.order().rend(); ++at) silent.edges.push_back({root, *at});
  return silent;
}

std::map<Variable, std::vector<Term>> written_facts(const Automaton& automaton) {
  std::map<Variable, std::vector<Term>> about;
  const auto add = [&](const Term& written) {
    for (const Term& fact : suggested_facts(simplify(over_globals(written)))) {
      const std::vector<Variable> variables = free_variables(fact);
      if (!variables.empty()) about[variables[0]].push_back(fact);
    }
  };
  for (const Loop& loop : automaton.loops()) add(loop.invariant);
  for (const Transition& transition : automaton.transitions()) {
    if (transition.interaction) add(transition.interaction->assertion);
  }
  return about;
}

}  // namespace

RoleGraph::RoleGraph(const Automaton& automaton, RoleId role, const Deadline& deadline)
    : RoleGraph(automaton, role, system_as_seen(automaton, role), deadline) {}

RoleGraph::RoleGraph(const Automaton& automaton, RoleId role, const TransitionSystem& system, const Deadline& deadline)
    : automaton_(automaton),
      role_(role),
      needed_(system, deadline),
      tracked_(observing_parameters(system, needed_, automaton, role), deadline),
      silent_(silent_part(system, needed_, automaton, role), deadline),
      final_(may_stop_without(automaton, role)) {
  for (const Loop& loop : automaton.loops()) {
    for (const LoopParameter& parameter : loop.parameters) parameters_.insert(global_symbol(parameter.variable).name);
  }
  for (const StateId state : tracked_.order()) {
    for (const TransitionId id : silent_.outgoing(state)) {
      if (silent_.component(edge(id).target) != silent_.component(state)) continue;
      for (const Assignment& update : edge(id).updates)
        changed_unseen_.emplace(silent_.component(state), update.variable.name);
    }
  }
}

std::vector<TransitionId> RoleGraph::visible(StateId state) const {
  std::vector<TransitionId> found = tracked_.outgoing(state);
  std::erase_if(found, [&](TransitionId id) { return !automaton_.transition(id).involves(role_); });
  return found;
}

bool RoleGraph::changes_unseen(StateId state, const std::string& symbol) const {
  return !changed_unseen_.empty() && changed_unseen_.contains({silent_.component(state), symbol});
}

bool RoleGraph::keeps(StateId state, const Variable& symbol) const {
  return needs(state, symbol) || (tracked_.is_live(state, symbol) && !changes_unseen(state, symbol.name));
}

std::vector<Variable> RoleGraph::kept(StateId state) const {
  std::vector<Variable> variables = tracked_.live(state);
  std::erase_if(variables, [&](const Variable& symbol) { return !keeps(state, symbol); });
  return variables;
}

std::set<std::string> RoleGraph::bearing_on_sends() const {
  std::map<std::string, std::vector<Term>> ties;
  std::vector<Term> work;
  for (const Transition& step : automaton_.transitions()) {
    for (const Iteration& iteration : step.iterations) {
      for (std::size_t i = 0; i < iteration.arguments.size(); ++i)
        ties[automaton_.loops()[iteration.loop].parameters[i].variable.name].push_back(iteration.arguments[i]);
    }
    if (!step.interaction) continue;
    if (step.interaction->sender == role_) work.push_back(step.interaction->assertion);
    for (const Term& part : conjuncts(step.interaction->assertion)) {
      if (part.op() != Op::Equal) continue;
      for (const Variable& variable : free_variables(part)) ties[variable.name].push_back(part);
    }
  }
  std::set<std::string> names;
  while (!work.empty()) {
    const std::vector<Variable> read = free_variables(work.back());
    work.pop_back();
    for (const Variable& variable : read) {
      if (names.insert(variable.name).second) std::ranges::copy(ties[variable.name], std::back_inserter(work));
    }
  }
  return names;
}

std::vector<Term> RoleGraph::suggestions(StateId state) const {
  if (!written_about_) written_about_ = written_facts(automaton_);
  const auto needed = [&](const Variable& symbol) { return needs(state, symbol); };
  std::vector<Term> facts;
  for (const Variable& variable : needed_.live(state)) {
    for (const Term& fact : (*written_about_)[variable]) {
      if (facts.size() == limits::projection::kSuggestions) return facts;
      if (std::ranges::count(facts, fact) == 0 && std::ranges::all_of(free_variables(fact), needed)) {
        facts.push_back(fact);
      }
    }
  }
  return facts;
}

}  // namespace pavane::projection
