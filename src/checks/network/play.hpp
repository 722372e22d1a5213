#pragma once

#include <map>
#include <optional>

#include "checks/system/projected_system.hpp"
#include "semantics/network.hpp"

namespace pavane {

// Plays the roles over a network with concrete values, and judges the result by the definition of safety. Whatever the
// engine cannot decide on the way throws GaveUp.
class Play {
 public:
  Play(Context& context, Network network) : context_(context), system_(context), traffic_(context.automaton, network) {}

  const Traffic& traffic() const { return traffic_; }
  // For an action that the caller knows to fit its role's view. False if the network does not allow it.
  bool perform(const Action& action) { return traffic_.perform(action); }
  // Likewise for both ends of a message, while nothing is in flight.
  void pass(const Step& message) {
    perform({message});
    perform({message, true});
  }
  // Each is false, with nothing changed, if the role is not willing or the network does not allow it.
  bool try_to_send(LabelId label);
  bool try_to_take(const Step& message);

  // Whether some run gives every role a view that begins with the one it has.
  bool views_fit_a_run();
  // Goes on until nothing more can happen. False if that is not found within a budget.
  bool play_to_the_end();

 private:
  // Returns whether the role could do anything.
  bool advance(RoleId role, std::map<std::pair<RoleId, LabelId>, int>& sent);

  Context& context_;
  ProjectedSystem system_;
  Traffic traffic_;
};

}  // namespace pavane
