#include "solver/engine/engine.hpp"

#include <algorithm>
#include <set>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/horn.hpp"
#include "solver/engine/prover.hpp"
#include "solver/engine/run_finder.hpp"

namespace pavane {
namespace {

constexpr std::size_t kNearestFacts = 2;
constexpr std::size_t kFewFacts = 12;
constexpr std::size_t kManyFacts = 256;
constexpr std::size_t kFewWitnesses = 4;
constexpr std::size_t kShortRun = 8;
constexpr std::size_t kLongestShownRun = 500'000;
// Once the solver has given up this often, more of the same would only cost time.
constexpr int kMostSetbacks = 3;

constexpr Explorer::Effort kAFewRounds{12, 1, 4000};
constexpr Explorer::Effort kAFewValues{12, 4, 1000};
constexpr Explorer::Effort kManyRounds{300, 1, 20'000};
constexpr Explorer::Effort kAllSmallDomains{SIZE_MAX, 32, 150'000};
constexpr Explorer::Effort kVeryManyRounds{SIZE_MAX, 1, 300'000};

// Only then are products guessed, so that a linear protocol keeps to queries that Z3 can always decide.
bool multiplies(const TransitionSystem& system, const std::vector<Goal>& goals) {
  return std::ranges::any_of(goals, [](const Goal& goal) { return has_subterm(goal.condition, is_nonlinear); }) ||
         std::ranges::any_of(system.edges, [](const Edge& edge) { return has_subterm(edge.guard, is_nonlinear); });
}

// Drops each part that the others imply, the longest first.
std::vector<Term> without_consequences(std::vector<Term> parts, Solver& solver) {
  std::vector<Term> longest_first = parts;
  std::ranges::stable_sort(longest_first, std::greater(), &Term::size);
  for (const Term& part : longest_first) {
    std::vector<Term> others = parts;
    std::erase(others, part);
    if (solver.check(conjoin({conjoin(others), negate(part)})).unsat()) parts = std::move(others);
  }
  return parts;
}

}  // namespace

struct Engine::Analysis {
  Analysis(const TransitionSystem& system, Solver& solver)
      : solver(solver), graph(system, solver.deadline()), finder(graph, solver) {}

  Prover& prover() { return built_prover ? *built_prover : built_prover.emplace(graph, finder.explorer(), solver); }

  Solver& solver;
  FlowGraph graph;
  RunFinder finder;
  std::optional<Prover> built_prover;
};

// One question, from its cheapest attempt to its dearest. Each attempt returns whether the question is settled.
class Engine::Search {
 public:
  Search(Engine& engine, const std::vector<Goal>& goals, bool wants_run)
      : engine_(engine), solver_(engine.solver_), asked_(goals), wants_run_(wants_run) {
    for (std::size_t index = 0; index < goals.size(); ++index) {
      Goal goal = goals[index];
      goal.condition = solver_.eliminate_quantifiers(goal.condition);
      if (goal.condition.is_false()) {
        if (!goals[index].condition.is_constant()) record({"no values meet the condition", {goals[index].condition}});
        continue;
      }
      open_.push_back(std::move(goal));
      indices_.push_back(index);
    }
    finding_.method = "by simplifying the assertions";
  }

  Finding run() {
    if (!open_.empty()) {
      analysis_ = &engine_.analysis_observing(open_);
      close_goals([&](const Goal& goal) { return !graph().connected(goal.location); });
    }
    if (open_.empty() || attempt_cheaply() || (worth_the_effort() && attempt_thoroughly())) return conclude();
    finding_.method =
        trouble_.empty() ? "no invariant was found that rules it out, and no run that shows it" : trouble_;
    finding_.queries.clear();
    return std::move(finding_);
  }

  const std::optional<Hit>& hit() const { return hit_; }

 private:
  FlowGraph& graph() const { return analysis_->graph; }
  RunFinder& finder() const { return analysis_->finder; }
  Prover& prover() const { return analysis_->prover(); }

  bool attempt_cheaply() {
    // With `wants_run_` the goal is a fault, and a proof is the likelier answer. Otherwise a run is.
    const auto prove_nearby = [&] { return prove(kNearestFacts) || prove(kFewFacts); };
    if (look_up(kFewWitnesses) || (wants_run_ ? prove_nearby() || revise(4) : revise(4) || prove_nearby())) return true;
    if (step(own_loops(), kAFewRounds) || look_up(SIZE_MAX) || prove(kManyFacts) || revise(32)) return true;
    return step(own_loops(), kAFewValues) || (wants_run_ ? infer() || unroll_nearby() : unroll_nearby() || infer());
  }

  bool attempt_thoroughly() {
    if (prove(Facts::kAll) || unroll({0, 1, 2}, false) || unroll({2, 4}, true)) return true;
    const std::vector<Location> region = graph().leading_to(locations_of(open_));
    if (step(region, kManyRounds) || step(region, kAllSmallDomains) || exhaust(region)) return true;
    if (infer_nonlinear(region)) return true;
    return unroll({5}, false) || ask_for_lemmas() || unroll({8}, true) || step(region, kVeryManyRounds) ||
           unroll({12, 24, 48}, false);
  }

  bool found(std::optional<Hit> hit, const char* how) {
    note(finder().take_trouble());
    if (hit) {
      hit_ = std::move(hit);
      finding_.method = how;
    }
    return hit_.has_value();
  }

  void note(std::string trouble) {
    if (trouble.empty()) return;
    trouble_ = std::move(trouble);
    ++setbacks_;
  }

  // Behind an edge that could not be decided lie more of the same, and each would cost seconds.
  bool worth_the_effort() const { return wants_run_ || engine_.undecided_edges_ < kMostSetbacks; }
  bool patient() const { return setbacks_ < kMostSetbacks; }

  void record(SolverQuery query) {
    if (engine_.record_queries_) finding_.queries.push_back(std::move(query));
  }

  template <class Test>
  bool close_goals(Test is_impossible) {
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

  std::vector<Location> own_loops() const {
    std::set<std::uint32_t> components;
    for (const Goal& goal : open_) components.insert(graph().component(goal.location));
    std::vector<Location> region;
    for (const std::uint32_t component : components) {
      const std::vector<Location>& members = graph().components()[component];
      if (graph().is_head(members[0])) region.insert(region.end(), members.begin(), members.end());
    }
    return region;
  }

  bool look_up(std::size_t limit) {
    bool decided = true;
    return found(finder().among_witnesses(open_, limit, decided), "by running the protocol");
  }

  bool revise(std::size_t longest) {
    return patient() && found(finder().by_revising(open_, longest), "by solving for the values of a run");
  }

  bool step(const std::vector<Location>& region, const Explorer::Effort& effort) {
    return !region.empty() &&
           (found(finder().by_stepping(open_, region, effort), "by running the protocol") || look_up(kFewWitnesses));
  }

  bool unroll_from(const std::vector<Goal>& goals, WitnessId from, std::size_t rounds, bool shortcuts) {
    return patient() && found(finder().by_unrolling(goals, from, {rounds, shortcuts, wants_run_}),
                              shortcuts ? "by solving for the rounds of its loops" : "by unrolling the protocol");
  }

  bool unroll(std::initializer_list<std::size_t> bounds, bool shortcuts) {
    return std::ranges::any_of(bounds, [&](std::size_t rounds) { return unroll_from(open_, 0, rounds, shortcuts); });
  }

  // From the nearest witnessed locations that every run to the goal passes, so that the cost stays local.
  bool unroll_nearby() {
    if (open_.size() != 1) return false;
    Location at = open_[0].location;
    for (std::size_t distance = 0, next_try = 0, tries = 0; at != graph().initial() && tries < 4;
         at = graph().dominator(at), ++distance) {
      const std::vector<WitnessId>& witnesses = finder().explorer().at(at);
      if (witnesses.empty() || (distance < next_try && !graph().is_head(at))) continue;
      const WitnessId from = witnesses.front();
      if ((distance > 0 && unroll_from(open_, from, 0, false)) || unroll_from(open_, from, 2, true)) return true;
      next_try = 4 * distance + 2;
      ++tries;
    }
    return false;
  }

  bool prove(std::size_t fact_limit) {
    return close_goals([&](const Goal& goal) {
      auto refutation = patient() ? prover().refute(goal, fact_limit) : std::nullopt;
      note(prover().take_trouble());
      if (refutation) accept(*refutation, goal);
      return refutation.has_value();
    });
  }

  bool infer() {
    if (!patient()) return false;
    prover().invariants().guess(open_);
    return prove(kManyFacts);
  }

  bool infer_nonlinear(const std::vector<Location>& region) {
    if (!patient() || !multiplies(engine_.system_, open_)) return false;
    prover().invariants().guess_nonlinear(region);
    return prove(kManyFacts);
  }

  bool ask_for_lemmas() {
    if (!patient()) return false;
    const Lemmas lemmas = ask_spacer(graph(), prover().facts(), open_, solver_);
    prover().invariants().adopt(lemmas);
    return !lemmas.empty() && prove(Facts::kAll);
  }

  // When stepping has met every state that there is, looking at them all is a proof.
  bool exhaust(const std::vector<Location>& region) {
    bool decided = true;
    if (!finder().explorer().knows_all_of(region)) return false;
    if (found(finder().among_witnesses(open_, SIZE_MAX, decided), "by running the protocol")) return true;
    if (!decided) return false;
    finding_.method = "by listing every reachable state";
    if (!wants_run_) blame_guards_on(free_variables(open_[0].condition), region);
    return close_goals([](const Goal&) { return true; });
  }

  void blame_guards_on(const std::vector<Variable>& variables, const std::vector<Location>& region) {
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

  void accept(Refutation& refutation, const Goal& goal) {
    if (!wants_run_) prover().minimise(refutation);
    const std::vector<Location> heads = prover().heads_used(refutation);
    if (!heads.empty()) {
      finding_.method = "by an inferred loop invariant, checked for induction";
      if (asked_.size() == 1 && heads.size() == 1)
        finding_.method += ": " + to_string(conjoin(prover().facts().invariant(heads[0])));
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
    if (wants_run_) return;
    for (const Fact& fact : refutation.facts) std::ranges::copy(fact.edges, std::back_inserter(finding_.excluded_by));
    for (const Location head : heads) {
      finding_.invariants.push_back(conjoin(prover().facts().invariant(head)));
      blame_guards_on(free_variables(finding_.invariants.back()), graph().components()[graph().component(head)]);
    }
  }

  // A run that was found by stepping may go round a loop more often than it needs to.
  void shorten() {
    const std::vector<Goal> goal{open_[hit_->goal]};
    const Integer length = finder().length_of_run(hit_->witness);
    if (length <= kShortRun || length <= graph().rank(goal[0].location)) return;
    for (const RunFinder::Reach reach :
         {RunFinder::Reach{0, false, true}, {1, false, true}, {2, false, true}, {3, true, true}}) {
      auto shorter = finder().by_unrolling(goal, 0, reach);
      if (!finder().take_trouble().empty()) return;
      if (!shorter) continue;
      shorter->goal = hit_->goal;
      if (finder().length_of_run(shorter->witness) < length) hit_ = std::move(shorter);
      return;
    }
  }

  Finding conclude() {
    if (!hit_) {
      finding_.status = Reachability::Unreachable;
      return std::move(finding_);
    }
    Finding finding{Reachability::Reachable, finding_.method};
    if (wants_run_) {
      shorten();
      const Integer length = finder().length_of_run(hit_->witness);
      if (length > kLongestShownRun)
        return {Reachability::Unknown,
                "Z3 finds a run that shows it, but its " + length.get_str() + " steps are too many to replay"};
      auto moves = finder().run_to(hit_->witness);
      if (!moves) return {Reachability::Unknown, "the run that Z3 found could not be confirmed by evaluating it"};
      finding.moves = std::move(*moves);
    }
    finding.goal = indices_[hit_->goal];
    finding.inputs = hit_->inputs;
    if (engine_.record_queries_ && wants_run_) {
      const Term condition =
          substitute(asked_[finding.goal].condition, finder().explorer().witness(hit_->witness).values);
      finding.queries.push_back(
          {"the values at the end of the run meet the condition", {condition}, Satisfiability::Sat});
    }
    return finding;
  }

  Engine& engine_;
  Solver& solver_;
  Analysis* analysis_ = nullptr;
  const std::vector<Goal>& asked_;
  bool wants_run_;
  std::vector<Goal> open_;
  std::vector<std::size_t> indices_;  // of each open goal among those asked
  std::size_t current_ = 0;           // that of the goal which close_goals is testing
  std::optional<Hit> hit_;
  Finding finding_;
  std::unordered_set<Term> certified_;
  bool inferred_ = false;
  std::string trouble_;
  int setbacks_ = 0;
};

Engine::Engine(TransitionSystem system, Solver& solver, bool record_queries)
    : system_(std::move(system)), solver_(solver), record_queries_(record_queries) {
  for (Edge& edge : system_.edges) edge.guard = solver.eliminate_quantifiers(edge.guard);
}

Engine::~Engine() = default;

// A goal that mentions a variable which nothing else needed starts the analysis afresh.
Engine::Analysis& Engine::analysis_observing(const std::vector<Goal>& goals) {
  for (const Goal& goal : goals) {
    for (const Variable& variable : free_variables(goal.condition)) {
      if (std::ranges::find(goal.inputs, variable) != goal.inputs.end()) continue;
      if (analysis_ &&
          (!analysis_->graph.connected(goal.location) || analysis_->graph.is_live(goal.location, variable)))
        continue;
      system_.places[goal.location].observed.push_back(variable);
      analysis_.reset();
    }
  }
  if (!analysis_) analysis_ = std::make_unique<Analysis>(system_, solver_);
  return *analysis_;
}

Finding Engine::reach(const std::vector<Goal>& goals) { return Search(*this, goals, true).run(); }

Finding Engine::can_take(EdgeId edge) {
  Explorer& explorer = analysis_observing({}).finder.explorer();
  if (explorer.has_taken(edge)) return {Reachability::Reachable, "by running the protocol"};
  const std::vector<Goal> goals{{system_.edges[edge].source, system_.edges[edge].inputs, system_.edges[edge].guard}};
  Search search(*this, goals, false);
  Finding finding = search.run();
  if (finding.status == Reachability::Unknown) ++undecided_edges_;
  // Its guard's variables are live, so the analysis is still the same. What lies behind the edge gets witnesses too.
  if (search.hit()) explorer.follow(search.hit()->witness, {{edge, search.hit()->inputs}});
  return finding;
}

Term Engine::invariant(Location at, const std::vector<Variable>& variables) {
  std::vector<Term> mentions_all;
  mentions_all.reserve(variables.size());
  for (const Variable& variable : variables)
    mentions_all.push_back(Term::make(Op::Equal, {Term::variable(variable), Term::variable(variable)}));
  const std::vector<Goal> goals{{at, {}, conjoin(mentions_all)}};
  Analysis& analysis = analysis_observing(goals);
  if (!analysis.graph.connected(at)) return Term::boolean(false);
  for (const Explorer::Effort& effort : {kAFewRounds, kAFewValues}) {
    analysis.finder.by_stepping({}, analysis.graph.leading_to({at}), effort);
  }
  analysis.prover().invariants().guess(goals);
  if (multiplies(system_, goals)) analysis.prover().invariants().guess_nonlinear(analysis.graph.leading_to({at}));
  const std::vector<Term> parts = analysis.prover().facts().invariant(at);
  return conjoin(without_consequences(parts, solver_));
}

}  // namespace pavane
