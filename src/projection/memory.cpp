#include "projection/memory.hpp"

#include <algorithm>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

// `unknown comparison limit`, where only the first has global symbols.
struct Limit {
  Term unknown;
  Op comparison;
  Term limit;

  bool is_lower() const { return comparison == Op::Greater || comparison == Op::GreaterEqual; }
  bool is_upper() const { return comparison == Op::Less || comparison == Op::LessEqual; }
  bool strict() const { return comparison == Op::Less || comparison == Op::Greater; }
};

std::optional<Limit> as_limit(const Term& formula) {
  if (!formula.is_comparison() || !formula[0].sort().numeric()) return std::nullopt;
  Linear unknown = Linear::of(Term::make(Op::Subtract, formula.arguments()));
  Linear limit;
  limit.add(unknown, -1);
  unknown.constant = 0;
  std::erase_if(unknown.summands, [](const Summand& s) { return !has_global(s.atom); });
  std::erase_if(limit.summands, [](const Summand& s) { return has_global(s.atom); });
  if (unknown.summands.empty()) return std::nullopt;
  const Sort& sort = formula[0].sort();
  Limit result{unknown.to_term(sort), formula.op(), limit.to_term(sort)};
  if (unknown.summands[0].factor < 0) {
    result = {simplify(Term::make(Op::Negate, {result.unknown})), mirrored(formula.op()),
              simplify(Term::make(Op::Negate, {result.limit}))};
  }
  if (sort.kind != Sort::Int || !result.strict()) return result;
  const Term next = simplify(Term::make(Op::Add, {result.limit, Term::integer(result.is_lower() ? 1 : -1)}));
  return Limit{result.unknown, result.is_lower() ? Op::GreaterEqual : Op::LessEqual, next};
}

// True if the first of two limits on one side of an unknown makes the second idle.
std::optional<Term> tighter_limit(const Term& uncertainty) {
  std::vector<Limit> limits;
  for (const Term& part : conjuncts(uncertainty)) {
    const auto second = as_limit(part);
    if (!second || !(second->is_lower() || second->is_upper())) continue;
    for (const Limit& first : limits) {
      if (first.unknown != second->unknown || first.is_lower() != second->is_lower()) continue;
      const Op beyond = second->strict() && !first.strict() ? Op::Greater : Op::GreaterEqual;
      return Term::make(first.is_lower() ? beyond : mirrored(beyond), {first.limit, second->limit});
    }
    limits.push_back(*second);
  }
  return std::nullopt;
}

// When the first alternative applies, if what was seen always tells which does.
std::optional<Term> first_case(const Term& disjunction, Reasoner& reasoner) {
  std::vector<Term> conditions;
  for (const Term& alternative : disjunction.arguments()) {
    const Term condition = reasoner.forget(alternative, is_global);
    if (condition.has_quantifier() || reasoner.possible(conjoin({disjoin(conditions), condition}))) return std::nullopt;
    conditions.push_back(condition);
  }
  return conditions[0];
}

class Memoriser {
 public:
  Memoriser(const Frontier& frontier, const SymbolNames& names, const Policy& policy, const RoleGraph& graph,
            Reasoner& reasoner)
      : frontier_(frontier), names_(names), policy_(policy), graph_(graph), reasoner_(reasoner) {}

  Memory result() {
    memory_.approximations = frontier_.approximations;
    for (const auto& [state, belief] : frontier_.possibilities) add(state, belief);
    return std::move(memory_);
  }

 private:
  void add(StateId state, const Belief& given) {
    std::vector<Variable> idle = symbols_in(given.rest, is_global);
    std::erase_if(idle, [&](const Variable& symbol) { return graph_.needs(state, symbol); });
    const Belief belief = idle.empty() ? given : Belief::of(given.known, reasoner_.forget(given.rest, idle));
    const Detail detail = policy_.at(state);
    Belief kept;
    for (const auto& [symbol, value] : belief.known) kept.known[symbol] = known_value(state, symbol, value);
    for (const Variable& symbol : graph_.kept(state)) {
      if (graph_.is_parameter(symbol.name) && !belief.known.contains(symbol.name)) {
        memory_.parameters.push_back({state, symbol.name, std::nullopt});
      }
    }
    kept.rest = simplify(detail == Detail::Formula  ? over_registers(belief.rest)
                         : detail == Detail::Bounds ? with_stored_limits(belief.rest)
                                                    : over_registers(outline(state, belief)));
    memory_.possibilities.push_back({state, std::move(kept)});
  }

  Term known_value(StateId state, const std::string& symbol, const Term& value) {
    if (!graph_.is_parameter(symbol)) {
      const bool as_it_is = policy_.at(state) == Detail::Formula || value.is_variable();
      return as_it_is ? simplify(over_registers(value)) : store(written_name(symbol), value);
    }
    Term stored = store(written_name(symbol), value);
    memory_.parameters.push_back({state, symbol, register_index(stored.as_variable())});
    const bool in_formula = policy_.by_value && value.is_constant() && graph_.needs(state, {symbol, value.sort()});
    return in_formula ? value : stored;
  }

  Term store(const std::string& name, const Term& value) {
    const Term spelt_out = frontier_.spelt_out(value);
    const auto [entry, fresh] = indices_[name].try_emplace(spelt_out, memory_.registers.size());
    if (fresh) memory_.registers.push_back({name, spelt_out});
    return Term::variable(register_symbol(entry->second, value.sort()));
  }

  Term over_registers(const Term& term) {
    return substitute(term, [&](const Variable& symbol) -> std::optional<Term> {
      if (is_global(symbol)) return std::nullopt;
      const auto parameter = frontier_.parameters.find(symbol.name);
      return store(parameter == frontier_.parameters.end() ? names_(symbol) : parameter->second.name,
                   Term::variable(symbol));
    });
  }

  Term with_stored_limits(const Term& formula) {
    if (formula.is_constant()) return formula;
    if (!policy_.may_invent_names) throw GaveUp("the machine would store bounds of values that it does not know");
    if (!has_global(formula)) return store("open", formula);
    if (formula.op() == Op::And || formula.op() == Op::Or) {
      std::vector<Term> parts;
      std::vector<Term> seen;
      for (const Term& part : formula.arguments()) (has_global(part) ? parts : seen).push_back(part);
      if (!seen.empty()) parts.push_back(formula.op() == Op::And ? conjoin(seen) : disjoin(seen));
      for (Term& part : parts) part = with_stored_limits(part);
      return formula.op() == Op::And ? conjoin(parts) : disjoin(parts);
    }
    const auto limit = as_limit(formula);
    if (!limit || has_subterm(limit->unknown, [](const Term& t) { return t.op() == Op::Modulo; })) {
      return over_registers(formula);
    }
    std::string name;
    for (const Variable& symbol : symbols_in(limit->unknown, is_global)) name += written_name(symbol.name) + "_";
    name += limit->is_lower() ? "min" : limit->is_upper() ? "max" : "case";
    return Term::make(limit->comparison, {over_registers(limit->unknown), store(name, limit->limit)});
  }

  Term outline(StateId state, const Belief& belief) {
    if (belief.uncertainty().is_true()) return belief.rest;
    std::vector<Term> facts;
    for (const Term& fact : graph_.suggestions(state)) {
      const Term instance = substitute(fact, belief.known);
      if (has_global(instance)) facts.push_back(instance);
    }
    Term weaker = conjoin({belief.condition(), conjoin(reasoner_.consequences(belief.rest, std::move(facts)))});
    if (!reasoner_.implies(weaker, belief.rest)) {
      memory_.approximations.insert(loss_note(graph_, state, belief.rest, "there is more of it after each round"));
    }
    return weaker;
  }

  const Frontier& frontier_;
  const SymbolNames& names_;
  const Policy& policy_;
  const RoleGraph& graph_;
  Reasoner& reasoner_;
  std::map<std::string, std::unordered_map<Term, std::size_t>> indices_;  // by a register's name and value
  Memory memory_;
};

}  // namespace

Detail Policy::at(StateId state) const {
  const auto found = details.find(state);
  return found == details.end() ? Detail::Formula : found->second;
}

Memory memorise(const Frontier& frontier, const SymbolNames& names, const Policy& policy, const RoleGraph& graph,
                Reasoner& reasoner) {
  return Memoriser(frontier, names, policy, graph, reasoner).result();
}

std::optional<Term> deciding_condition(const Frontier& frontier, const Policy& policy, const RoleGraph& graph,
                                       Reasoner& reasoner) {
  if (policy.by_value) return std::nullopt;
  const auto sets_parameter = [&](const Term& alternative) {
    return std::ranges::any_of(Belief::of({}, alternative).known,
                               [&](const auto& entry) { return graph.is_parameter(entry.first); });
  };
  for (const auto& [state, belief] : frontier.possibilities) {
    const bool bounds = policy.at(state) == Detail::Bounds;
    const Term uncertainty = belief.uncertainty();
    for (const Term& part : conjuncts(uncertainty)) {
      if (part.op() != Op::Or || part.arguments().size() > limits::projection::kAlternatives) continue;
      if (!bounds && !std::ranges::all_of(part.arguments(), sets_parameter)) continue;
      if (auto condition = first_case(part, reasoner)) return condition;
    }
    if (auto condition = bounds ? tighter_limit(uncertainty) : std::nullopt) return condition;
  }
  return std::nullopt;
}

}  // namespace pavane::projection
