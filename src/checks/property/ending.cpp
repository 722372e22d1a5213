#include "checks/property/ending.hpp"

#include <fmt/format.h>

#include "checks/context.hpp"
#include "checks/wording.hpp"
#include "semantics/transitions.hpp"
#include "solver/termination/endless_run.hpp"

namespace pavane::property {
namespace {

using termination::LoopNest;
using termination::Ranking;

// An endless run in a loop of a product is one in the automaton's loop around it, so the automaton's own ranking
// functions serve every property.
const Rule kAutomatonLoopEnds{"automaton-loop-ends"};
// If no run takes an edge from the head of a product's loop into it, one can stay for ever only in a loop within.
const Rule kNoRoundBegins{"no-round-begins"};

class EndingSearch {
 public:
  EndingSearch(Context& context, const Monitored& product, Engine& engine)
      : context_(context), shared_(context.shared_analysis()), product_(product), engine_(engine) {}

  Ending on(const std::vector<EdgeId>& edges) {
    for (const LoopNest& loop : shared_.loops_among(product_, edges)) examine(loop);
    if (result_.verdict == Verdict::Holds) result_.loops = std::move(reasons_);
    return std::move(result_);
  }

 private:
  Note name_of(StateId head) const {
    const Automaton& automaton = context_.automaton;
    if (const Loop* loop = shared_.loop_at(head)) return {"the loop " + loop->name, loop->span};
    const TransitionId first = automaton.outgoing(after_iterations(automaton, head)).front();
    return {"the loop through " + tag_of(automaton, first), automaton.transition(first).span()};
  }

  void accept(StateId head, const Ranking& ranking) {
    Note reason = name_of(head);
    std::vector<std::string> terms;
    for (const Term& term : ranking.terms) terms.push_back(to_string(term));
    reason.text += ranking.most_rounds ? fmt::format(" has at most {} rounds", *ranking.most_rounds)
                   : terms.empty()     ? " never completes a round"
                                       : fmt::format(" decreases {}", fmt::join(terms, ", "));
    if (std::ranges::any_of(reasons_,
                            [&](const Note& r) { return r.text == reason.text && r.span.line == reason.span.line; }))
      return;
    for (SolverQuery query : ranking.queries) {
      query.description = reason.text + ": " + query.description;
      result_.queries.push_back(std::move(query));
    }
    reasons_.push_back(std::move(reason));
  }

  bool ranks_all_of(const LoopNest& loop, std::vector<std::pair<StateId, Ranking>>& rankings) {
    auto ranking = shared_.rank(shared_.automaton_alone(), loop);
    if (!ranking) return false;
    rankings.emplace_back(loop.head, std::move(*ranking));
    return std::ranges::all_of(loop.inner, [&](const LoopNest& inner) { return ranks_all_of(inner, rankings); });
  }

  bool ends_in_the_automaton(const LoopNest& loop) {
    std::vector<TransitionId> transitions;
    transitions.reserve(loop.edges.size());
    for (const EdgeId id : loop.edges) transitions.push_back(product_.transitions[id].value());
    std::vector<std::pair<StateId, Ranking>> rankings;
    if (!ranks_all_of(shared_.loop_around(std::move(transitions)), rankings)) return false;
    for (const auto& [head, ranking] : rankings) accept(head, ranking);
    return true;
  }

  // Without collections, the search for a ranking function is cheap and shows as much.
  bool never_begins_a_round(const LoopNest& loop) {
    const auto is_collection = [](const Variable& each) { return each.sort.is_collection(); };
    if (std::ranges::none_of(shared_.graph().live(product_.states[loop.head]), is_collection)) return false;
    Ranking none;
    for (const EdgeId id : loop.edges) {
      if (product_.system.edges[id].source != loop.head) continue;
      Finding finding = engine_.can_take(id);
      if (finding.status != Reachability::Unreachable) return false;
      std::ranges::move(finding.queries, std::back_inserter(none.queries));
    }
    accept(product_.states[loop.head], none);
    return true;
  }

  void examine(const LoopNest& loop) {
    if (result_.verdict == Verdict::Fails) return;
    const bool is_product = &product_ != &shared_.automaton_alone();
    if (is_product && kNoRoundBegins.applies([&] { return never_begins_a_round(loop); })) {
      for (const LoopNest& inner : loop.inner) examine(inner);
      return;
    }
    if (is_product && kAutomatonLoopEnds.applies([&] { return ends_in_the_automaton(loop); })) return;
    const StateId head = product_.states[loop.head];
    if (const auto ranking = shared_.rank(product_, loop)) {
      accept(head, *ranking);
    } else {
      const auto outcome = termination::examine_rounds(engine_, loop, context_.solver, context_.record_queries);
      if (const auto* endless = std::get_if<termination::EndlessRun>(&outcome)) return fail(head, *endless);
      if (const auto* bound = std::get_if<Ranking>(&outcome)) {
        accept(head, *bound);
      } else {
        result_.verdict = Verdict::Unknown;
        result_.loops.push_back(name_of(head));
      }
    }
    for (const LoopNest& inner : loop.inner) examine(inner);
  }

  void fail(StateId head, const termination::EndlessRun& endless) {
    result_ = {Verdict::Fails, {name_of(head)}, endless.queries};
    Witness turn;
    append_moves(result_.stem, context_.automaton, product_, endless.stem, endless.calls);
    append_moves(turn, context_.automaton, product_, endless.cycle, endless.calls);
    result_.cycle = std::move(turn.run);
    result_.condition = endless.condition;
  }

  Context& context_;
  SharedAnalysis& shared_;
  const Monitored& product_;
  Engine& engine_;
  std::vector<Note> reasons_;
  Ending result_;
};

}  // namespace

Ending ending_on(Context& context, const Monitored& product, Engine& engine, const std::vector<EdgeId>& edges) {
  return EndingSearch(context, product, engine).on(edges);
}

Ending ending_within(Context& context, const std::vector<TransitionId>& transitions) {
  SharedAnalysis& shared = context.shared_analysis();
  return ending_on(context, shared.automaton_alone(), shared.engine(), transitions);
}

}  // namespace pavane::property
