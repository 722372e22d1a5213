#pragma once

#include "automaton/local_protocol.hpp"
#include "checks/check.hpp"
#include "projection/local_machine.hpp"

namespace pavane {

struct CompareOptions {
  std::vector<std::string> roles;  // only these, unless it is empty
  std::optional<Network> network;  // it stands over the protocol's own
  bool record_queries = false;
};

// For a local protocol that is met in the course of `check`.
inline CompareOptions compare_options(const CheckOptions& options) {
  return {{}, options.async && !options.network ? Network::Fifo : options.network, options.record_queries};
}

// For each role of both versions, whether any endpoint that is written for the old one can play in the new one. What
// the solver's deadline cuts off is `unknown`.
ProtocolReport compare_versions(const std::shared_ptr<const Automaton>& old,
                                const std::shared_ptr<const Automaton>& current, const CompareOptions& options,
                                Solver& solver);
// Of a protocol that the new version lacks.
ProtocolReport report_removal(std::shared_ptr<const Automaton> old, const CompareOptions& options);

// Of a comparison that had to be abandoned.
ProtocolReport left_uncompared(std::shared_ptr<const Automaton> protocol, const std::string& reason);

// As `compare_versions`, of one role's own machine, which is written at `span`.
ProtocolReport check_conformance(const LocalMachine& machine, const Span& span,
                                 const std::shared_ptr<const Automaton>& protocol, const CompareOptions& options,
                                 Solver& solver);
// Likewise of a local protocol that has a global one.
ProtocolReport check_conformance(const LocalProtocol& local, const CompareOptions& options, Solver& solver);
// What that report is of: the global protocol, with the place and the name of the local one. If the two have the
// same name, it is as in "Shop at Client".
std::shared_ptr<const Automaton> subject_of(const LocalProtocol& local);

}  // namespace pavane
