#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/common.hpp"
#include "report/text_report.hpp"

namespace pavane {

// How `check`, `diff` and `conform` write a report.
struct ReportArguments {
  std::string format;
  std::string output;
  std::string colour;
  std::optional<std::string> smt_folder;
  bool verbose = false;
  bool strict = false;
  bool rule_uses = false;

  std::vector<Option> options();
  TextOptions text_options() const;

  // Before the work. Throws a UsageError if the output would replace an input, or has nowhere to go.
  void prepare(const std::vector<std::string>& inputs) const;
  // With `files_are_shown`, only the closing lines of the text are still to come.
  void write(const Report& report, bool files_are_shown = false) const;
  // So that JSON is printed for every outcome.
  void refuse(const std::string& message) const;
};

}  // namespace pavane
