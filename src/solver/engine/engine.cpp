#include "solver/engine/engine.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "solver/engine/search.hpp"

namespace pavane {
namespace {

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

Engine::Engine(TransitionSystem system, Solver& solver, bool record_queries)
    : system_(std::move(system)), solver_(solver), record_queries_(record_queries), effort_(solver.effort()) {
  const std::size_t postponed = solver.statistics().postponed;
  for (EdgeId id = 0; id < system_.edges.size(); ++id) {
    solver.deadline().throw_if_passed();
    Edge& edge = system_.edges[id];
    if (edge.guard.has_quantifier() || edge.guard.has_uninterpreted_call()) written_guards_.emplace(id, edge.guard);
    calls_functions_ = calls_functions_ || calls_functions(edge);
    edge.guard = solver.eliminate_quantifiers(edge.guard);
  }
  hindered_ = solver.statistics().postponed != postponed;
}

Engine::~Engine() = default;

// What the solver gave up on with less effort has left its mark all over the analysis, so that starts afresh.
template <class Question>
auto Engine::at_current_effort(Question question) {
  const std::size_t postponed = solver_.statistics().postponed;
  if (std::exchange(effort_, solver_.effort()) != solver_.effort()) {
    undecided_edges_ = 0;
    if (std::exchange(hindered_, false)) {
      analysis_.reset();
      for (const auto& [id, guard] : written_guards_) system_.edges[id].guard = solver_.eliminate_quantifiers(guard);
    }
  }
  auto answer = question();
  hindered_ = hindered_ || solver_.statistics().postponed != postponed;
  if (std::exchange(left_out_, false)) solver_.note_postponed();
  return answer;
}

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

Finding Engine::reach(const std::vector<Goal>& goals, Runs runs) {
  return at_current_effort([&] { return Search(*this, goals, Expected::Proof).run(runs); });
}

Finding Engine::can_take(EdgeId edge) {
  return at_current_effort([&]() -> Finding {
    Explorer& explorer = analysis_observing({}).finder.explorer();
    if (explorer.has_taken(edge)) return {Reachability::Reachable, "by running the protocol"};
    const std::vector<Goal> goals{{system_.edges[edge].source, system_.edges[edge].inputs, system_.edges[edge].guard}};
    Search search(*this, goals, Expected::Run);
    Finding finding = search.run();
    if (finding.status == Reachability::Unknown) ++undecided_edges_;
    // Its guard's variables are live, so the analysis is still the same. What lies behind the edge gets witnesses too.
    if (const auto& hit = search.hit()) explorer.follow(hit->witness, {{edge, hit->inputs, hit->calls}});
    return finding;
  });
}

Term Engine::invariant(Location at, const std::vector<Variable>& variables) {
  std::vector<Term> mentions_all;
  mentions_all.reserve(variables.size());
  for (const Variable& variable : variables)
    mentions_all.push_back(Term::make(Op::Equal, {Term::variable(variable), Term::variable(variable)}));
  const std::vector<Goal> goals{{at, {}, conjoin(mentions_all)}};
  return at_current_effort([&] {
    Analysis& analysis = analysis_observing(goals);
    if (!analysis.graph.connected(at)) return Term::boolean(false);
    for (const limits::engine::Stepping& effort : {limits::engine::kAFewRounds, limits::engine::kAFewValues})
      analysis.finder.by_stepping({}, analysis.graph.leading_to({at}), effort);
    for (const Source source : {Source::Samples, Source::Collections, Source::Whole, Source::Flags}) {
      // With no goal to stop at, all the quantified guesses would be tried, and they are dear.
      if (source != Source::Collections || solver_.effort() != Effort::Quick)
        analysis.prover().invariants().infer(source, goals);
    }
    // Whoever asks will reason with it, so it has products only if the system has them already.
    const auto has_products = [](const Edge& edge) { return has_subterm(edge.guard, is_nonlinear); };
    if (std::ranges::any_of(system_.edges, has_products)) analysis.prover().invariants().infer(Source::Squares, goals);
    return conjoin(without_consequences(analysis.prover().facts().invariant(at), solver_));
  });
}

}  // namespace pavane
