#pragma once

#include <string>

#include "report/json_writer.hpp"
#include "report/report.hpp"

namespace pavane {

std::string json_report(const Report& report);
// An array of steps, as in the report. `read_traces` reads it back.
std::string trace_json(const Trace& trace);

// The messages of a trace, one on each line. The last has these further members.
std::string log_json(const Trace& messages, const std::vector<std::pair<std::string, std::string>>& about_last = {});

// As members of an open object. The file is left out if it is `usual_file`.
void write_span(JsonWriter& json, const Span& span, const SourceFile* usual_file = nullptr);
// As an array.
void write_diagnostics(JsonWriter& json, const Report& report, Severity severity);

}  // namespace pavane
