#include "projection/sure_sends.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "logic/simplify.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {

// Going round a cycle promises nothing, for the values may never let it be left.
Term SureSends::at(StateId state, const Substitution& known, LabelId label) {
  std::vector<Visit>& earlier = visits_[{state, label}];
  if (const auto same = std::ranges::find(earlier, known, &Visit::known); same != earlier.end()) return same->sends;
  if (earlier.size() >= limits::projection::kWaysToASend || on_the_way_.size() >= limits::projection::kStepsToASend ||
      !on_the_way_.insert(state).second)
    return Term::boolean(false);
  reasoner_.deadline().throw_if_passed();
  Term sends = beyond(state, known, label);
  on_the_way_.erase(state);
  earlier.push_back({known, sends});
  return sends;
}

Term SureSends::when_known(const Term& written, const Substitution& known) {
  const Term value = simplify(substitute(renamed(written, std::not_fn(is_payload), global_symbol), known));
  return has_global(value) ? Term::boolean(false) : value;
}

// The send is here; or some silent step that leads to it is sure to be open; or every step does.
Term SureSends::beyond(StateId state, const Substitution& known, LabelId label) {
  const Automaton& automaton = graph_.automaton();
  std::vector<Term> options;
  std::vector<Term> after_each;
  for (const TransitionId id : automaton.outgoing(state)) {
    const Transition& step = automaton.transition(id);
    Term sends = Term::boolean(false);
    if (automaton.label(id) == label) {
      options.push_back(when_known(assertion_at_source(automaton, id), known));
    } else if (std::ranges::count(graph_.silent().outgoing(state), id) > 0) {
      const Belief next = after({known, {}}, id, graph_, reasoner_);
      sends = next.impossible() ? sends : at(step.target, next.known, label);
      if (step.interaction && !sends.is_false()) {
        const Term open = exists(automaton.positional_payload(id), assertion_at_source(automaton, id));
        options.push_back(conjoin({when_known(open, known), sends}));
      }
    }
    after_each.push_back(sends);
  }
  if (!after_each.empty()) options.push_back(conjoin(after_each));
  return simplify(disjoin(options));
}

}  // namespace pavane::projection
