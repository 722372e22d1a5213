#pragma once

#include <functional>
#include <vector>

#include "solver/solver.hpp"

namespace pavane {

// One way into a state, against which candidates for the state's invariant are tested.
struct Arrival {
  Term premise;                            // true whenever it is taken
  std::function<Term(const Term&)> after;  // a formula about the state, in the premise's variables
  // Given the values of the premise's variables in a case that breaks some candidates, it may put weaker ones in their
  // place. It can do so only finitely often.
  std::function<void(const Valuation&, std::vector<Term>&)> weaken;
};

// The step of Houdini (Flanagan and Leino, 2001): drops candidates until `check` shows that the arrival keeps all the
// rest, and returns whether any changed. Once no arrival changes anything, the candidates are inductive.
bool keep_implied(std::vector<Term>& candidates, const Arrival& arrival,
                  const std::function<Answer(const Term&)>& check);

}  // namespace pavane
