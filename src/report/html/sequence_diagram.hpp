#pragma once

#include <string>

#include "report/trace_rows.hpp"

namespace pavane {

// An <svg> element for the page's style sheet. The roles come in the order given; of many, only those that take part.
std::string sequence_diagram(const ShownRun& run, const std::vector<std::string>& roles, std::string_view focus_role);

}  // namespace pavane
