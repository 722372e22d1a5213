#include "solver/engine/search.hpp"

#include <algorithm>
#include <set>

#include "logic/simplify.hpp"
#include "solver/engine/inference/horn.hpp"
#include "support/assert.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

// These and `inductive-invariant` are all the ways in which the engine concludes that a goal cannot be reached.

// No values at all meet the goal's condition.
const Rule kImpossibleGoal{"impossible-goal"};
// Every path to the goal has an edge whose guard is false.
const Rule kNoPath{"no-path"};
// Each fact is true whenever a run is at the goal's location, and together they contradict its condition. A fact is a
// guard or an update that every path there passes, a choice between such facts, or a proved invariant.
const Rule kContradictingFacts{"contradicting-facts"};
// The witnesses before the goal include the initial state, and every successor of each under every input. So they are
// all the states that runs reach there, and none meets the condition.
const Rule kEveryState{"every-state"};

constexpr const char* kByRunning = "by running the protocol";

bool affords(Effort effort, Effort cost) { return effort == cost || effort == Effort::Full || cost == Effort::Quick; }

}  // namespace

Search::Search(Engine& engine, const std::vector<Goal>& goals, Expected expected)
    : engine_(engine), solver_(engine.solver_), asked_(goals), expected_(expected) {
  for (std::size_t index = 0; index < goals.size(); ++index) {
    Goal goal = goals[index];
    goal.condition = solver_.eliminate_quantifiers(goal.condition);
    if (kImpossibleGoal.applies([&] { return goal.condition.is_false(); })) {
      if (!goals[index].condition.is_constant()) record({"no values meet the condition", {goals[index].condition}});
      continue;
    }
    open_.push_back(std::move(goal));
    indices_.push_back(index);
  }
  finding_.method = "by simplifying the assertions";
}

template <class Test>
bool Search::close_goals(Test is_impossible) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < open_.size(); ++i) {
    current_ = indices_[i];
    if (is_impossible(open_[i])) continue;
    std::swap(open_[kept], open_[i]);
    indices_[kept++] = indices_[i];
  }
  open_.resize(kept);
  indices_.resize(kept);
  return open_.empty();
}

Finding Search::run(Engine::Runs runs) {
  const auto is_cut_off = [&](const Goal& goal) { return !graph().connected(goal.location); };
  if (!open_.empty()) {
    analysis_ = &engine_.analysis_observing(open_);
    close_goals([&](const Goal& goal) { return kNoPath.applies([&] { return is_cut_off(goal); }); });
  }
  if (!open_.empty() && (std::ranges::any_of(open_, is_cut_off) || !make_attempts())) {
    return {Reachability::Unknown,
            trouble_.empty() ? "no invariant was found that rules it out, and no run that shows it" : trouble_};
  }
  if (hit_) return reached(runs);
  PAVANE_ASSERT(open_.empty());
  finding_.status = Reachability::Unreachable;
  return std::move(finding_);
}

bool Search::make_attempts() {
  // Behind an edge that could not be decided lie more of the same, and each would cost seconds.
  const bool hopeless = expected_ == Expected::Run && engine_.undecided_edges_ >= limits::engine::kSetbacks;
  for (const Attempt& attempt : attempts()) {
    if (!affords(hopeless ? Effort::Quick : solver_.effort(), attempt.cost)) {
      engine_.left_out_ = solver_.effort() != Effort::Full;
      break;
    }
    if (attempt.only_if.value_or(expected_) != expected_) continue;
    const bool settled = attempt.make(*this);
    if (!settled) continue;
    PAVANE_ASSERT(attempt.seeks == Seeks::Either || (attempt.seeks == Seeks::Run) == hit_.has_value());
    finding_.attempt = attempt.name;
    return true;
  }
  return false;
}

bool Search::found(std::optional<Hit> hit, const char* how) {
  note(finder().take_trouble());
  if (hit) {
    hit_ = std::move(hit);
    finding_.method = how;
  }
  return hit_.has_value();
}

void Search::note(std::string trouble) {
  if (trouble.empty()) return;
  trouble_ = std::move(trouble);
  ++setbacks_;
}

void Search::record(SolverQuery query) {
  if (engine_.record_queries_) finding_.queries.push_back(std::move(query));
}

std::vector<Location> Search::locations_in(Region region) const {
  if (region == Region::AllBefore) return graph().leading_to(locations_of(open_));
  std::set<std::uint32_t> components;
  for (const Goal& goal : open_) components.insert(graph().component(goal.location));
  std::vector<Location> locations;
  for (const std::uint32_t component : components) {
    const std::vector<Location>& members = graph().components()[component];
    if (graph().is_head(members[0])) locations.insert(locations.end(), members.begin(), members.end());
  }
  return locations;
}

bool Search::look_up(std::size_t witnesses) {
  bool decided = true;
  return found(finder().among_witnesses(open_, witnesses, decided), kByRunning);
}

bool Search::revise(std::size_t steps) {
  return solver_is_coping() && found(finder().by_revising(open_, steps), "by solving for the values of a run");
}

bool Search::step(Region region, const limits::engine::Stepping& effort) {
  const std::vector<Location> locations = locations_in(region);
  return !locations.empty() &&
         (found(finder().by_stepping(open_, locations, effort), kByRunning) || look_up(limits::engine::kFewWitnesses));
}

bool Search::roam() {
  const std::vector<Location> before = locations_in(Region::AllBefore);
  if (std::ranges::none_of(before, [&](Location at) { return graph().is_head(at); })) return false;
  finder().explorer().roam();
  return look_up(SIZE_MAX);
}

bool Search::unroll_from(WitnessId from, std::size_t rounds, bool shortcuts) {
  return solver_is_coping() &&
         found(finder().by_unrolling(open_, from, {rounds, shortcuts, expected_ == Expected::Proof}),
               shortcuts ? "by solving for the rounds of its loops" : "by unrolling the protocol");
}

bool Search::unroll(std::initializer_list<std::size_t> rounds) {
  return std::ranges::any_of(rounds, [&](std::size_t most) { return unroll_from(0, most, false); });
}

bool Search::skip_rounds(std::initializer_list<std::size_t> rounds) {
  return std::ranges::any_of(rounds, [&](std::size_t most) { return unroll_from(0, most, true); });
}

// From the nearest witnessed locations that every run to the goal passes, so that the cost stays local.
bool Search::unroll_nearby() {
  if (open_.size() != 1) return false;
  Location at = open_[0].location;
  for (std::size_t distance = 0, next_try = 0, tries = 0; at != graph().initial() && tries < 4;
       at = graph().dominator(at), ++distance) {
    const std::vector<WitnessId>& witnesses = finder().explorer().at(at);
    if (witnesses.empty() || (distance < next_try && !graph().is_head(at))) continue;
    const WitnessId from = witnesses.front();
    if ((distance > 0 && unroll_from(from, 0, false)) || unroll_from(from, 2, true)) return true;
    next_try = 4 * distance + 2;
    ++tries;
  }
  return false;
}

bool Search::prove(std::size_t facts) {
  return kContradictingFacts.is_on() && close_goals([&](const Goal& goal) {
           // No variable leads from such a goal to any fact.
           const bool blind = goal.condition.is_true() && facts == limits::engine::kManyFacts;
           auto refutation = solver_is_coping() ? prover().refute(goal, blind ? Facts::kAll : facts) : std::nullopt;
           note(prover().take_trouble());
           if (refutation) accept(*refutation, goal);
           return refutation.has_value();
         });
}

// A new invariant may make easy what the solver gave up on, so it gets one more chance.
bool Search::infer(Source source) {
  const bool products = gives_products(source);
  prover().facts().offer_products(products);
  const bool gained = prover().invariants().infer(source, open_);
  if (gained) setbacks_ = std::min(setbacks_, limits::engine::kSetbacks - 1);
  const bool proved = (gained || (products && prover().facts().has_products())) && prove(limits::engine::kManyFacts);
  prover().facts().offer_products(false);
  return proved;
}

bool Search::multiplies() const {
  return std::ranges::any_of(open_, [](const Goal& goal) { return has_subterm(goal.condition, is_nonlinear); });
}

bool Search::keeps_collections() const {
  return std::ranges::any_of(locations_in(Region::AllBefore),
                             [&](Location at) { return graph().loops_with_collection(at); });
}

bool Search::is_in_a_tangle() const {
  const std::vector<Location> locations = locations_in(Region::OwnLoops);
  return std::ranges::count_if(locations, [&](Location at) { return graph().is_head(at); }) >=
         limits::engine::kHeadsInATangle;
}

bool Search::ask_for_lemmas() {
  return solver_is_coping() && prover().invariants().adopt(ask_spacer(graph(), prover().facts(), open_, solver_)) &&
         prove(Facts::kAll);
}

bool Search::exhaust() {
  const std::vector<Location> region = locations_in(Region::AllBefore);
  bool decided = true;
  if (!kEveryState.is_on() || !finder().explorer().knows_all_of(region)) return false;
  if (found(finder().among_witnesses(open_, SIZE_MAX, decided), kByRunning)) return true;
  if (!decided) return false;
  kEveryState.count_use();
  finding_.method = "by listing every reachable state";
  if (expected_ == Expected::Run) blame_guards_on(free_variables(open_[0].condition), region);
  return close_goals([](const Goal&) { return true; });
}

bool Search::exhaust_if_few() {
  if (kEveryState.is_on()) finder().explorer().list_if_few(locations_in(Region::AllBefore));
  return exhaust();
}

void Search::blame_guards_on(const std::vector<Variable>& variables, const std::vector<Location>& region) {
  for (const Location at : region) {
    for (const EdgeId id : graph().incoming(at)) {
      const Edge& edge = graph().edge(id);
      const auto bears_on = [&](const Variable& v) {
        return mentions(edge.guard, v.name) ||
               std::ranges::find(edge.updates, v, &Assignment::variable) != edge.updates.end();
      };
      if (std::ranges::any_of(variables, bears_on)) finding_.excluded_by.push_back(id);
    }
  }
}

void Search::accept(Refutation& refutation, const Goal& goal) {
  kContradictingFacts.count_use();
  if (expected_ == Expected::Run) prover().minimise(refutation);
  const std::vector<Location> heads = prover().heads_used(refutation);
  if (!heads.empty()) {
    finding_.method = "by an inferred loop invariant, checked for induction";
    const std::vector<Term>& parts = prover().facts().invariant(heads[0]);
    if (asked_.size() == 1 && heads.size() == 1 && parts.size() <= limits::engine::kShownInvariant)
      finding_.method += ": " + to_string(conjoin(parts));
    inferred_ = true;
  } else if (!inferred_) {
    finding_.method = "from the assertions on the way there";
  }
  if (engine_.record_queries_) {
    const Term as_asked = substitute(asked_[current_].condition, prover().facts().versions(goal.location));
    record({"what is known there rules the condition out", {all_of(refutation.facts), as_asked}});
    for (SolverQuery& query : prover().invariants().certificate(heads)) {
      if (certified_.insert(conjoin(query.assertions)).second) record(std::move(query));
    }
  }
  if (expected_ == Expected::Run) explain(refutation, heads);
}

void Search::explain(const Refutation& refutation, const std::vector<Location>& heads) {
  for (const Fact& fact : refutation.facts) std::ranges::copy(fact.edges, std::back_inserter(finding_.excluded_by));
  for (const Location head : heads) {
    const Term invariant = conjoin(prover().needed_of_invariant(refutation, head));
    if (!invariant.is_true()) finding_.invariants.push_back(invariant);
    blame_guards_on(free_variables(invariant), graph().components()[graph().component(head)]);
  }
}

// A run that was found by stepping may go round a loop more often than it needs to.
void Search::shorten() {
  const std::vector<Goal> goal{open_[hit_->goal]};
  const Integer length = finder().length_of_run(hit_->witness);
  if (length <= limits::engine::kShortRun || length <= graph().rank(goal[0].location)) return;
  for (const RunFinder::Reach reach :
       {RunFinder::Reach{0, false, true}, {1, false, true}, {2, false, true}, {3, true, true}}) {
    if (reach.shortcuts && hit_->has_fewest_rounds) return;
    auto shorter = finder().by_unrolling(goal, 0, reach);
    if (!finder().take_trouble().empty()) return;
    if (!shorter) continue;
    shorter->goal = hit_->goal;
    if (finder().length_of_run(shorter->witness) < length) hit_ = std::move(shorter);
    return;
  }
}

// The search saw no call that simplifying removed, or whose result nothing reads. Those get results too, so that the
// run can be followed on the terms as they were given.
bool Search::settle_calls(Finding& finding) const {
  Valuation values;
  values.calls = finding.calls;
  const auto allows = [&](const std::vector<Variable>& inputs, const std::vector<Value>& chosen, const Term& guard) {
    for (std::size_t i = 0; i < inputs.size(); ++i) values[inputs[i].name] = chosen[i];
    return value_in_run(guard, values, solver_) == Value(true);
  };
  for (const Move& move : finding.moves) {
    const Edge& edge = engine_.system_.edges[move.edge];
    const auto written = engine_.written_guards_.find(move.edge);
    if (!allows(edge.inputs, move.inputs, written == engine_.written_guards_.end() ? edge.guard : written->second))
      return false;
    Valuation updated;
    for (const auto& [variable, term] : edge.updates) {
      if (auto value = value_in_run(term, values, solver_)) updated[variable.name] = std::move(*value);
    }
    for (auto& [name, value] : updated) values[name] = std::move(value);
  }
  const bool met = allows(asked_[finding.goal].inputs, finding.inputs, asked_[finding.goal].condition);
  finding.calls = values.calls;
  return met;
}

Finding Search::reached(Engine::Runs runs) {
  if (expected_ == Expected::Proof) shorten();
  Finding finding{Reachability::Reachable, finding_.method, finding_.attempt};
  finding.goal = indices_[hit_->goal];
  finding.inputs = hit_->inputs;
  finding.calls = hit_->calls;
  if (expected_ == Expected::Run) return finding;
  const Integer length = finder().length_of_run(hit_->witness);
  const bool folded = runs == Engine::Runs::MayBeFolded && length > limits::engine::kUnfoldedRunSteps;
  if (!folded && length > limits::engine::kRunSteps)
    return {Reachability::Unknown,
            "Z3 finds a run that shows it, but its " + length.get_str() + " steps are too many to replay"};
  auto moves = finder().run_to(hit_->witness, folded ? &finding.folds : nullptr);
  if (!moves) return {Reachability::Unknown, kUnconfirmedRun};
  finding.moves = std::move(*moves);
  const Term& asked = asked_[finding.goal].condition;
  if ((engine_.calls_functions_ || asked.has_uninterpreted_call()) && finding.folds.empty() && !settle_calls(finding))
    return {Reachability::Unknown, kUnconfirmedRun};
  if (engine_.record_queries_) {
    const Term condition = substitute(asked, finder().explorer().witness(hit_->witness).values);
    finding.queries.push_back({"the values at the end of the run meet the condition",
                               {conjoin({finding.calls.formula(), condition})},
                               Satisfiability::Sat});
  }
  return finding;
}

}  // namespace pavane
