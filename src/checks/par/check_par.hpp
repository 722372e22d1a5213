#pragma once

#include <functional>
#include <memory>

#include "checks/check.hpp"

namespace pavane {

using PlainCheck = std::function<ProtocolReport(std::shared_ptr<const Automaton>, const CheckOptions&)>;

// Checks a protocol with `par`, given as written. It takes the arms one after another, and builds their interleavings
// only if no rule shows that to give the same verdicts.
ProtocolReport check_with_par(const std::shared_ptr<const Automaton>& written, const CheckOptions& options,
                              const Deadline& deadline, const PlainCheck& check);

}  // namespace pavane
