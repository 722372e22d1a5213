#pragma once

#include <set>
#include <string>
#include <vector>

#include "checks/obligation.hpp"
#include "report/findings.hpp"

namespace pavane {

// What came of one input file.
struct FileReport {
  std::shared_ptr<const SourceFile> source;
  std::vector<Diagnostic> diagnostics;
  std::vector<ProtocolReport> protocols;
  std::vector<std::string> imported_paths;
  std::set<std::string> overridden;  // the constants that -D has set
};

using Report = std::vector<FileReport>;

// From the best to the worst.
enum class Outcome : std::uint8_t { Verified, Unknown, Violated, Error };

Outcome outcome_of(const ProtocolReport& report);
Outcome outcome_of(const FileReport& report);
Outcome outcome_of(const Report& report);
std::string_view to_string(Outcome outcome);

// A file that has nothing but one error, which is about all of it.
FileReport file_error(const std::string& path, std::string message, std::string hint = "");

// Where the obligation points, or else the protocol's header.
const Span& place_of(const Obligation& obligation, const ProtocolReport& report);
// "error" or "warning" for an obligation that fails, and otherwise its verdict.
std::string_view standing(const Obligation& obligation);
// Its message, and its kind in brackets.
std::string titled(const Obligation& obligation);
// "yes", "no" or "unknown"
std::string_view yes_or_no(Verdict verdict);

// Of `diff`: "Client must be upgraded. …"; otherwise empty.
std::string upgrades_in_words(const ProtocolReport& report);
// "31 obligations: 29 hold, 2 fail"
std::string count_obligations(const ProtocolReport& report);
// "3 protocols in 2 files: 2 verified, 1 violated; 1 input error"
std::string count_protocols(const Report& report);
// "1 file", "2 files"
std::string counted(std::size_t count, std::string_view noun);

std::string_view version();

}  // namespace pavane
