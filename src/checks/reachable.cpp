// Each interaction whose source some run reaches is taken by some run.
#include <fmt/core.h>

#include <deque>
#include <memory>
#include <unordered_map>

#include "checks/context.hpp"
#include "checks/exclusion.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

// A run that gets to a state goes on from it, so it takes the only way out.
const ConditionalRule kOnlyMessage{"only-message", {Kind::TemporallySatisfiable}};
const ConditionalRule kOnlyIteration{"only-iteration", {Kind::Invariant}};
// A run that gets to a state can take a transition that is open whatever the values are.
const Rule kOpenTransition{"open-transition"};

// Works outwards from the initial state, so that nothing is asked about what lies behind a dead transition.
class Coverage {
 public:
  // Goes on until the transition is settled. What is settled is kept if time runs out.
  const RunSearch* settle(Context& context, TransitionId wanted) {
    const Automaton& automaton = context.automaton;
    if (searches_.empty()) {
      searches_.resize(automaton.transitions().size());
      states_.assign(automaton.states().size(), Reachability::Unreachable);
      arrive(automaton, automaton.initial(), Reachability::Reachable);
    }
    const auto is_final = [&] {
      return searches_[wanted] != nullptr && (searches_[wanted]->status == Reachability::Reachable ||
                                              source_of(automaton, wanted) == Reachability::Reachable);
    };
    for (; next_ < queue_.size() && !is_final(); ++next_) {
      const TransitionId id = queue_[next_];
      searches_[id] = search(context, id);
      if (searches_[id]->status != Reachability::Unreachable)
        arrive(automaton, automaton.transition(id).target, searches_[id]->status);
    }
    return searches_[wanted];
  }

  Reachability source_of(const Automaton& automaton, TransitionId id) const {
    return states_[automaton.transition(id).source];
  }

 private:
  const RunSearch* search(Context& context, TransitionId id) {
    const Transition& transition = context.automaton.transition(id);
    if (states_[transition.source] == Reachability::Reachable) {
      const auto is_only_way = [&] { return context.automaton.outgoing(transition.source).size() == 1; };
      if (context.premises.applies(transition.interaction ? kOnlyMessage : kOnlyIteration, is_only_way) ||
          kOpenTransition.applies([&] { return context.enabled(id).is_true(); }))
        return &always_open_;
    }
    return &kept_.emplace_back(context.engine.can_take(id));
  }

  void arrive(const Automaton& automaton, StateId state, Reachability how) {
    if (states_[state] == Reachability::Unreachable)
      queue_.insert(queue_.end(), automaton.outgoing(state).begin(), automaton.outgoing(state).end());
    if (states_[state] != Reachability::Reachable) states_[state] = how;
  }

  const RunSearch always_open_{Reachability::Reachable, {}, "some run gets here, and it is always open"};
  std::deque<RunSearch> kept_;
  std::vector<const RunSearch*> searches_;  // null where no run reaches the source
  std::vector<Reachability> states_;
  std::vector<TransitionId> queue_;
  std::size_t next_ = 0;
};

bool check_reachable(Context& context, Coverage& coverage, const std::vector<TransitionId>& copies,
                     Obligation& obligation) {
  const Automaton& automaton = context.automaton;
  std::vector<std::pair<TransitionId, const RunSearch*>> dead;
  bool applies = false;
  bool undecided = false;
  for (const TransitionId id : copies) {
    const RunSearch* search = coverage.settle(context, id);
    if (search == nullptr) continue;
    applies = true;
    if (search->status == Reachability::Reachable) {
      obligation.method = search->method;
      accept_claim(obligation);
      return true;
    }
    if (search->status == Reachability::Unknown) {
      undecided = true;
      obligation.method = search->method;
    } else if (coverage.source_of(automaton, id) == Reachability::Reachable) {
      dead.emplace_back(id, search);
    }
  }
  if (undecided || dead.empty()) {
    if (!undecided) obligation.method = "no run sends it, but it is undecided whether any run gets as far";
    return applies;
  }
  conclude(obligation, Verdict::Fails, fmt::format("{} can never be sent", tag_of(automaton, copies[0])));
  for (const auto& [id, search] : dead) {
    obligation.method = search->method;
    obligation.queries.insert(obligation.queries.end(), search->queries.begin(), search->queries.end());
    explain_exclusion(automaton, id, search->excluded_by, search->invariants, obligation);
  }
  return true;
}

}  // namespace

void plan_reachability(const Automaton& automaton, Plan& plan) {
  std::vector<std::vector<TransitionId>> written;
  std::unordered_map<std::uint32_t, std::size_t> by_origin;
  // The interleavings have a copy of an arm's message for each place of the other arms.
  std::unordered_map<TransitionId, std::size_t> by_place_in_arm;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    if (!transition.interaction) continue;
    std::size_t index = written.size();
    if (transition.origin) {
      index = by_origin.try_emplace(*transition.origin, index).first->second;
    } else if (automaton.as_written()) {
      index = by_place_in_arm.try_emplace(automaton.parts().written_transitions[id], index).first->second;
    }
    if (index == written.size()) written.emplace_back();
    written[index].push_back(id);
  }
  const auto coverage = std::make_shared<Coverage>();
  for (std::vector<TransitionId>& copies : written) {
    const Interaction& interaction = automaton.interaction(copies[0]);
    Obligation obligation =
        open_question(Kind::Reachable, automaton.describe(copies[0]), interaction.span,
                      automaton.roles()[interaction.sender], "some run sends " + tag_of(automaton, copies[0]));
    plan.push_back({std::move(obligation), [coverage, copies = std::move(copies)](Context& context, Obligation& o) {
                      return check_reachable(context, *coverage, copies, o);
                    }});
  }
}

}  // namespace pavane
