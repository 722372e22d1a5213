#pragma once

#include <string>
#include <vector>

#include "report/report.hpp"
#include "report/style.hpp"
#include "report/trace_reader.hpp"
#include "semantics/replay.hpp"

namespace pavane {

struct ReplayedTrace {
  SavedTrace saved;
  ReplayResult result;
};

// Verified if all are allowed, violated if one is refused, and otherwise unknown.
Outcome outcome_of(const std::vector<ReplayedTrace>& replayed);

std::string replay_text(const std::vector<ReplayedTrace>& replayed, Style style);
// `diagnostics` are those that kept anything from being replayed.
std::string replay_json(const std::vector<ReplayedTrace>& replayed, const std::vector<Diagnostic>& diagnostics);

}  // namespace pavane
