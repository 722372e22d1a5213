#pragma once

#include "automaton/load.hpp"
#include "checks/check.hpp"
#include "report/report.hpp"
#include "support/limits/repair.hpp"

namespace pavane {

// The options with which the file was read and checked.
struct RepairOptions {
  LoadOptions load;
  CheckOptions check;
  std::size_t most = limits::repair::kRepairs;
};

// Small edits of the file, the best first. Each has been checked: the edited file loses this failure, gains no error,
// and leaves no further message dead. None touches an invariant, a property or a declaration. `failure` belongs to
// `protocol`, and that to `file`. At the deadline it gives what it has.
std::vector<Fix> repairs_for(const FileReport& file, const ProtocolReport& protocol, const Obligation& failure,
                             const RepairOptions& options, Checker& checker, const Deadline& deadline);

// The errors that do not merely follow from another, in the order in which to mend them.
std::vector<const Obligation*> failures_to_repair(const ProtocolReport& protocol, bool strict);

// Fills in Obligation::fixes for those of all the file's protocols.
void suggest_repairs(FileReport& file, const RepairOptions& options, Checker& checker, const Deadline& deadline);

}  // namespace pavane
