#pragma once

#include <string>
#include <vector>

#include "automaton/automaton.hpp"
#include "solver/solver.hpp"

namespace pavane {

using LocalStateId = std::uint32_t;

struct Update {
  Variable variable;
  Term value;
};

// Taking it binds the payload, requires the assertion, and then makes all updates at once.
// Its terms mention only the payload and variables that the machine has bound on every path to its source.
struct LocalTransition {
  enum class Action : std::uint8_t { Send, Receive };

  LocalStateId source = 0;
  LocalStateId target = 0;
  Action action = Action::Send;
  std::string peer;
  std::string label;
  std::vector<Variable> payload;
  Term assertion;  // those of like transitions from one state exclude each other
  std::vector<Update> updates;
  std::vector<TransitionId> origins;  // the global transitions it stands for
  Span span;                          // only of a machine that was read from a file
};

struct LocalState {
  bool final = false;  // the protocol may end, or go on for ever, without this role
  // Loop parameters that have one value wherever the role may act next, each with the variable that holds it.
  // One that is no longer read may be left out.
  std::vector<Update> parameters;
};

// One role's deterministic, minimal, asserted machine. State 0 is the initial one.
struct LocalMachine {
  std::string protocol;
  std::string role;
  std::vector<LocalState> states;
  std::vector<LocalTransition> transitions;  // ordered by source
  std::vector<Update> initial_updates;       // loop parameters that are set before the role's first message
  // Empty if the machine's traces are exactly the role's views. Else it allows more, and these say where and why.
  std::vector<std::string> approximations;
  // Even so, if the protocol is verified, it lets the role send only what it may.
  bool exact_sends = true;
};

// How much of what a role can infer about hidden values its machine follows. Short of all, the machine is *lenient*:
// it accepts more than can come. Each has a budget that is the same on every computer.
enum class Precision : std::uint8_t {
  Lenient,     // only what its sends need
  Affordable,  // all, if that takes little work
  Readable,    // all, if that takes moderate work and no stored value with an invented name
  Exact,       // all, unless that takes very much work
};

// Throws GaveUp if even a lenient machine has too many states, or the solver's deadline passes.
LocalMachine project(const Automaton& automaton, RoleId role, Solver& solver, Precision precision = Precision::Exact);

}  // namespace pavane
