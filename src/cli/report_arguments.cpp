#include "cli/report_arguments.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "cli/log.hpp"
#include "report/html_report.hpp"
#include "report/json_report.hpp"
#include "report/junit_report.hpp"
#include "report/sarif_report.hpp"
#include "report/smt_files.hpp"
#include "support/files.hpp"
#include "support/rule.hpp"

namespace pavane {

std::vector<Option> ReportArguments::options() {
  return {format_option(format, {"text", "json", "sarif", "junit", "html"}),
          output_option(output),
          {"--emit-smt", "DIR", &smt_folder, "Write the queries behind each verdict here, as SMT-LIB"},
          colour_option(colour),
          {"-v,--verbose", "", &verbose, "List every obligation and how it was decided"},
          {"--rules", "", &rule_uses, "Count the uses of each proof rule, on standard error"}};
}

TextOptions ReportArguments::text_options() const {
  return {.style = choose_style(colour, is_standard_output(output) ? STDOUT_FILENO : -1),
          .verbose = verbose,
          .strict = strict};
}

void ReportArguments::prepare(const std::vector<std::string>& inputs) const {
  vet_output(output, inputs);
  std::error_code error;
  if (smt_folder) std::filesystem::create_directories(*smt_folder, error);
  if (error) throw UsageError(fmt::format("cannot make the folder '{}': {}", *smt_folder, error.message()));
}

void ReportArguments::write(const Report& report, bool files_are_shown) const {
  const auto render = [&] {
    if (format == "json") return json_report(report);
    if (format == "sarif") return sarif_report(report, source_root(), {verbose, strict});
    if (format == "junit") return junit_report(report);
    if (format == "html") return html_report(report, {verbose, strict});
    return files_are_shown ? closing_text(report, text_options().style) : text_report(report, text_options());
  };
  for (const FileReport& file : report) vet_output(output, file.imported_paths);
  write_output(output, render());
  if (!is_standard_output(output)) log_note(fmt::format("wrote {}: {}", output, count_protocols(report)));
  if (smt_folder)
    log_note(fmt::format("wrote {} in {}", counted(write_smt_files(report, *smt_folder), "SMT-LIB file"), *smt_folder));
  if (!rule_uses) return;
  std::string uses;
  for (const Rule* rule : Rule::all()) uses += fmt::format(" {}={}", rule->name(), rule->uses());
  fmt::print(stderr, "rules:{}\n", uses);
}

void ReportArguments::refuse(const std::string& message) const {
  if (format == "json") write_standard_output(json_report({file_error("", message)}));
}

}  // namespace pavane
