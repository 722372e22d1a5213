#pragma once

#include <array>
#include <memory>

#include "checks/context.hpp"

namespace pavane {

// A large protocol is checked in two lanes, each with its own solver and context. Which task goes where depends on the
// protocol alone, so the report is the same whether the lanes run side by side or in turn.
enum class Lane : std::uint8_t {
  Values,  // its tasks share what the engine has found
  Views,   // its tasks share what the roles know
  Either,  // its tasks are independent, so each lane takes half
};

// The tasks of one kind.
struct TaskGroup {
  std::size_t end = 0;  // in the plan; it begins where the last one ends
  Lane lane = Lane::Either;
  bool advice = false;          // it cannot change the verdict, so it comes after all that can
  Effort most = Effort::Full;   // that its tasks get
  bool all_or_none = false;     // its tasks build on each other, so if one is tried again, all are
  bool waits_for_rest = false;  // it mostly follows from the groups before it, and is dear without them
};

struct Agenda {
  Plan plan;
  std::vector<TaskGroup> groups;
  Premises premises;  // as planned
};

using Solvers = std::array<std::shared_ptr<Solver>, 2>;

// Decides the tasks of an agenda and well-formedness, in rounds of growing effort: every obligation has had its cheap
// attempts before any gets a dear one. `plan` is called for each round, so that no task keeps what less effort made.
// It returns soon after the deadline, and takes the solvers away if one of them is still busy.
ProtocolReport decide_all(std::shared_ptr<const Automaton> automaton, const CheckOptions& options,
                          Agenda (*plan)(const Automaton&, const CheckOptions&), Solvers& solvers,
                          const Deadline& deadline);

}  // namespace pavane
