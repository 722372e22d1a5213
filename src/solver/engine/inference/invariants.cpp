#include "solver/engine/inference/invariants.hpp"

#include <algorithm>
#include <set>

#include "logic/simplify.hpp"
#include "solver/engine/houdini.hpp"
#include "solver/engine/inference/collections.hpp"
#include "solver/engine/inference/equations.hpp"
#include "solver/products.hpp"
#include "support/limits/engine.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

// A formula is true whenever a run is at a loop's head if each edge into the head makes it true, given that the
// formulas of all heads were true at every earlier visit: by induction on the run.
const Rule kInductiveInvariant{"inductive-invariant"};

// The first and the latest.
std::vector<Valuation> samples_at(const Explorer& explorer, Location head) {
  const std::vector<WitnessId>& ids = explorer.at(head);
  const std::size_t count = std::min(ids.size(), limits::engine::kSamples);
  std::vector<Valuation> samples;
  samples.reserve(count);
  for (std::size_t i = 0; i < count; ++i)
    samples.push_back(explorer.witness(ids[i < count / 2 ? i : ids.size() - count + i]).values);
  return samples;
}

// Products need many samples in which every variable varies, so these come from all over the tree of runs.
std::vector<Valuation> scattered_samples_at(const Explorer& explorer, Location head) {
  std::vector<WitnessId> ids = explorer.at(head);
  std::erase_if(ids, [&](WitnessId id) { return !fit_for_products(explorer.witness(id).values); });
  const std::size_t count = std::min(ids.size(), limits::engine::kSamplesForProducts);
  std::vector<Valuation> samples;
  samples.reserve(count);
  for (std::size_t i = 0; i < count; ++i) samples.push_back(explorer.witness(ids[i * ids.size() / count]).values);
  return samples;
}

bool is_curved(const Term& guess) { return has_subterm(guess, is_nonlinear); }

bool has_remainder(const Term& guess) {
  return has_subterm(guess, [](const Term& part) { return part.op() == Op::Modulo; });
}

// The values that the model gives to the variables after a step.
std::optional<Valuation> values_on_arrival(const SymbolicStep& step, Valuation model) {
  Valuation values;
  for (const auto& [name, version] : step.after) {
    if (version.is_variable()) model.try_emplace(version.name(), default_value(version.sort()));
    auto value = evaluate(version, model);
    if (!value) return std::nullopt;
    values[name] = std::move(*value);
  }
  values.calls = model.calls;
  return values;
}

// The levels of detail to try for a source, the finest first. A loop that has nothing for one gets the next.
std::vector<std::pair<Source, Detail>> details_for(Source source) {
  std::vector<std::pair<Source, Detail>> details;
  if (source == Source::PhasedProducts) return {{source, Detail::PhasedProducts}};
  if (source == Source::Products) details.emplace_back(source, Detail::Products);
  if (source == Source::Phases) details.emplace_back(source, Detail::Phases);
  if (!details.empty() || source == Source::Flags) details.emplace_back(Source::Flags, Detail::Flags);
  if (!details.empty() || source == Source::Whole) details.emplace_back(Source::Whole, Detail::Whole);
  return details;
}

}  // namespace

Invariants::Invariants(const FlowGraph& graph, Facts& facts, const Explorer& explorer, Solver& solver)
    : graph_(graph), facts_(facts), explorer_(explorer), solver_(solver) {}

// Samples are cheap, so each loop gets them once, in order. That keeps a long row of loops linear.
std::vector<Invariants::Component> Invariants::loops_for(Source source, const std::vector<Goal>& goals) {
  std::set<Component> components;
  if (source == Source::Samples) {
    for (const Goal& goal : goals) {
      components.insert(graph_.component(goal.location));
      for (; components_sampled_ <= graph_.component(goal.location); ++components_sampled_)
        components.insert(components_sampled_);
    }
  } else {
    for (const Location at : graph_.leading_to(locations_of(goals))) components.insert(graph_.component(at));
  }
  std::vector<Component> loops(components.begin(), components.end());
  std::erase_if(loops, [&](Component index) { return !graph_.is_head(graph_.components()[index][0]); });
  if (source != Source::Samples && solver_.effort() != Effort::Full && loops.size() > limits::engine::kNearestLoops)
    loops.erase(loops.begin(), loops.end() - limits::engine::kNearestLoops);
  return loops;
}

bool Invariants::infer(Source source, const std::vector<Goal>& goals) {
  if (!kInductiveInvariant.is_on()) return false;
  const std::vector<Component> loops = loops_for(source, goals);
  if (loops.empty()) return false;
  if (!measures_) measures_.emplace(graph_, solver_.deadline());
  for (const Goal& goal : goals) measures_->observe(goal);
  bool gained = false;
  std::size_t gains_before = 0;
  for (const Component loop : loops) {
    std::size_t news = source == Source::Samples ? 0 : gains_before;
    for (const Location at : graph_.components()[loop]) {
      if (graph_.is_head(at)) news = mix_hash(news, measures_->at(at).size());
    }
    gained = infer_for(source, loop, goals, news) || gained;
    gains_before += gains_[loop];
  }
  return gained;
}

bool Invariants::is_news(Source source, Component loop, std::size_t news) {
  Record& record = records_[{loop, source}];
  if ((record.times > 0 && record.news == news) || record.times == limits::engine::kInferences) return false;
  record = {record.times + 1, news};
  return true;
}

std::optional<Lemmas> Invariants::derive(Source source, Component loop, std::size_t news) {
  for (const auto& [level, detail] : details_for(source)) {
    if (!is_news(level, loop, news)) break;
    Lemmas lemmas = derive_lemmas(graph_, facts_, *measures_, graph_.components()[loop], detail, solver_.deadline());
    if (!lemmas.empty()) return lemmas;
  }
  return std::nullopt;
}

// Whether the goals suggest a formula that the samples allow, and that has not been tried at this head.
bool Invariants::has_new_clue(const LoopClues& clues, Location head) {
  const Vocabulary words(graph_.live(head), {});
  std::vector<Term> fresh;
  for (const Term& formula : clues.formulas) {
    if (words.covers(formula) && clues_tried_[head].insert(formula).second)
      fresh.insert(fresh.end(), {formula, simplify(negate(formula))});
  }
  fresh = about_changes(head, std::move(fresh));
  if (!fresh.empty()) drop_refuted(fresh, samples_at(explorer_, head));
  return !fresh.empty();
}

bool Invariants::infer_for(Source source, Component loop, const std::vector<Goal>& goals, std::size_t news) {
  const bool derives = !details_for(source).empty();
  std::optional<Lemmas> lemmas = derives ? derive(source, loop, news) : std::nullopt;
  if (derives && !lemmas) return false;
  const std::vector<Location>& members = graph_.components()[loop];
  const LoopClues clues(graph_, members, goals);
  if (!derives) {
    for (const Location at : members) {
      if (graph_.is_head(at) && has_new_clue(clues, at)) ++new_clues_[loop];
    }
    if (!is_news(source, loop, mix_hash(news, new_clues_[loop]))) return false;
  }
  const bool squares = source == Source::Squares;
  bool promising = source == Source::Samples;
  std::vector<Candidates> heads;
  for (const Location at : members) {
    if (!graph_.is_head(at) || at == graph_.initial()) continue;
    const std::vector<Term> measures = measures_->at(at);
    const Vocabulary words(graph_.live(at), measures);
    std::vector<Valuation> samples = squares ? scattered_samples_at(explorer_, at) : samples_at(explorer_, at);
    std::vector<Term> guesses = lemmas ? std::move((*lemmas)[at]) : std::vector<Term>();
    std::erase_if(guesses, [](const Term& lemma) { return lemma.has_quantifier(); });
    if (source == Source::Claims) {
      guesses = guess_memberships(words);
      std::ranges::copy_if(clues.claims, std::back_inserter(guesses), [&](const Term& t) { return words.covers(t); });
    }
    if (source == Source::Collections) guesses = guess_about_collections(graph_, members, clues, words, samples);
    if (source == Source::Implications) guesses = guess_implications(clues, words, samples);
    if (gives_products(source)) {
      std::ranges::copy_if(clues.products, std::back_inserter(guesses), [&](const Term& t) { return words.covers(t); });
    }
    guesses = about_changes(at, std::move(guesses));
    drop_refuted(guesses, samples);
    // Squares only if something multiplies or accumulates, since Z3 cannot always decide them.
    promising = promising || (squares ? std::ranges::any_of(measures, is_product) : says_more(at, guesses));
    if (source == Source::Samples || source == Source::Implications)
      std::ranges::move(about_changes(at, guess_bounds(clues, words, samples)), std::back_inserter(guesses));
    heads.push_back({at, facts_.invariant(at), std::move(guesses), words.numbers, std::move(samples), {}, squares});
    if (source != Source::Claims) guess_from_samples(heads.back());
  }
  return promising && strengthen(std::move(heads), limits::engine::kFactsForAGuess);
}

// Drops the guesses that are proved already, and all of them if together they add nothing.
bool Invariants::says_more(Location head, std::vector<Term>& guesses) {
  std::vector<Term> known = facts_.invariant(head);
  std::erase_if(guesses, [&](const Term& guess) { return std::ranges::find(known, guess) != known.end(); });
  if (guesses.empty()) return false;
  known.insert(known.end(), {graph_.known(head), negate(conjoin(guesses))});
  const Term stronger = conjoin(known);
  if (!stronger.has_quantifier() && !has_subterm(stronger, is_nonlinear) && solver_.check(stronger).unsat())
    guesses.clear();
  return !guesses.empty();
}

void Invariants::guess_from_samples(Candidates& candidates) const {
  std::erase_if(candidates.guesses,
                [&](const Term& guess) { return std::ranges::count(candidates.equations, guess) > 0; });
  const auto guess = candidates.squares ? guess_products : guess_equations;
  candidates.equations = about_changes(candidates.head, guess(candidates.numbers, candidates.samples));
  std::erase_if(candidates.equations,
                [&](const Term& equation) { return std::ranges::count(candidates.guesses, equation) > 0; });
  candidates.guesses.insert(candidates.guesses.end(), candidates.equations.begin(), candidates.equations.end());
}

// What is known of the other variables stays known inside the loop, and needs no guess.
std::vector<Term> Invariants::about_changes(Location head, std::vector<Term> guesses) const {
  const auto changes = [&](const Variable& variable) { return facts_.is_renewed(head, variable); };
  std::unordered_set<Term> seen;
  std::erase_if(guesses, [&](const Term& guess) {
    return !seen.insert(guess).second || (!guess.is_false() && std::ranges::none_of(free_variables(guess), changes));
  });
  return guesses;
}

bool Invariants::adopt(const Lemmas& lemmas) {
  if (!kInductiveInvariant.is_on()) return false;
  bool gained = false;
  for (const std::vector<Location>& members : graph_.components()) {
    std::vector<Candidates> loop;
    for (const Location at : members) {
      const auto found = lemmas.find(at);
      if (found != lemmas.end() && at != graph_.initial()) loop.push_back({at, facts_.invariant(at), found->second});
    }
    gained = strengthen(std::move(loop), Facts::kAll) || gained;
  }
  return gained;
}

void Invariants::publish(const Candidates& candidates) {
  facts_.assume(candidates.head,
                conjuncts(simplify(conjoin({conjoin(candidates.proved), conjoin(candidates.guesses)}))));
}

bool Invariants::strengthen(std::vector<Candidates> loop, std::size_t fact_limit) {
  std::vector<std::pair<Candidates*, EdgeId>> arrivals;
  for (Candidates& candidates : loop) {
    for (const EdgeId id : graph_.incoming(candidates.head)) arrivals.emplace_back(&candidates, id);
  }
  if (arrivals.empty()) return false;
  std::vector<Proof> proofs(arrivals.size());
  try {
    for (const Candidates& candidates : loop) publish(candidates);
    for (std::size_t next = 0, unchanged = 0; unchanged < arrivals.size(); next = (next + 1) % arrivals.size()) {
      const auto [candidates, id] = arrivals[next];
      const bool dropped = drop_broken(*candidates, id, fact_limit, proofs[next]);
      // An edge from outside the loop assumes no candidate, so what it has just let through needs no second look.
      const bool from_outside = graph_.component(graph_.edge(id).source) != graph_.component(candidates->head);
      unchanged = !dropped ? unchanged + 1 : from_outside ? 1 : 0;
    }
  } catch (...) {
    for (const Candidates& candidates : loop) facts_.assume(candidates.head, candidates.proved);
    throw;
  }
  const auto is_stronger = [&](const Candidates& c) { return facts_.invariant(c.head) != c.proved; };
  if (std::ranges::none_of(loop, is_stronger)) return false;
  const Component component = graph_.component(loop[0].head);
  for (Proof& proof : proofs) {
    std::ranges::move(proof.steps, std::back_inserter(proofs_[component].steps));
    std::ranges::copy(proof.premises, std::back_inserter(proofs_[component].premises));
  }
  ++gains_[component];
  kInductiveInvariant.count_use();
  return true;
}

// What is left undecided is dropped, and gets another chance with more effort.
Answer Invariants::check_within_share(Component loop, const Term& formula) {
  solver_.deadline().throw_if_passed();
  const bool quick = solver_.effort() == Effort::Quick;
  if (solver_.effort() != Effort::Full &&
      work_[loop] > (quick ? limits::engine::kQuickInductionWork : limits::engine::kFairInductionWork)) {
    solver_.note_postponed();
    return {};
  }
  const std::size_t queries = solver_.statistics().z3_queries;
  const bool linearises = quick && is_curved(formula);
  Answer answer = linearises ? check_linearised(formula, solver_) : solver_.check(formula);
  if (linearises && answer.model && holds(formula, *answer.model) != true) solver_.note_postponed();
  work_[loop] += formula.size() * (solver_.statistics().z3_queries - queries);
  return answer;
}

bool Invariants::drop_broken(Candidates& candidates, EdgeId id, std::size_t fact_limit, Proof& proof) {
  proof = {};
  if (candidates.guesses.empty()) return false;
  const SymbolicStep step = facts_.step(id);
  const Term taken = conjoin({step.guard, conjoin(step.definitions)});
  const auto after = [&](const Term& claim) { return substitute(claim, step.after); };
  // Z3 cannot tell the remainder of a product, and takes seconds to say so.
  const bool multiplies = has_subterm(conjoin(step.definitions), is_nonlinear);
  bool dropped = multiplies && std::erase_if(candidates.guesses, has_remainder) > 0;
  // All that a candidate mentions, or may come to.
  std::vector<Term> topics{taken, Term()};
  for (const Term& number : candidates.numbers) topics.push_back(after(Term::make(Op::Equal, {number, number})));
  std::ranges::transform(candidates.guesses, std::back_inserter(topics), after);
  const std::vector<Fact> facts = facts_.about(graph_.edge(id).source, Term::make(Op::And, topics), fact_limit);
  const auto guess_again = [&](const Valuation& model, std::vector<Term>& guesses) {
    const auto is_kept = [&](const Term& equation) { return std::ranges::find(guesses, equation) != guesses.end(); };
    const auto values = values_on_arrival(step, model);
    const auto is_refuted = [&](const Term& equation) {
      return !is_kept(equation) && holds(equation, *values) == false;
    };
    if (!values || std::ranges::none_of(candidates.equations, is_refuted)) return;
    candidates.samples.push_back(*values);
    guess_from_samples(candidates);
    if (multiplies) std::erase_if(guesses, has_remainder);
  };
  const auto check = [&](const Term& formula) {
    return check_within_share(graph_.component(candidates.head), formula);
  };
  dropped = keep_implied(candidates.guesses, {conjoin({all_of(facts), taken}), after, guess_again}, check) || dropped;
  if (dropped) publish(candidates);
  const Term claim = conjoin(candidates.guesses);
  if (claim.is_true()) return dropped;
  proof.steps.push_back({id, claim, all_of(facts)});
  for (const Fact& fact : facts) std::ranges::copy(fact.heads, std::back_inserter(proof.premises));
  return dropped;
}

std::vector<SolverQuery> Invariants::certificate(std::vector<Location> heads) {
  std::set<Component> components;
  while (!heads.empty()) {
    const Component component = graph_.component(heads.back());
    heads.pop_back();
    if (components.insert(component).second) std::ranges::copy(proofs_[component].premises, std::back_inserter(heads));
  }
  std::vector<SolverQuery> queries;
  for (const Component component : components) {
    for (const Proof::Step& proved : proofs_[component].steps) {
      const SymbolicStep step = facts_.step(proved.edge);
      const Term claim = simplify(proved.claim);
      if (claim.is_true()) continue;
      const char* when =
          graph_.goes_back(proved.edge) ? "each round keeps the invariant " : "the loop is entered with the invariant ";
      queries.push_back(
          {when + to_string(claim),
           {proved.facts, conjoin({step.guard, conjoin(step.definitions)}), negate(substitute(claim, step.after))}});
    }
  }
  return queries;
}

}  // namespace pavane
