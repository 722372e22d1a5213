#include "codegen/tables/protocol_table.hpp"

#include <fmt/core.h>

#include <map>
#include <stdexcept>

#include "codegen/tables/arms.hpp"

namespace pavane::codegen {
namespace {

class ProtocolTableBuilder {
 public:
  ProtocolTableBuilder(const Automaton& automaton, RuntimeTests& tests) : automaton_(automaton), tests_(tests) {}

  Table build() {
    for (StateId state = 0; state < automaton_.states().size(); ++state) {
      if (!iteration_from(state)) index_.emplace(state, index_.size());
    }
    Table table;
    table.initial = settle(automaton_.initial(), table.before);
    table.states.reserve(index_.size());
    for (const auto& entry : index_) table.states.push_back(state_of(entry.first));
    table.functions = tests_.take_functions();
    return table;
  }

 private:
  const Transition* iteration_from(StateId state) const {
    if (automaton_.outgoing(state).empty()) return nullptr;
    const Transition& first = automaton_.transition(automaton_.outgoing(state).front());
    return first.interaction ? nullptr : &first;
  }

  RuntimeTests::Test test(const Term& formula, const Span& span) {
    RuntimeTests::Test result = tests_.test(formula, span);
    for (const Term& part : result.skipped) {
      tests_.warn(span, fmt::format("nothing will check {} at run time", to_string(part)),
                  "its quantifier cannot be eliminated; send the witness in the payload, or check it in your code");
    }
    return result;
  }

  Assignment assignment_of(const Iteration& iteration) {
    const Loop& loop = automaton_.loops()[iteration.loop];
    Assignment assignment{{}, loop.invariant, test(loop.invariant, loop.span).formula};
    for (std::size_t i = 0; i < loop.parameters.size(); ++i) {
      const Update update{loop.parameters[i].variable, iteration.arguments[i]};
      assignment.updates.push_back(tests_.computable(update, iteration.span));
    }
    return assignment;
  }

  // Follows iterations to where the next message is, or the end.
  std::size_t settle(StateId state, std::vector<Assignment>& assignments) {
    while (const Transition* transition = iteration_from(state)) {
      const Iteration& iteration = transition->iterations.front();
      const Loop& loop = automaton_.loops()[iteration.loop];
      if (!loop.parameters.empty() || !loop.invariant.is_true()) assignments.push_back(assignment_of(iteration));
      state = transition->target;
    }
    return index_.at(state);
  }

  Offer offer_of(const std::vector<TransitionId>& like) {
    const Interaction& first = automaton_.interaction(like.front());
    const auto& roles = automaton_.roles();
    Offer offer{roles[first.sender], roles[first.receiver], first.tag,
                first.tag,           first.payload,         written_assertion(automaton_, like)};
    for (const TransitionId id : like) {
      const Transition& transition = automaton_.transition(id);
      const RuntimeTests::Test check = test(transition.interaction->assertion, transition.span());
      offer.checked = offer.checked && check.skipped.empty();
      Branch branch{.binds = transition.interaction->payload, .test = check.formula};
      for (const Iteration& iteration : transition.iterations) branch.before.push_back(assignment_of(iteration));
      branch.target = settle(transition.target, branch.after);
      offer.branches.push_back(std::move(branch));
    }
    tests_.require_distinct_branches(offer, "the server", first.span);
    return offer;
  }

  TableState state_of(StateId state) {
    std::map<LabelId, std::vector<TransitionId>> by_label;
    for (const TransitionId id : automaton_.outgoing(state)) by_label[automaton_.label(id)].push_back(id);
    TableState result{automaton_.states()[state].name};
    for (const auto& entry : by_label) result.offers.push_back(offer_of(entry.second));
    return result;
  }

  const Automaton& automaton_;
  RuntimeTests& tests_;
  std::map<StateId, std::size_t> index_;
};

}  // namespace

Table protocol_table(const Automaton& automaton, RuntimeTests& tests) {
  const std::optional<Automaton> announced = with_arms_announced(automaton, std::nullopt);
  Table table = ProtocolTableBuilder(announced ? *announced : automaton, tests).build();
  if (announced && !fold_arms(table, "")) throw std::logic_error("an arm of a par has no single end");
  return table;
}

}  // namespace pavane::codegen
