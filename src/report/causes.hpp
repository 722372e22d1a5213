#pragma once

#include <unordered_map>

#include "checks/obligation.hpp"

namespace pavane {

// For each obligation that is open or fails because another one fails: that other, which itself follows from none.
// With `strict`, the paper's conditions are wanted for their own sake.
std::unordered_map<const Obligation*, const Obligation*> find_causes(const ProtocolReport& report, bool strict);

// Whether the values of the run are enough to show that no transition can be taken from where it stands.
bool has_no_way_on(const Automaton& automaton, const Execution& execution);

}  // namespace pavane
