#pragma once

#include <string>

#include "report/report.hpp"

namespace pavane {

// One page that needs no other file and has no script. It runs Graphviz to draw automata, and does without if it must.
std::string html_report(const Report& report, Detail detail = {});

}  // namespace pavane
