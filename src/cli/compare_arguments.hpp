#pragma once

#include "checks/compatible.hpp"
#include "cli/report_arguments.hpp"
#include "cli/solve_within.hpp"

namespace pavane {

// `compare` must own all that it uses, and give up at the deadline.
template <class Compare>
ProtocolReport compare_within(double timeout, const std::shared_ptr<const Automaton>& protocol, Compare compare) {
  try {
    return solve_within<ProtocolReport>(Deadline::time_limit(timeout), std::move(compare));
  } catch (const GaveUp& stop) {
    return left_uncompared(protocol, stop.what());
  }
}

inline ProtocolReport conform_within(double timeout, const LocalProtocol& local, const CompareOptions& options) {
  return compare_within(timeout, subject_of(local),
                        [local, options](Solver& solver) { return check_conformance(local, options, solver); });
}

// What `diff` and `conform` share.
struct CompareArguments {
  ReportArguments report;
  LoadOptions load;
  std::optional<std::string> network;
  double timeout = 0;

  void add_options(std::vector<Option>& options) {
    options.insert(options.end(), {protocol_option(load),
                                   import_option(load),
                                   define_option(load),
                                   {"--network", "NAME", &network, "What the protocol runs on", network_names()},
                                   timeout_option(timeout)});
    std::ranges::move(report.options(), std::back_inserter(options));
  }

  CompareOptions compare_options(std::vector<std::string> roles = {}) const {
    return {std::move(roles), network_named(network.value_or("")), report.smt_folder.has_value()};
  }

  ExitStatus conclude(const Report& result) const {
    report.write(result);
    return exit_status(outcome_of(result));
  }
};

}  // namespace pavane
