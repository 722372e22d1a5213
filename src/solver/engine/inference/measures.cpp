#include "solver/engine/inference/measures.hpp"

#include <algorithm>

#include "logic/eliminate.hpp"
#include "logic/simplify.hpp"
#include "solver/polynomial.hpp"
#include "support/limits/engine.hpp"

namespace pavane {
namespace {

void collect_measures(const Term& term, std::vector<Term>& found);

void collect_from_atom(const Term& atom, std::vector<Term>& found) {
  if (const auto remainder = small_remainder_behind(atom)) {
    found.push_back(*remainder);
  } else if (is_product(atom)) {
    if (atom.arguments().size() <= limits::engine::kDegree) found.push_back(atom);
  } else if (atom.op() == Op::Length ||
             (traits(atom.op()).family != Family::Arithmetic && atom.op() != Op::IfThenElse)) {
    return found.push_back(atom);
  }
  for (const Term& part : atom.arguments()) collect_measures(part, found);
}

// The term is simplified.
void collect_measures(const Term& term, std::vector<Term>& found) {
  if (term.is_constant() || term.is_variable() || found.size() > limits::engine::kMeasures) return;
  const bool has_plain_parts = !term.arguments().empty() && (term[0].sort().numeric() || term[0].sort() == Sort::Bool);
  if (term.sort().numeric()) {
    for (const Summand& s : expanded(term).summands) {
      if (!s.atom.is_variable()) collect_from_atom(s.atom, found);
    }
  } else if (traits(term.op()).family == Family::Connective || (term.is_comparison() && has_plain_parts)) {
    for (const Term& part : term.arguments()) collect_measures(part, found);
  } else if (term.sort() == Sort::Bool) {
    found.push_back(tested_by(term).first);
    // Whether a collection is empty may follow from a count of its items.
    for (std::size_t side = 0; side < 2 && term.is_comparison() && term[0].sort().is_collection(); ++side) {
      if (term[1 - side].is_constant()) collect_measures(simplify(Term::make(Op::Length, {term[side]})), found);
    }
  }
}

}  // namespace

bool is_product(const Term& measure) { return measure.op() == Op::Multiply && is_nonlinear(measure); }

std::optional<Term> small_remainder_behind(const Term& atom) {
  if (atom.op() != Op::Modulo || !atom[1].is_constant()) return std::nullopt;
  const Rational modulus = as_rational(atom[1].value());
  if (modulus < 2 || modulus > limits::engine::kSmallModulus || has_subterm(atom, is_nonlinear)) return std::nullopt;
  Linear dividend = Linear::of(atom[0]);
  dividend.constant = 0;
  return Term::make(Op::Modulo, {dividend.to_term(Sort::Int), atom[1]});
}

bool is_small_remainder(const Term& measure) { return small_remainder_behind(measure) == measure; }

std::pair<Term, bool> tested_by(const Term& literal) {
  if (literal.op() == Op::Not) return {literal[0], false};
  if (literal.op() == Op::NotEqual) return {Term::make(Op::Equal, literal.arguments()), false};
  return {literal, true};
}

Term before(const Edge& edge, const Term& measure) {
  const Term value = substitute(measure, [&](const Variable& variable) -> std::optional<Term> {
    const auto update = std::ranges::find(edge.updates, variable, &Assignment::variable);
    return update == edge.updates.end() ? std::nullopt : std::optional(update->value);
  });
  return value == measure ? measure : simplify(value);
}

std::vector<Variable> changed_in(const FlowGraph& graph, const std::vector<Location>& component) {
  std::vector<Variable> changed;
  for (const Location at : component) {
    for (const EdgeId id : graph.outgoing(at)) {
      if (graph.component(graph.edge(id).target) != graph.component(at)) continue;
      for (const auto& [variable, value] : graph.edge(id).updates) {
        if (value != Term::variable(variable) && std::ranges::find(changed, variable) == changed.end())
          changed.push_back(variable);
      }
    }
  }
  return changed;
}

Measures::Measures(const FlowGraph& graph, const Deadline& deadline)
    : graph_(graph), budget_(limits::engine::kMeasuresCarried, deadline) {
  const auto is_plain = [](const Term& term) {
    return !has_subterm(term, [](const Term& t) {
      return is_nonlinear(t) || t.op() == Op::Modulo || t.op() == Op::Call ||
             (!t.sort().numeric() && t.sort() != Sort::Bool);
    });
  };
  for (const std::vector<Location>& component : graph.components()) {
    const std::vector<Variable> changed = changed_in(graph, component);
    for (const Location at : component) {
      deadline.throw_if_passed();
      if (!is_plain(graph.known(at))) add(at, simplify(graph.known(at)), SIZE_MAX);
      for (const EdgeId id : graph.outgoing(at)) {
        const Edge& edge = graph.edge(id);
        if (!changed.empty()) suggest_products(at, solved(id), changed);
        if (is_plain(edge.guard) && std::ranges::all_of(edge.updates, is_plain, &Assignment::value)) continue;
        add(at, solved(id).guard, SIZE_MAX);
        for (const Assignment& update : solved(id).updates) add(at, update.value, SIZE_MAX);
        if (changed.empty()) suggest_products(at, solved(id), changed);
      }
    }
  }
  carry_back();
}

// A sum of a counter's values grows as its square, and a sum of a fixed amount as its product with a counter.
// A bound on a quotient is one on the dividend by a product.
void Measures::suggest_products(Location at, const Edge& edge, const std::vector<Variable>& changed) {
  const auto suggest = [&](const Term& a, const Term& b) { add(at, Term::make(Op::Multiply, {a, b}), SIZE_MAX); };
  const auto suggest_for_quotient = [&](const Term& term) {
    if (term.op() != Op::Divide || !is_nonlinear(term)) return false;
    for (const Variable& other : graph_.live(at)) {
      if (other.sort.numeric() && !mentions(term, other.name)) suggest(Term::variable(other), term[1]);
    }
    return false;
  };
  has_subterm(edge.guard, suggest_for_quotient);
  for (const auto& [variable, value] : edge.updates) {
    has_subterm(value, suggest_for_quotient);
    if (!variable.sort.numeric() || changed.empty() || !mentions(value, variable.name)) continue;
    for (const Summand& s : Linear::of(value).summands) {
      const bool moves = s.atom.is_variable() && std::ranges::count(changed, s.atom.as_variable()) > 0;
      if (moves && s.atom.as_variable() != variable) suggest(s.atom, s.atom);
      if (moves || !s.atom.is_variable()) continue;
      for (const auto& [counter, next] : edge.updates) {
        const Linear step = counter.sort == Sort::Int ? Linear::of(next) : Linear();
        if (step.constant != 0 && step.summands == Linear::of(Term::variable(counter)).summands)
          suggest(s.atom, Term::variable(counter));
      }
    }
  }
}

// A claim about n * m after a loop in which x runs up to n rests on one about x * m.
void Measures::suggest_stand_ins(Location head, const Term& product) {
  const std::vector<Location>& component = graph_.components()[graph_.component(head)];
  if (!budget_.try_spend(component.size())) return;
  const std::vector<Variable> changed = changed_in(graph_, component);
  const auto changes = [&](const Term& atom) { return std::ranges::count(changed, atom.as_variable()) > 0; };
  const auto suggest = [&](const Term& part) {
    const auto constraint = part.is_comparison() ? Constraint::of(part) : std::nullopt;
    if (!constraint || constraint->sum.summands.size() != 2) return false;
    Term counter = constraint->sum.summands[0].atom;
    Term bound = constraint->sum.summands[1].atom;
    if (!counter.is_variable() || !bound.is_variable() || changes(counter) == changes(bound)) return false;
    if (changes(bound)) std::swap(counter, bound);
    if (counter.sort() == bound.sort()) add(head, substitute(product, Substitution{{bound.name(), counter}}), SIZE_MAX);
    return false;
  };
  for (const Location at : component) {
    for (const EdgeId id : graph_.outgoing(at)) has_subterm(solved(id).guard, suggest);
  }
}

void Measures::observe(const Goal& goal) {
  add(goal.location, goal.condition, SIZE_MAX);
  suggest_products(goal.location, {goal.location, goal.location, goal.inputs, goal.condition, {}}, {});
  carry_back();
}

void Measures::add(Location at, const Term& term, std::size_t largest) {
  std::vector<Term> found;
  if (term.size() <= limits::engine::kRelaxedSize) collect_measures(term, found);
  for (const Term& measure : found) {
    const std::vector<Variable> variables = free_variables(measure);
    if (measure.size() > std::min(largest, limits::engine::kMeasureSize) || measure.is_variable() ||
        variables.empty() || !std::ranges::all_of(variables, [&](const Variable& v) { return graph_.is_live(at, v); }))
      continue;
    std::vector<Term>& known = derived_[at];
    if (known.size() == limits::engine::kMeasures || std::ranges::find(known, measure) != known.end()) continue;
    known.push_back(measure);
    pending_.emplace_back(at, measure);
  }
}

void Measures::carry_back() {
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows on the way
  for (std::size_t next = 0; next < pending_.size() && budget_.try_spend(); ++next) {
    const auto [at, measure] = pending_[next];
    if (graph_.is_head(at) && is_product(measure)) suggest_stand_ins(at, measure);
    for (const EdgeId id : graph_.incoming(at)) {
      // Round a loop, `x in s` would lead to `x + 1 in s` and on for ever.
      const bool may_grow = !graph_.goes_back(id) || is_product(measure) || is_small_remainder(measure);
      add(graph_.edge(id).source, before(solved(id), measure), may_grow ? SIZE_MAX : measure.size());
    }
  }
  pending_.clear();
}

std::vector<Term> Measures::at(Location at) const {
  std::vector<Term> measures;
  for (const Variable& variable : graph_.live(at)) {
    if (variable.sort.numeric() || variable.sort == Sort::Bool) measures.push_back(Term::variable(variable));
  }
  if (const auto derived = derived_.find(at); derived != derived_.end())
    measures.insert(measures.end(), derived->second.begin(), derived->second.end());
  return measures;
}

const Edge& Measures::solved(EdgeId id) {
  const auto [entry, fresh] = solved_.try_emplace(id, graph_.edge(id));
  Edge& edge = entry->second;
  if (!fresh) return edge;
  for (const Variable& input : edge.inputs) {
    for (const Term& part : conjuncts(edge.guard)) {
      const auto value = solve_for(input, part);
      if (!value) continue;
      const Substitution defined{{input.name, *value}};
      edge.guard = simplify(substitute(edge.guard, defined));
      for (Assignment& update : edge.updates) update.value = substitute(update.value, defined);
      break;
    }
  }
  for (Assignment& update : edge.updates) update.value = simplify(update.value);
  return edge;
}

}  // namespace pavane
