#pragma once

#include "checks/compatibility/pairing.hpp"
#include "solver/engine/engine.hpp"

namespace pavane::compatibility {

// Over queues, a message of the new protocol may reach a role before its turn. The new protocol makes the role leave it
// waiting, but an old endpoint takes it if its own protocol allows that message there.
struct EarlyMessage {
  Reachability status = Reachability::Unreachable;
  std::string method;
  std::vector<SolverQuery> queries;

  // When Reachable: a run of the new protocol, by its moves, which ends in the early message.
  std::vector<std::pair<const Behaviour::Move*, std::vector<Value>>> run;
  std::size_t due = 0;                        // where in it the role's next message is
  const Behaviour::Move* taken_as = nullptr;  // by the endpoint
  CallTable calls;
};

struct EarlyQuestion {
  const Automaton& automaton;  // that the endpoint is to play in
  const Behaviour& protocol;   // of that automaton
  RoleId role;
  const Pairing& machines;
  Version endpoint;
  bool machines_are_exact;  // otherwise any early message that the endpoint accepts counts
  Network network;
};

EarlyMessage find_early_message(const EarlyQuestion& question, const Alphabet& alphabet, Solver& solver,
                                bool record_queries);

}  // namespace pavane::compatibility
