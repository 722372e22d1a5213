#include "solver/engine/facts.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/linear.hpp"

namespace pavane {
namespace {

Variable placeholder(Location head) { return {"?invariant@" + std::to_string(head), Sort::Bool}; }

template <class T>
void sort_unique(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

std::vector<EdgeId> forward_edges(const FlowGraph& graph, Location at) {
  std::vector<EdgeId> edges = graph.incoming(at);
  std::erase_if(edges, [&](EdgeId id) { return graph.goes_back(id); });
  return edges;
}

// A loop with a second way in has no single entry to speak of.
bool has_one_entry(const FlowGraph& graph, Location at) {
  return std::ranges::all_of(graph.incoming(at), [&](EdgeId id) {
    return !graph.goes_back(id) || graph.dominates(at, graph.edge(id).source);
  });
}

// Unlike `conjoin` it does not flatten, so that paths share their common beginning.
Term both(const Term& a, const Term& b) { return a.is_true() ? b : b.is_true() ? a : Term::make(Op::And, {a, b}); }

bool multiplies(const Term& term) { return has_subterm(term, is_nonlinear); }

}  // namespace

Facts::Facts(const FlowGraph& graph) : graph_(graph), versions_(graph.size()), by_scope_(graph.size()) {
  for (const Location at : graph.order()) {
    if (at == graph.initial()) continue;
    enter(at);
    for (const Term& part : conjuncts(graph.known(at)))
      add(at, {substitute(part, versions(at)), graph.incoming(at), {}});
    if (graph.is_head(at)) add(at, {Term::variable(placeholder(at)), {}, {at}});
  }
}

bool Facts::is_renewed(Location at, const Variable& variable) const {
  return versions(at).at(variable.name) == version_of(variable, std::to_string(at));
}

SymbolicStep Facts::step(EdgeId id) const {
  return {graph_, id, versions(graph_.edge(id).source), "e" + std::to_string(id)};
}

std::vector<std::string> Facts::changed_by_loop(Location head) const {
  std::vector<std::string> names;
  std::vector<Location> ends;
  for (const EdgeId id : graph_.incoming(head)) {
    if (graph_.goes_back(id)) ends.push_back(graph_.edge(id).source);
  }
  const std::vector<Location> body = graph_.leading_to(ends, head);
  for (const Location at : body) {
    for (const EdgeId id : graph_.incoming(at)) {
      if (at == head && !graph_.goes_back(id)) continue;
      for (const Assignment& update : graph_.edge(id).updates) names.push_back(update.variable.name);
    }
  }
  sort_unique(names);
  return names;
}

void Facts::enter(Location at) {
  const std::vector<Variable> live = graph_.live(at);
  const bool tidy = has_one_entry(graph_, at);
  const std::vector<EdgeId> entries = tidy ? forward_edges(graph_, at) : std::vector<EdgeId>();
  const auto& changed = loop_variables_[at] =
      tidy && graph_.is_head(at) && !live.empty() ? changed_by_loop(at) : std::vector<std::string>();
  std::vector<SymbolicStep> steps;
  if (entries.size() == 1 || !live.empty()) {
    for (const EdgeId id : entries) steps.push_back(step(id));
  }
  for (const Variable& variable : live) {
    const auto same = [&](const SymbolicStep& s) {
      return s.after.at(variable.name) == steps[0].after.at(variable.name);
    };
    const bool kept = tidy && !std::ranges::binary_search(changed, variable.name) && std::ranges::all_of(steps, same);
    versions_[at][variable.name] = kept ? steps[0].after.at(variable.name) : version_of(variable, std::to_string(at));
  }
  if (entries.size() == 1) {
    for (const Term& part : conjuncts(steps[0].guard)) add(at, {part, entries, {}});
    for (const Term& definition : steps[0].definitions) add(at, {definition, {}, {}});
  } else if (tidy && live.empty()) {
    // No variable leads here, and a shared end state would cost the sum of all the ways to it.
    postponed_joins_.push_back(at);
  } else if (tidy) {
    add_join(at);
  }
}

void Facts::add_join(Location at) {
  Fact join;
  std::unordered_map<Location, Term> since_fork{{graph_.dominator(at), Term()}};
  const auto facts_up_to = [&](Location end) {
    std::vector<Location> chain;
    for (Location link = end; !since_fork.contains(link); link = graph_.dominator(link)) chain.push_back(link);
    for (auto link = chain.rbegin(); link != chain.rend(); ++link) {
      Term sum = since_fork.at(graph_.dominator(*link));
      for (const FactId id : by_scope_[*link]) {
        const Fact& part = entries_[id].fact;
        sum = both(sum, part.formula);
        join.edges.insert(join.edges.end(), part.edges.begin(), part.edges.end());
        join.heads.insert(join.heads.end(), part.heads.begin(), part.heads.end());
      }
      since_fork.emplace(*link, sum);
    }
    return since_fork.at(end);
  };
  std::vector<Term> ways;
  for (const EdgeId id : forward_edges(graph_, at)) {
    SymbolicStep last = step(id);
    last.definitions.push_back(last.guard);
    for (const auto& [name, version] : versions(at)) {
      if (!std::ranges::binary_search(loop_variables_[at], name))
        last.definitions.push_back(equal(version, last.after.at(name)));
    }
    if (!last.guard.is_true()) join.edges.push_back(id);
    ways.push_back(both(facts_up_to(graph_.edge(id).source), conjoin(last.definitions)));
  }
  join.formula = disjoin(ways);
  sort_unique(join.edges);
  sort_unique(join.heads);
  add(at, std::move(join));
}

void Facts::add(Location scope, Fact fact) {
  if (fact.formula.is_true()) return;
  std::vector<std::string> names;
  for (const Variable& variable : free_variables(fact.formula)) names.push_back(variable.name);
  for (const Location head : fact.heads) {
    for (const auto& [name, version] : versions(head)) {
      if (version.is_variable()) names.push_back(version.name());
    }
  }
  sort_unique(names);
  const auto id = static_cast<FactId>(entries_.size());
  for (const std::string& name : names) by_variable_[name].push_back(id);
  by_scope_[scope].push_back(id);
  entries_.push_back({std::move(fact), scope, std::move(names)});
}

void Facts::assume(Location head, std::vector<Term> invariant) {
  has_products_ = has_products_ || std::ranges::any_of(invariant, multiplies);
  invariants_[head] = std::move(invariant);
}

Fact Facts::resolved(FactId id, bool products) {
  Fact fact = entries_[id].fact;
  Substitution invariants;
  for (const Location head : fact.heads) {
    std::vector<Term> parts = invariant(head);
    if (has_products_ && !products) std::erase_if(parts, multiplies);
    invariants[placeholder(head).name] = substitute(conjoin(parts), versions(head));
  }
  fact.formula = substitute(fact.formula, invariants);
  return fact;
}

std::vector<Fact> Facts::everything_at(Location at, bool products) {
  const auto later =
      std::ranges::find_if(postponed_joins_, [&](Location join) { return graph_.rank(join) > graph_.rank(at); });
  std::for_each(postponed_joins_.begin(), later, [&](Location join) { add_join(join); });
  postponed_joins_.erase(postponed_joins_.begin(), later);
  std::vector<Fact> facts;
  for (; at != graph_.initial(); at = graph_.dominator(at)) {
    for (const FactId id : by_scope_[at]) facts.push_back(resolved(id, products));
  }
  return facts;
}

std::vector<Fact> Facts::about(Location at, const Term& topic, std::size_t limit) {
  const bool products = has_products_ && (always_products_ || multiplies(topic));
  if (limit == kAll) return everything_at(at, products);
  std::vector<std::string> names;
  for (const Variable& variable : free_variables(topic)) names.push_back(variable.name);
  std::unordered_set<std::string> named(names.begin(), names.end());
  std::unordered_set<FactId> taken;
  std::vector<Fact> facts;
  const auto take = [&](FactId id) {
    if (!graph_.dominates(entries_[id].scope, at) || !taken.insert(id).second) return;
    facts.push_back(resolved(id, products));
    if (facts.back().formula.is_true()) return facts.pop_back();
    std::ranges::copy_if(entries_[id].variables, std::back_inserter(names),
                         [&](const std::string& name) { return named.insert(name).second; });
  };
  // A variable with many facts gets a share of the limit: half from where it is bound, and half from close by.
  const auto share = static_cast<std::ptrdiff_t>(std::max<std::size_t>(limit / 4, 2));
  for (std::size_t next = 0; next < names.size() && facts.size() < limit; ++next) {
    const std::vector<FactId>& ids = by_variable_[names[next]];
    const auto end = std::ranges::partition_point(
        ids, [&](FactId id) { return graph_.rank(entries_[id].scope) <= graph_.rank(at); });
    const auto middle = ids.begin() + std::min(share, end - ids.begin());
    std::for_each(ids.begin(), middle, take);
    std::for_each(end - std::min(share, end - middle), end, take);
  }
  return facts;
}

Term all_of(const std::vector<Fact>& facts) {
  std::vector<Term> formulas;
  formulas.reserve(facts.size());
  for (const Fact& fact : facts) formulas.push_back(fact.formula);
  return conjoin(formulas);
}

}  // namespace pavane
