#pragma once

#include <string>

#include "report/report.hpp"

namespace pavane {

// JUnit XML, with a suite for each protocol and a test case for each obligation.
std::string junit_report(const Report& report);

}  // namespace pavane
