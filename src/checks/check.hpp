#pragma once

#include <array>
#include <functional>
#include <memory>

#include "checks/obligation.hpp"

namespace pavane {

struct CheckOptions {
  bool strict = false;
  bool async = false;              // the same as the network `fifo`
  std::optional<Network> network;  // it stands over the protocol's own
  bool all_networks = false;       // also fill in ProtocolReport::networks
  bool pass = true;                // reorder by rule [Pass], if the automaton is reorderable
  bool record_queries = false;
  bool cheap_attempts_only = false;  // what needs more stays unknown
  bool two_threads = true;           // for one protocol; it changes nothing in the report
  // Called now and then by `check`, once it has taken a while.
  std::function<void(std::size_t done, std::size_t total)> on_progress;
  // Is asked about each error that fails, on any thread. If it says yes, the rest are left unknown.
  std::function<bool(const Obligation&)> is_enough;
};

// What the options, or else the protocol, say that it runs on.
std::optional<Network> stated_network(const Automaton& automaton, const CheckOptions& options);

// Decides every obligation of one protocol at a time, with a solver that stays warm. Use one for each thread.
class Checker {
 public:
  Checker();
  ~Checker();

  // Returns soon after the deadline even if Z3 does not stop, with `unknown` for what is left. The thread that
  // is stuck in Z3 is then abandoned, so a program should leave by std::_Exit rather than run static destructors.
  ProtocolReport check(std::shared_ptr<const Automaton> automaton, const CheckOptions& options,
                       const Deadline& deadline = {});

 private:
  ProtocolReport check_as_it_is(std::shared_ptr<const Automaton> automaton, const CheckOptions& options,
                                const Deadline& deadline);

  std::array<std::shared_ptr<Solver>, 2> solvers_;
};

}  // namespace pavane
