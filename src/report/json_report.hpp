#pragma once

#include <string>

#include "report/report.hpp"

namespace pavane {

std::string json_report(const Report& report);
// An array of steps, as in the report. `read_traces` reads it back.
std::string trace_json(const Trace& trace);

}  // namespace pavane
