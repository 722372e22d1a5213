// The paper's sufficient conditions for realisability.
#include "checks/well_formed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "checks/well_formed/branching.hpp"
#include "checks/well_formed/sequencing.hpp"
#include "support/limits/semantics.hpp"
#include "support/rule.hpp"

namespace pavane::well_formed {
namespace {

// If each message shares a role with every one that can follow it directly, none can overtake, and there is no pair
// whose order is in question.
const Rule kNeighboursShareARole{"neighbours-share-a-role"};
// Where the protocol runs straight to its end by messages that have no role or variable in common, [Pass] allows all of
// their orders, so there is no need to build them.
const Rule kFreeEnding{"free-ending"};
// A choice that nothing overtakes, and that cannot itself be offered early, is at no node of the interleaving but its
// own. So it is settled even if other parts of the interleaving are too large to explore.
const Rule kChoiceStaysInPlace{"choice-stays-in-place"};
// [Pass] lets a message go early only if it stays on offer after each one that it passes, so the two commute.
const Rule kOvertakersCommute{"overtakers-commute"};

class WellFormedness {
 public:
  WellFormedness(const Automaton& automaton, const WellFormedOptions& options, Solver& solver)
      : automaton_(automaton),
        strict_(options.strict),
        written_(written_order(automaton)),
        concurrent_(!kNeighboursShareARole.applies([&] { return !has_independent_neighbours(automaton, written_); })),
        reorder_(options.reorder && automaton.reorderable() && concurrent_),
        budget_(allowance(), solver.deadline()),
        sides_(automaton, reorder_, solver),
        order_(automaton, written_, reorder_, budget_),
        sequencing_(automaton, order_, sides_, budget_) {
    for (StateId state = 0; state < written_.nodes.size(); ++state) {
      if (written_.offers(state).size() > 1) choices_.push_back(state);
    }
  }

  std::vector<Obligation> run() {
    if (concurrent_) check_sequences();
    if (reorder_ && !choices_.empty()) explore_the_rest();
    if (!choices_.empty()) check_choices();
    return std::move(obligations_);
  }

 private:
  std::size_t steps_per_transition() const {
    return strict_ ? limits::semantics::kStrictWellFormedStepsPerTransition
                   : limits::semantics::kWellFormedStepsPerTransition;
  }
  std::size_t allowance() const {
    return (strict_ ? limits::semantics::kStrictWellFormedSteps : limits::semantics::kWellFormedSteps) +
           steps_per_transition() * automaton_.transitions().size();
  }

  // The reason, if the work was not finished.
  template <typename Work>
  std::optional<std::string> attempt(std::size_t steps, const Work& work) {
    budget_.refill(steps);
    try {
      work();
      return std::nullopt;
    } catch (const GaveUp& stop) {
      return stop.what();
    }
  }

  Obligation undecided(Kind kind, std::string subject, Span span, std::string message, const std::string& reason) {
    Obligation obligation{.kind = kind, .subject = std::move(subject), .span = std::move(span), .method = reason};
    std::string ahead;
    for (const TransitionId id : order_.overtakers()) ahead += (ahead.empty() ? "" : ", ") + automaton_.describe(id);
    const bool too_wide = std::ranges::any_of(order_.graph().nodes, [](const auto& node) { return !node.explored; });
    const std::string why = too_wide && !ahead.empty() && !budget_.deadline().passed()
                                ? fmt::format("there are too many orders to try, as {} can run ahead", ahead)
                                : reason;
    obligation.message = fmt::format("{}: {}", message, why);
    if (!strict_ && !budget_.deadline().passed()) obligation.notes.push_back({"--strict spends more work on this"});
    return obligation;
  }

  std::set<StateId> free_endings() const {
    std::set<StateId> states;
    for (StateId end = 0; end < written_.nodes.size(); ++end) {
      if (!automaton_.outgoing(end).empty()) continue;
      std::set<RoleId> roles;
      std::set<std::string> read;
      for (StateId state = end; automaton_.incoming(state).size() == 1;) {
        const TransitionId id = automaton_.incoming(state).front();
        const Transition& last = automaton_.transition(id);
        if (!last.interaction || automaton_.outgoing(last.source).size() > 1) break;
        const Interaction& message = *last.interaction;
        if (!roles.insert(message.sender).second || !roles.insert(message.receiver).second) break;
        if (std::ranges::any_of(message.payload, [&](const Variable& v) { return read.contains(v.name); })) break;
        if (!last.iterations.empty()) break;
        for (const Variable& variable : assertion_inputs(automaton_, id)) read.insert(variable.name);
        states.insert(state = last.source);
      }
    }
    return states;
  }

  void check_sequences() {
    auto stopped = attempt(allowance(), [&] { sequencing_.check_as_written(written_); });
    if (!stopped && reorder_ && sequencing_.has_unrefuted_pair()) {
      const std::set<StateId> free = free_endings();
      stopped = attempt(allowance(), [&] {
        for (NodeId node = 0; node < order_.graph().nodes.size(); ++node) {
          if (!kFreeEnding.applies([&] { return free.contains(order_.state(node)); })) sequencing_.check_from(node);
        }
      });
    }
    obligations_ = sequencing_.obligations(!stopped);
    if (!stopped) return;
    const Span& span =
        order_.overtakers().empty() ? automaton_.span() : automaton_.transition(order_.overtakers().front()).span();
    obligations_.push_back(undecided(Kind::WellSequenced, "the remaining pairs", span,
                                     "not every pair of messages that share no role was checked", *stopped));
  }

  void explore_the_rest() {
    unexplored_ = attempt(allowance(), [&] {
      for (NodeId node = 0; node < order_.graph().nodes.size(); ++node) order_.explore(node);
    });
  }

  // The states whose messages may be offered before their turn, and perhaps more.
  std::vector<bool> after_independent_pairs() const {
    std::vector<bool> marked(written_.nodes.size());
    std::vector<NodeId> work;
    for (const MessageGraph::Node& node : written_.nodes) {
      for (const Offer& offer : node.offers) {
        const auto& next = written_.offers(offer.target);
        if (next.empty()) continue;
        const RoleId sender = automaton_.interaction(next.front().transition).sender;
        if (!automaton_.interaction(offer.transition).involves(sender)) work.push_back(offer.target);
      }
    }
    while (!work.empty()) {
      const NodeId node = work.back();
      work.pop_back();
      if (marked[node]) continue;
      marked[node] = true;
      for (const Offer& offer : written_.offers(node)) work.push_back(offer.target);
    }
    return marked;
  }

  // The choices that a node in the unexplored part of the interleaving may offer as well, with why it is unexplored.
  std::map<StateId, std::string> choices_out_of_sight() const {
    std::map<StateId, std::string> open;
    if (!unexplored_) return open;
    const std::vector<bool> may_overtake = after_independent_pairs();
    for (const StateId choice : choices_) {
      const bool may_be_overtaken = order_.graph().offers(choice).size() != written_.offers(choice).size();
      if (!kChoiceStaysInPlace.applies([&] { return !may_overtake[choice] && !may_be_overtaken; }))
        open.emplace(choice, *unexplored_);
    }
    return open;
  }

  void check_choices() {
    Branching branching(automaton_, order_.graph(), sides_, budget_);
    std::map<StateId, Obligation> found;
    std::map<StateId, std::string> open = choices_out_of_sight();
    for (const StateId choice : choices_) found.emplace(choice, branching.obligation_at(choice));
    // Each choice has a share of its own and half of what is spare, so that a hard one does not starve the rest.
    std::size_t spare = allowance();
    const auto check = [&](StateId choice, std::size_t width, const auto& work) {
      Obligation& obligation = found.at(choice);
      if (obligation.verdict == Verdict::Fails ||
          (spare < limits::semantics::kWellFormedSteps / 16 && open.contains(choice)))
        return;
      const std::size_t share = open.contains(choice) ? 0 : steps_per_transition() * width;
      const std::size_t lent = spare / 2;
      if (const auto stopped = attempt(share + lent, [&] { work(obligation); })) open.emplace(choice, *stopped);
      spare -= lent - std::min(lent, budget_.left());
    };
    for (NodeId node = 0; node < order_.graph().nodes.size(); ++node) {
      const std::size_t width = order_.graph().offers(node).size();
      if (width < 2) continue;
      const auto groups = branching.groups(node);
      const StateId state = order_.state(node);
      if (!kOvertakersCommute.applies([&] { return reorder_; }) && found.contains(state) && !unexplored_)
        check(state, width, [&](Obligation& o) { branching.check_commuting(groups, o); });
      for (const auto& group : groups) {
        if (group.size() < 2) continue;
        check(automaton_.transition(group.front().transition).source, group.size(),
              [&](Obligation& o) { branching.check_choice(node, group, o); });
      }
    }
    report_choices(std::move(found), std::move(open));
  }

  // The undecided choices share one obligation: a warning for each would bury the rest of the report.
  void report_choices(std::map<StateId, Obligation> found, std::map<StateId, std::string> open) {
    std::erase_if(open, [&](const auto& entry) { return found.at(entry.first).verdict == Verdict::Fails; });
    for (auto& [choice, obligation] : found) {
      if (!open.contains(choice)) {
        obligations_.push_back(std::move(obligation));
      } else if (choice == open.begin()->first) {
        const std::string others = open.size() > 1 ? fmt::format(" and {} more", open.size() - 1) : "";
        obligations_.push_back(undecided(
            Kind::WellBranched, obligation.subject, obligation.span,
            fmt::format("it is not known whether every role learns of this choice{}", others), open.begin()->second));
      }
    }
  }

  const Automaton& automaton_;
  bool strict_;
  MessageGraph written_;
  bool concurrent_;
  bool reorder_;
  Budget budget_;
  DiamondSides sides_;
  Interleaving order_;
  Sequencing sequencing_;
  std::vector<StateId> choices_;
  std::optional<std::string> unexplored_;  // why the interleaving is incomplete
  std::vector<Obligation> obligations_;
};

}  // namespace
}  // namespace pavane::well_formed

namespace pavane {

std::vector<Obligation> check_well_formed(const Automaton& automaton, const WellFormedOptions& options,
                                          Solver& solver) {
  return well_formed::WellFormedness(automaton, options, solver).run();
}

}  // namespace pavane
