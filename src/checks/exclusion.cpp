#include "checks/exclusion.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checks/wording.hpp"

namespace pavane {

void explain_exclusion(const Automaton& automaton, TransitionId dead, const std::vector<TransitionId>& excluded_by,
                       const std::vector<Term>& invariants, Obligation& obligation) {
  constexpr std::size_t kMostExclusionsShown = 8;
  std::vector<Note>& notes = obligation.notes;
  const auto add = [&](Note note) {
    if (notes.size() < kMostExclusionsShown && std::ranges::find(notes, note.text, &Note::text) == notes.end())
      notes.push_back(std::move(note));
  };
  const auto add_invariants = [&](const Transition& transition) {
    for (const Iteration& iteration : transition.iterations) {
      const Loop& loop = automaton.loops()[iteration.loop];
      if (!loop.invariant.is_true())
        add({fmt::format("the invariant of {} is {}", loop.name, to_string(loop.invariant)), loop.span});
    }
  };
  if (const Term& assertion = automaton.interaction(dead).assertion; !assertion.is_true())
    add({fmt::format("{} needs {}", tag_of(automaton, dead), to_string(assertion))});
  add_invariants(automaton.transition(dead));
  for (const TransitionId id : excluded_by) {
    const Transition& transition = automaton.transition(id);
    add_invariants(transition);
    if (id == dead || !transition.interaction || transition.interaction->assertion.is_true()) continue;
    add({fmt::format("{} guarantees {}", tag_of(automaton, id), to_string(transition.interaction->assertion)),
         transition.interaction->span});
  }
  for (const Term& invariant : invariants) add({fmt::format("in every round, {}", to_string(invariant))});
  if (notes.size() == 1) add({kNoValuesFit});
}

}  // namespace pavane
