#include "solver/engine/invariants.hpp"

#include <algorithm>
#include <set>

#include "logic/simplify.hpp"
#include "solver/engine/candidates.hpp"

namespace pavane {
namespace {

constexpr std::size_t kFactsForAGuess = 96;
constexpr std::size_t kMostSamples = 24;
constexpr std::size_t kMostScatteredSamples = 192;
constexpr int kMostAttempts = 4;

std::vector<Valuation> samples_at(const Explorer& explorer, Location head) {
  const std::vector<WitnessId>& ids = explorer.at(head);
  std::vector<Valuation> samples;
  for (std::size_t i = 0; i < std::min(ids.size(), kMostSamples); ++i) {
    samples.push_back(
        explorer.witness(ids[i < kMostSamples / 2 || ids.size() <= kMostSamples ? i : ids.size() - kMostSamples + i])
            .values);
  }
  return samples;
}

// Products need many samples in which every variable varies, so these come from all over the tree of runs.
std::vector<Valuation> scattered_samples_at(const Explorer& explorer, Location head) {
  std::vector<WitnessId> ids = explorer.at(head);
  std::erase_if(ids, [&](WitnessId id) { return !fit_for_products(explorer.witness(id).values); });
  const std::size_t count = std::min(ids.size(), kMostScatteredSamples);
  std::vector<Valuation> samples;
  samples.reserve(count);
  for (std::size_t i = 0; i < count; ++i) samples.push_back(explorer.witness(ids[i * ids.size() / count]).values);
  return samples;
}

bool is_product(const Term& term) { return term.op() == Op::Multiply && is_nonlinear(term); }

bool has_remainder(const Term& guess) {
  return has_subterm(guess, [](const Term& part) { return part.op() == Op::Modulo; });
}

// The values that the model gives to the variables after a step.
std::optional<Valuation> arrival(const SymbolicStep& step, Valuation model) {
  Valuation values;
  for (const auto& [name, version] : step.after) {
    if (version.is_variable()) model.try_emplace(version.name(), default_value(version.sort()));
    auto value = evaluate(version, model);
    if (!value) return std::nullopt;
    values[name] = std::move(*value);
  }
  return values;
}

}  // namespace

Invariants::Invariants(const FlowGraph& graph, Facts& facts, const Explorer& explorer, Solver& solver)
    : graph_(graph), facts_(facts), explorer_(explorer), solver_(solver) {}

void Invariants::guess(const std::vector<Goal>& goals) {
  std::set<std::uint32_t> components;
  for (const Goal& goal : goals) {
    components.insert(graph_.component(goal.location));
    for (; components_seen_ <= graph_.component(goal.location); ++components_seen_) components.insert(components_seen_);
  }
  for (const std::uint32_t index : components) {
    const std::vector<Location>& members = graph_.components()[index];
    if (graph_.is_head(members[0]) && ++attempts_[index] <= kMostAttempts)
      guess_for_loop(members, goals, Degree::Linear);
  }
}

void Invariants::guess_nonlinear(const std::vector<Location>& region) {
  for (const Location at : region) {
    const std::uint32_t index = graph_.component(at);
    if (graph_.is_head(at) && tried_nonlinear_.insert(index).second)
      guess_for_loop(graph_.components()[index], {}, Degree::Quadratic);
  }
}

void Invariants::guess_for_loop(const std::vector<Location>& members, const std::vector<Goal>& goals, Degree degree) {
  const LoopClues clues(graph_, members, goals);
  const bool linear = degree == Degree::Linear;
  std::vector<Candidates> loop;
  for (const Location at : members) {
    if (!graph_.is_head(at) || at == graph_.initial()) continue;
    const std::vector<Variable> live = graph_.live(at);
    std::vector<Valuation> samples = linear ? samples_at(explorer_, at) : scattered_samples_at(explorer_, at);
    std::vector<Term> bounds =
        linear ? about_changes(at, guess_bounds(clues, live, samples)) : guess_ratios(clues, live, samples);
    loop.push_back({at, facts_.invariant(at), std::move(bounds), {}, std::move(samples), degree});
    guess_from_samples(loop.back());
  }
  strengthen(std::move(loop), kFactsForAGuess);
}

void Invariants::guess_from_samples(Candidates& candidates) const {
  const auto guess = candidates.degree == Degree::Linear ? guess_equations : guess_products;
  candidates.equations = about_changes(candidates.head, guess(graph_.live(candidates.head), candidates.samples));
}

// What is known of the other variables stays known inside the loop, and needs no guess.
std::vector<Term> Invariants::about_changes(Location head, std::vector<Term> guesses) const {
  const auto changes = [&](const Variable& variable) { return facts_.is_renewed(head, variable); };
  std::erase_if(guesses, [&](const Term& guess) {
    return !guess.is_false() && std::ranges::none_of(free_variables(guess), changes);
  });
  return guesses;
}

void Invariants::adopt(const Lemmas& lemmas) {
  for (const std::vector<Location>& members : graph_.components()) {
    std::vector<Candidates> loop;
    for (const Location at : members) {
      const auto found = lemmas.find(at);
      if (found != lemmas.end() && at != graph_.initial())
        loop.push_back({at, facts_.invariant(at), found->second, {}, {}});
    }
    strengthen(std::move(loop), Facts::kAll);
  }
}

void Invariants::publish(const Candidates& candidates) {
  facts_.assume(candidates.head, conjuncts(simplify(conjoin({conjoin(candidates.proved), conjoin(candidates.guesses),
                                                             conjoin(candidates.equations)}))));
}

void Invariants::strengthen(std::vector<Candidates> loop, std::size_t fact_limit) {
  if (loop.empty()) return;
  Proof proof;
  try {
    for (const Candidates& candidates : loop) publish(candidates);
    for (bool dropped = true; dropped;) {
      dropped = false;
      proof = {};
      for (Candidates& candidates : loop) {
        for (const EdgeId id : graph_.incoming(candidates.head)) {
          while (drop_broken(candidates, id, fact_limit, proof)) dropped = true;
        }
      }
    }
  } catch (...) {
    for (const Candidates& candidates : loop) facts_.assume(candidates.head, candidates.proved);
    throw;
  }
  Proof& kept = proofs_[graph_.component(loop[0].head)];
  std::ranges::move(proof.queries, std::back_inserter(kept.queries));
  std::ranges::copy(proof.premises, std::back_inserter(kept.premises));
}

bool Invariants::drop_broken(Candidates& candidates, EdgeId id, std::size_t fact_limit, Proof& proof) {
  solver_.deadline().throw_if_passed();
  const Term claim = simplify(conjoin({conjoin(candidates.guesses), conjoin(candidates.equations)}));
  if (claim.is_true()) return false;
  const SymbolicStep step = facts_.step(id);
  const Term taken = conjoin({step.guard, conjoin(step.definitions)});
  // Z3 cannot tell the remainder of a product, and takes seconds to say so.
  if (has_subterm(conjoin(step.definitions), is_product) && std::erase_if(candidates.equations, has_remainder) > 0) {
    publish(candidates);
    return true;
  }
  const Term broken = negate(substitute(claim, step.after));
  const std::vector<Fact> facts =
      facts_.about(graph_.edge(id).source, Term::make(Op::And, {broken, taken}), fact_limit);
  const Term premise = conjoin({all_of(facts), taken});
  const Answer answer = solver_.check(conjoin({premise, broken}));
  if (answer.unsat()) {
    const char* when =
        graph_.goes_back(id) ? "each round keeps the invariant " : "the loop is entered with the invariant ";
    proof.queries.push_back({when + to_string(claim), {all_of(facts), taken, broken}});
    for (const Fact& fact : facts) std::ranges::copy(fact.heads, std::back_inserter(proof.premises));
    return false;
  }
  const auto values = answer.model ? arrival(step, *answer.model) : std::nullopt;
  const auto refuted = [&](const Term& guess) { return values && holds(guess, *values) != true; };
  const bool equation_refuted = std::ranges::any_of(candidates.equations, refuted);
  if (std::erase_if(candidates.guesses, refuted) == 0 && !equation_refuted) {
    // With no model to go by, one more undecided query is all that is risked.
    bool patient = true;
    std::ranges::move(std::exchange(candidates.equations, {}), std::back_inserter(candidates.guesses));
    const auto unproved = [&](const Term& guess) {
      const Answer alone =
          patient ? solver_.check(conjoin({premise, negate(substitute(guess, step.after))})) : Answer();
      patient = alone.status != Satisfiability::Unknown;
      return !alone.unsat();
    };
    if (std::erase_if(candidates.guesses, unproved) == 0) candidates.guesses.clear();
  } else if (equation_refuted) {
    candidates.samples.push_back(*values);
    guess_from_samples(candidates);
  }
  publish(candidates);
  return true;
}

std::vector<SolverQuery> Invariants::certificate(std::vector<Location> heads) {
  std::set<std::uint32_t> components;
  while (!heads.empty()) {
    const std::uint32_t component = graph_.component(heads.back());
    heads.pop_back();
    if (components.insert(component).second) std::ranges::copy(proofs_[component].premises, std::back_inserter(heads));
  }
  std::vector<SolverQuery> queries;
  for (const std::uint32_t component : components)
    std::ranges::copy(proofs_[component].queries, std::back_inserter(queries));
  return queries;
}

}  // namespace pavane
