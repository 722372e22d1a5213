#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include "checks/check.hpp"
#include "cli/common.hpp"
#include "cli/log.hpp"
#include "cli/signals.hpp"
#include "cli/solve_within.hpp"
#include "codegen/generate.hpp"
#include "codegen/output_folder.hpp"
#include "report/text_report.hpp"
#include "support/files.hpp"

namespace pavane {
namespace {

struct GenerateArguments {
  std::string path;
  LoadOptions load;
  std::string server;
  std::string folder;
  std::optional<std::string> role;
  std::string target;
  std::string colour;
  double timeout = 0;
  bool force = false;
};

GenerateOptions generate_options(const Automaton& automaton, const GenerateArguments& arguments) {
  GenerateOptions options{require_role(automaton, arguments.server)};
  if (arguments.role) {
    const auto member = automaton.find_role(*arguments.role + "[1]");
    options.role = member ? *member : require_role(automaton, *arguments.role);
  }
  if (!arguments.target.empty()) options.platform = arguments.target == "node" ? Platform::Node : Platform::Browser;
  if (options.role == options.server && options.platform == Platform::Browser) {
    throw UsageError(fmt::format("{} is the server, so it runs on Node.js and not in a browser", arguments.server));
  }
  return options;
}

// Prints the report unless the protocol is verified and async-safe.
bool verify_for_queues(const std::shared_ptr<const Automaton>& automaton, const GenerateArguments& arguments,
                       const Deadline& deadline) {
  // With --force, a check that cannot finish must leave time to generate.
  ProtocolReport report = Checker().check(automaton, {.async = true},
                                          arguments.force ? Deadline::time_limit(arguments.timeout / 2) : deadline);
  if (report.verdict() == ProtocolVerdict::Verified) return true;
  const FileReport file{automaton->span().file, {}, {std::move(report)}};
  write_standard_output(file_text(file, {choose_style(arguments.colour, STDOUT_FILENO)}, false));
  return false;
}

std::string describe_changes(const FolderChanges& changes) {
  std::string text = counted(changes.written, "file") + " written";
  if (changes.unchanged > 0) text += fmt::format(", {} unchanged", changes.unchanged);
  if (changes.removed > 0) text += fmt::format(", {} removed", changes.removed);
  return text;
}

ExitStatus generate_into_folder(const std::shared_ptr<const Automaton>& protocol, const GenerateOptions& options,
                                const GenerateArguments& arguments, const Deadline& deadline) {
  const Automaton& automaton = *protocol;
  try {
    const GeneratedCode code = solve_within<GeneratedCode>(
        deadline, [protocol, options](Solver& solver) { return generate_typescript(*protocol, options, solver); });
    malloc_trim(0);
    print_diagnostics(code.warnings);
    const SignalsPutOff put_off(deadline);
    const FolderChanges changes = write_generated(code, arguments.folder, deadline);
    log_note(fmt::format("generated {} in {}{}: {}", automaton.name(), arguments.folder,
                         options.verified ? "" : ", marked UNVERIFIED", describe_changes(changes)));
    return ExitStatus::Success;
  } catch (const CannotGenerate& error) {
    print_diagnostics({{Severity::Error, error.span, error.what()}});
    return ExitStatus::BadInput;
  } catch (const GaveUp& error) {
    log_error(fmt::format("could not generate {}: {}", automaton.name(), error.what()));
    return ExitStatus::Unknown;
  }
}

ExitStatus run_generate(const GenerateArguments& arguments) {
  if (is_standard_output(arguments.folder)) throw UsageError("-o must name a folder");
  // So that each phase reuses or gives back what the one before has freed, which is a quarter of the peak.
  constexpr int kSmallestMapping = 128 * 1024;
  mallopt(M_MMAP_THRESHOLD, kSmallestMapping);
  mallopt(M_ARENA_MAX, 1);
  const Deadline deadline = Deadline::time_limit(arguments.timeout);
  const auto automaton = load_one_protocol(arguments.path, arguments.load);
  if (!automaton) return ExitStatus::BadInput;
  GenerateOptions options = generate_options(*automaton, arguments);
  options.verified = verify_for_queues(automaton, arguments, deadline);
  malloc_trim(0);
  if (options.verified || arguments.force) return generate_into_folder(automaton, options, arguments, deadline);
  log_error(
      fmt::format("nothing was generated: {} must be verified and async-safe, since WebSockets queue messages; "
                  "--force overrides this",
                  automaton->name()));
  return ExitStatus::Violated;
}

}  // namespace

Command generate_command() {
  const auto arguments = std::make_shared<GenerateArguments>();
  arguments->load.keep_forks = true;
  return {
      .name = "generate",
      .summary = "Write TypeScript endpoints that follow a protocol and enforce its contracts",
      .details =
          "One role is the server on Node.js; the others connect to it over WebSocket, from Node.js or from React in "
          "a browser. Unless the protocol is verified and async-safe, it prints the report, writes nothing and exits "
          "with status 1. It replaces only files that it wrote itself.",
      .options =
          {
              {"FILE", "", &arguments->path, "The protocol, or - for standard input", {}, true},
              {"--server", "ROLE", &arguments->server, "The role that the server plays", {}, true},
              {"-o,--output", "DIR", &arguments->folder, "The folder to write to", {}, true},
              protocol_option(arguments->load),
              import_option(arguments->load),
              define_option(arguments->load),
              {"--role", "ROLE", &arguments->role, "Write only this role's endpoint"},
              {"--target", "TARGET", &arguments->target, "Where clients run (default: both)", {"node", "browser"}},
              {"--force", "", &arguments->force, "Go on if the protocol is not verified, and mark the output"},
              timeout_option(arguments->timeout),
              colour_option(arguments->colour),
          },
      .run = [arguments] { return run_generate(*arguments); },
  };
}

}  // namespace pavane
