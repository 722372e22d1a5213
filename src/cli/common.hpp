#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "automaton/load.hpp"
#include "cli/command.hpp"
#include "report/report.hpp"
#include "report/style.hpp"

// What several commands share.
namespace pavane {

Option protocol_option(LoadOptions& options);                                 // --protocol NAME
Option import_option(LoadOptions& options);                                   // -I DIR
Option define_option(LoadOptions& options);                                   // -D NAME=VALUE
Option output_option(std::string& path);                                      // -o FILE
Option no_pass_option(bool& no_pass);                                         // --no-pass
Option timeout_option(double& seconds);                                       // --timeout SECONDS
Option colour_option(std::string& choice);                                    // --color auto|always|never
Option format_option(std::string& format, std::vector<std::string> choices);  // the first is the default

constexpr double kDefaultTimeout = 60;

// For the file descriptor, given the value of --color.
Style choose_style(std::string_view choice, int descriptor);

// With their source lines, on standard error.
void print_diagnostics(const std::vector<Diagnostic>& diagnostics);

std::string why_not_one_protocol(const LoadedFile& file);
// The file's only protocol, or the one that the options name. It prints the file's diagnostics, and gives null if
// there is no such protocol, or an error. The file of -o is vetted against all that is read.
std::shared_ptr<const Automaton> load_one_protocol(const std::string& path, const LoadOptions& options,
                                                   const std::string& output = "");
// Throws a UsageError that lists the roles.
RoleId require_role(const Automaton& automaton, const std::string& name);

inline bool is_standard_output(const std::string& path) { return path.empty() || path == "-"; }
// Throws a UsageError if -o names one of the inputs or has no folder to go in. Ask before doing the work.
void vet_output(const std::string& path, const std::vector<std::string>& inputs);
// To the file of -o, whole or not at all, or else to standard output.
void write_output(const std::string& path, std::string_view contents);

std::string joined(const std::vector<std::string>& words, std::string_view separator);

ExitStatus exit_status(Outcome outcome);

}  // namespace pavane
