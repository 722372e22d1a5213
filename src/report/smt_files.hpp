#pragma once

#include <filesystem>

#include "report/report.hpp"

namespace pavane {

// Writes each recorded query as an SMT-LIB script in the folder, which must exist, and gives their number. What an
// earlier run wrote there for the same protocols is removed, and nothing else is. Throws std::system_error.
std::size_t write_smt_files(const Report& report, const std::filesystem::path& folder);

}  // namespace pavane
