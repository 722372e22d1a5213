#pragma once

#include <optional>

#include "semantics/network.hpp"
#include "support/budget.hpp"

namespace pavane {

// A schedule after which the views fit no run, or after which nothing can happen though a message is in flight.
struct NetworkFault {
  Schedule schedule;
  bool stops = false;
};

// Runs the roles of an automaton without values or iterations over a network, as the definition of safety says, with
// any number of senders to a state. Nothing means that it is safe. Throws GaveUp if the budget runs out first, as it
// does where the queues can grow without end.
//
// With `only_stops`, the caller knows that the views always fit a run.
std::optional<NetworkFault> search_network(const Automaton& plain, Network network, Budget& budget,
                                           bool only_stops = false);

}  // namespace pavane
