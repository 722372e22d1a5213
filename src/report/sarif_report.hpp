#pragma once

#include <filesystem>
#include <string>

#include "report/report.hpp"

namespace pavane {

// SARIF 2.1.0, with a result for each diagnostic and each finding. Paths are relative to `root`.
std::string sarif_report(const Report& report, const std::filesystem::path& root, Detail detail = {});

// The top of the Git work tree that the working directory is in, or else that directory.
std::filesystem::path source_root();

}  // namespace pavane
