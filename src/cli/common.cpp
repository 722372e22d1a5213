#include "cli/common.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "cli/log.hpp"
#include "report/diagnostic_text.hpp"
#include "support/files.hpp"

namespace pavane {

Option protocol_option(LoadOptions& options) {
  return {"--protocol", "NAME", &options.protocol, "Take only the protocol with this name"};
}

Option import_option(LoadOptions& options) {
  return {"-I,--import-dir", "DIR", &options.import_directories,
          "Also look for imported modules here; may be repeated"};
}

Option define_option(LoadOptions& options) {
  return {"-D,--define", "NAME=VALUE", &options.constants, "Give a constant another value; may be repeated"};
}

Option output_option(std::string& path) {
  return {"-o,--output", "FILE", &path, "Write to this file, not to standard output"};
}

Option no_pass_option(bool& no_pass) {
  return {"--no-pass", "", &no_pass, "Keep the order as written: no message overtakes another"};
}

Option timeout_option(double& seconds) {
  seconds = kDefaultTimeout;
  return {"--timeout", "SECONDS", &seconds,
          fmt::format("Time limit for each protocol; 0 is none (default: {})", kDefaultTimeout)};
}

Option colour_option(std::string& choice) {
  choice = "auto";
  return {"--color", "WHEN", &choice, "When to use colour (default: auto)", {"auto", "always", "never"}};
}

Option format_option(std::string& format, std::vector<std::string> choices) {
  format = choices.front();
  return {"--format", "FORMAT", &format, fmt::format("The form of the output (default: {})", format),
          std::move(choices)};
}

Style choose_style(std::string_view choice, int descriptor) {
  return choice == "auto" ? style_for(descriptor) : Style{choice == "always"};
}

void print_diagnostics(const std::vector<Diagnostic>& diagnostics) {
  for (const Diagnostic& diagnostic : diagnostics) {
    std::fputs(diagnostic_text(diagnostic, style_for(STDERR_FILENO)).c_str(), stderr);
  }
}

std::string why_not_one_protocol(const LoadedFile& file) {
  if (file.protocols.empty() && !file.locals.empty())
    return "this file has only local protocols, and a global one is needed";
  if (file.protocols.empty()) return "this file has no protocol that stands on its own";
  std::vector<std::string> names(file.protocols.size());
  std::ranges::transform(file.protocols, names.begin(), &Automaton::name);
  return "this file has several protocols; choose one with --protocol: " + joined(names, ", ");
}

std::shared_ptr<const Automaton> load_one_protocol(const std::string& path, const LoadOptions& options,
                                                   const std::string& output) {
  vet_output(output, {path});
  LoadedFile file = load_file(path, options);
  vet_output(output, file.imported_paths);
  for (const auto& automaton : file.protocols) apply_allow_comments(*automaton, file.diagnostics);
  print_diagnostics(file.diagnostics);
  if (file.has_errors()) return nullptr;
  if (file.protocols.size() == 1) return file.protocols.front();
  log_error(path + ": " + why_not_one_protocol(file));
  return nullptr;
}

RoleId require_role(const Automaton& automaton, const std::string& name) {
  if (const auto role = automaton.find_role(name)) return *role;
  throw UsageError(
      fmt::format("{} has no role '{}'; its roles are {}", automaton.name(), name, joined(automaton.roles(), ", ")));
}

void vet_output(const std::string& path, const std::vector<std::string>& inputs) {
  namespace fs = std::filesystem;
  if (is_standard_output(path)) return;
  std::error_code ignored;
  const fs::path folder = fs::path(path).parent_path();
  if (fs::is_directory(path, ignored)) throw UsageError(fmt::format("cannot write {}: it is a folder", path));
  if (!folder.empty() && !fs::is_directory(folder, ignored)) {
    throw UsageError(fmt::format("cannot write {}: there is no folder {}", path, folder.string()));
  }
  if (!fs::is_regular_file(path, ignored)) return;
  for (const std::string& input : inputs) {
    if (fs::equivalent(path, input, ignored)) throw UsageError(fmt::format("-o would overwrite the input {}", input));
  }
}

void write_output(const std::string& path, std::string_view contents) {
  is_standard_output(path) ? write_standard_output(contents) : write_whole_file(path, contents);
}

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) text.append(&word == words.data() ? "" : separator).append(word);
  return text;
}

ExitStatus exit_status(Outcome outcome) {
  constexpr std::array kStatuses{ExitStatus::Success, ExitStatus::Unknown, ExitStatus::Violated, ExitStatus::BadInput};
  return kStatuses.at(static_cast<std::size_t>(outcome));
}

}  // namespace pavane
