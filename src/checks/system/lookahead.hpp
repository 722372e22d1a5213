#pragma once

#include <array>
#include <string>
#include <unordered_map>
#include <vector>

#include "checks/context.hpp"

namespace pavane {

// What the protocol allows next between two roles. As written, that is what the next state with messages offers. Under
// rule [Pass], it is what every path offers as the first message of either role.
class Lookahead {
 public:
  Lookahead(Context& context, std::array<RoleId, 2> roles) : context_(context), roles_(roles) {}

  // Ignoring values.
  bool allows(StateId state, LabelId label);
  // Whether a branch on the way to the pair's next message may be closed by the values.
  bool passes_guard(StateId state) { return frontier(state).passes_guard; }

  struct Acceptance {
    Term payloads;           // over the values at the state and the positional payload
    bool exact = true;       // else it accepts too much, because a loop on the way keeps changing the values
    bool premature = false;  // an assertion mentions a value that has not been sent yet
  };
  // For a label that it allows. `unsent` names the variables that overtaken messages have yet to bind.
  Acceptance acceptance(StateId state, LabelId label, const std::vector<std::string>& unsent);

 private:
  // Where the paths from a state first have a message of either role.
  struct Frontier {
    std::vector<StateId> stops;
    bool always_reached = false;
    bool passes_guard = false;
  };
  class OnLabels;
  class OnTerms;

  bool is_early(RoleId role) const { return !context_.reorder || role == roles_[0] || role == roles_[1]; }
  const Frontier& frontier(StateId state);

  Context& context_;
  std::array<RoleId, 2> roles_;
  std::unordered_map<StateId, Frontier> frontiers_;
};

// Whether a run that gets to an interaction's source may find it closed, as far as the earlier checks can tell.
bool may_be_closed(Context& context, TransitionId transition);

}  // namespace pavane
