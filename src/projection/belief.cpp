#include "projection/belief.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/eliminate.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"

namespace pavane::projection {
namespace {

Term equation_for(const std::string& symbol, const Term& value) {
  return Term::make(Op::Equal, {Term::variable({symbol, value.sort()}), value});
}

// The only value that can satisfy the formula. Unlike solve_for, it divides: 2 * v = y gives y / 2.
std::optional<Term> only_value(const Variable& symbol, const Term& formula) {
  if (auto value = solve_for(symbol, formula)) return value;
  if (formula.op() != Op::Equal || symbol.sort.kind != Sort::Int) return std::nullopt;
  const auto constraint = Constraint::of(formula);
  if (!constraint || !constraint->range.is_point() || !constraint->range.integral()) return std::nullopt;
  const Rational factor = constraint->sum.factor_of(Term::variable(symbol));
  if (factor == 0) return std::nullopt;
  Linear multiple{{}, constraint->range.simplest() * sgn(factor)};
  multiple.add(constraint->sum, -sgn(factor));
  multiple.add(Linear::of(Term::variable(symbol)), abs(factor));
  const Term dividend = multiple.to_term(Sort::Int);
  if (mentions(dividend, symbol.name)) return std::nullopt;
  return Term::make(Op::Divide, {dividend, number(abs(factor), Sort::Int)});
}

Term conjuncts_where(const Term& formula, bool with_global) {
  std::vector<Term> parts = conjuncts(formula);
  std::erase_if(parts, [&](const Term& part) { return has_global(part) != with_global; });
  return conjoin(parts);
}

// Takes out of each list the terms that all have.
std::vector<Term> take_shared(std::vector<std::vector<Term>>& lists) {
  std::vector<Term> shared = lists[0];
  for (const auto& list : lists) {
    const std::unordered_set<Term> present(list.begin(), list.end());
    std::erase_if(shared, [&](const Term& term) { return !present.contains(term); });
  }
  const std::unordered_set<Term> taken(shared.begin(), shared.end());
  for (auto& list : lists) std::erase_if(list, [&](const Term& term) { return taken.contains(term); });
  return shared;
}

// Without what a lenient reasoner does not remember.
Belief trimmed(Belief belief, Reasoner& reasoner) {
  if (!reasoner.is_lenient()) return belief;
  std::vector<Variable> dropped = symbols_in(belief.rest, is_global);
  std::erase_if(dropped, [&](const Variable& symbol) { return reasoner.remembers(symbol); });
  reasoner.note_forgotten(dropped);
  return dropped.empty() ? belief : Belief::of(std::move(belief.known), reasoner.forget(belief.rest, dropped));
}

}  // namespace

Belief Belief::of(Substitution known, const Term& rest) {
  Belief belief{std::move(known), simplify(rest)};
  for (;;) {
    Substitution found;
    std::vector<Term> parts = conjuncts(belief.rest);
    for (Term& part : parts) {
      const std::vector<Variable> globals = symbols_in(part, is_global);
      if (globals.size() != 1 || found.contains(globals[0].name)) continue;
      if (const auto value = only_value(globals[0], part)) {
        found[globals[0].name] = simplify(*value);
        part = eliminate_exists(globals[0], part);
      }
    }
    if (found.empty()) return belief;
    belief.rest = simplify(substitute(conjoin(parts), found));
    belief.known.merge(found);
  }
}

Term Belief::formula() const {
  std::vector<Term> parts;
  for (const auto& [symbol, value] : known) parts.push_back(equation_for(symbol, value));
  parts.push_back(rest);
  return conjoin(parts);
}

Term Belief::condition() const { return conjuncts_where(rest, false); }
Term Belief::uncertainty() const { return conjuncts_where(rest, true); }

Belief after(const Belief& belief, TransitionId transition, const RoleGraph& graph, Reasoner& reasoner) {
  const Edge& edge = graph.edge(transition);
  const auto survives = [&](const Variable& symbol) {
    return graph.keeps(edge.target, symbol) && std::ranges::count(edge.updates, symbol, &Assignment::variable) == 0;
  };
  const auto at_source = [&](const Term& term) {
    return substitute(term, [&](const Variable& symbol) -> std::optional<Term> {
      if (!is_global(symbol)) return std::nullopt;
      if (const auto known = belief.known.find(symbol.name); known != belief.known.end()) return known->second;
      return Term::variable(survives(symbol) ? symbol : passing_symbol(symbol));
    });
  };
  Substitution known;
  for (const auto& [symbol, value] : belief.known) {
    if (survives({symbol, value.sort()})) known.emplace_hint(known.end(), symbol, value);
  }
  std::vector<Term> parts{at_source(belief.rest), at_source(edge.guard)};
  for (const Assignment& update : edge.updates) {
    if (!graph.keeps(edge.target, update.variable)) continue;
    const Term value = simplify(at_source(update.value));
    if (has_global(value) || !symbols_in(value, is_passing).empty()) {
      parts.push_back(equation_for(update.variable.name, value));
    } else {
      known[update.variable.name] = value;
    }
  }
  Belief next = trimmed(Belief::of(std::move(known), reasoner.forget(conjoin(parts), is_passing)), reasoner);
  if (!edge.guard.is_true() && !reasoner.possible(next.rest)) return {{}, Term::boolean(false)};
  return next;
}

Belief either(std::vector<Belief> beliefs, Reasoner& reasoner) {
  if (beliefs.size() == 1) return std::move(beliefs[0]);
  // The last is often the widest: it is what a loop came to in the end.
  Belief last = beliefs.back();
  const Term widest = last.formula();
  std::erase_if(beliefs, [&](const Belief& each) { return each == last || reasoner.implies(each.formula(), widest); });
  if (beliefs.empty()) return last;
  beliefs.push_back(last);

  std::vector<std::vector<Term>> cases;
  cases.reserve(beliefs.size());
  for (const Belief& belief : beliefs) cases.push_back(conjuncts(belief.formula()));
  const Belief shared = Belief::of({}, conjoin(take_shared(cases)));
  std::vector<Term> alternatives;
  alternatives.reserve(cases.size());
  for (const auto& parts : cases) alternatives.push_back(conjoin(parts));
  const Belief rest = trimmed({{}, simplify(substitute(disjoin(alternatives), shared.known))}, reasoner);
  const Term any = reasoner.shorten(rest.formula(), shared.rest);
  return Belief::of(shared.known, conjoin({shared.rest, any}));
}

Belief rewritten(const Belief& belief, const std::function<Term(const Term&)>& change) {
  Belief result;
  for (const auto& [symbol, value] : belief.known) result.known[symbol] = simplify(change(value));
  result.rest = simplify(change(belief.rest));
  return result;
}

std::string loss_note(const RoleGraph& graph, StateId state, const Term& lost, const std::string& reason) {
  std::set<std::string> names;
  for (const Variable& symbol : symbols_in(lost, is_global)) names.insert(written_name(symbol.name));
  std::string about;
  for (const std::string& name : names) about += (about.empty() ? " about " : ", ") + name;
  const State& place = graph.automaton().states()[state];
  return "at " + (place.span.line > 0 ? "line " + std::to_string(place.span.line) : place.name) +
         " the machine keeps only part of what " + graph.role_name() + " could infer" + about + ", because " + reason;
}

}  // namespace pavane::projection
