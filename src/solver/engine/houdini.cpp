#include "solver/engine/houdini.hpp"

#include <algorithm>

namespace pavane {

bool keep_implied(std::vector<Term>& candidates, const Arrival& arrival,
                  const std::function<Answer(const Term&)>& check) {
  const auto check_broken = [&](const Term& claim) {
    return check(conjoin({arrival.premise, negate(arrival.after(claim))}));
  };
  bool changed = false;
  for (; !candidates.empty(); changed = true) {
    Answer answer = check_broken(conjoin(candidates));
    if (answer.unsat()) break;
    // A model of some relaxation of the premise only casts doubt.
    const bool genuine = answer.model && holds(arrival.premise, *answer.model) != false;
    const auto is_refuted = [&](const Term& candidate) {
      return holds(arrival.after(candidate), *answer.model) == false && (genuine || !check_broken(candidate).unsat());
    };
    if (answer.model && std::erase_if(candidates, is_refuted) > 0) {
      if (arrival.weaken) arrival.weaken(*answer.model, candidates);
      continue;
    }
    // With no model to go by, each is asked alone. The first that is undecided rules out the larger ones, and the
    // second all the rest.
    std::size_t too_hard = SIZE_MAX;
    const auto is_unproved = [&](const Term& candidate) {
      if (candidate.size() >= too_hard) return true;
      const Answer alone = check_broken(candidate);
      if (alone.status == Satisfiability::Unknown) too_hard = too_hard == SIZE_MAX ? candidate.size() + 1 : 0;
      return !alone.unsat();
    };
    std::ranges::stable_sort(candidates, {}, &Term::size);
    return std::erase_if(candidates, is_unproved) > 0 || changed;
  }
  return changed;
}

}  // namespace pavane
