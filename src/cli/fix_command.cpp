#include <fmt/core.h>

#include "checks/compatibility/local_protocols.hpp"
#include "cli/compare_arguments.hpp"
#include "cli/log.hpp"
#include "report/repair/repair.hpp"
#include "support/files.hpp"
#include "syntax/decode.hpp"

namespace pavane {
namespace {

struct FixArguments {
  std::string path;
  RepairOptions repair{.most = 1};
  std::optional<std::string> network;
  double timeout = 0;
  bool no_pass = false;
  bool dry_run = false;
};

FileReport check_bytes(const std::string& bytes, const FixArguments& arguments, Checker& checker) {
  LoadedFile loaded = load_text(arguments.path, bytes, arguments.repair.load);
  FileReport file{loaded.source, std::move(loaded.diagnostics)};
  for (auto& automaton : loaded.protocols)
    file.protocols.push_back(
        checker.check(std::move(automaton), arguments.repair.check, Deadline::time_limit(arguments.timeout)));
  return file;
}

// They get no repairs, but they count in the verdict.
FileReport check_locals(const SourcePointer& source, const FixArguments& arguments) {
  LoadedFile loaded = load_source(source, arguments.repair.load);
  FileReport file{source};
  for (const LocalProtocol& local : read_local_protocols(loaded, arguments.repair.load))
    file.protocols.push_back(conform_within(arguments.timeout, local, compare_options(arguments.repair.check)));
  file.diagnostics = std::move(loaded.diagnostics);
  return file;
}

std::optional<Fix> next_fix(const FileReport& file, const FixArguments& arguments, Checker& checker,
                            const Deadline& deadline) {
  for (const ProtocolReport& protocol : file.protocols) {
    for (const Obligation* failure : failures_to_repair(protocol, arguments.repair.check.strict)) {
      std::vector<Fix> fixes = repairs_for(file, protocol, *failure, arguments.repair, checker, deadline);
      if (fixes.empty()) continue;
      log_note(fmt::format("line {}: {}, because {}", file.source->line_of(fixes[0].edits[0].range.begin),
                           fixes[0].title, failure->message));
      return std::move(fixes[0]);
    }
  }
  return std::nullopt;
}

ExitStatus run_fix(FixArguments& arguments) {
  if (arguments.path == "-" && !arguments.dry_run)
    throw UsageError("standard input cannot be replaced; add --dry-run to see the diff");
  arguments.repair.check.network = network_named(arguments.network.value_or(""));
  arguments.repair.load.keep_forks = true;
  arguments.repair.check.pass = !arguments.no_pass;
  const std::string original = read_whole_file(arguments.path);
  std::string bytes = original;
  Checker checker;
  FileReport file = check_bytes(bytes, arguments, checker);
  if (outcome_of(file) == Outcome::Error) {
    print_diagnostics(file.diagnostics);
    return ExitStatus::BadInput;
  }
  Revision revision(file.source->text());
  const Deadline deadline = Deadline::time_limit(arguments.timeout);
  std::size_t applied = 0;
  for (; applied < limits::repair::kFixes; ++applied) {
    const std::optional<Fix> fix = next_fix(file, arguments, checker, deadline);
    if (!fix) break;
    auto changed = edit_bytes(bytes, fix->edits);
    if (!changed)
      throw UsageError(
          fmt::format("the repair cannot be written in the encoding of '{}', which is unchanged", arguments.path));
    bytes = std::move(*changed);
    revision.apply(fix->edits);
    file = check_bytes(bytes, arguments, checker);
  }
  if (applied > 0 && !arguments.dry_run) {
    if (read_whole_file(arguments.path) != original)
      throw UsageError(fmt::format("'{}' has changed meanwhile, so it is left as it is", arguments.path));
    write_whole_file(arguments.path, bytes);
  }
  write_standard_output(revision.unified_diff(arguments.path));
  const FileReport locals = check_locals(file.source, arguments);
  if (outcome_of(locals) == Outcome::Error || (file.protocols.empty() && locals.protocols.empty()))
    print_diagnostics(locals.diagnostics);
  if (outcome_of(locals) == Outcome::Violated)
    log_note("local protocols get no repairs; `pavane check` shows their faults");
  const Outcome outcome = std::max(outcome_of(file), outcome_of(locals));
  if (outcome == Outcome::Violated && deadline.passed()) log_note("the time limit ended the search for repairs");
  const std::string done = applied == 0 ? (outcome == Outcome::Violated ? "no repair was found" : "nothing to repair")
                                        : counted(applied, "repair") + (arguments.dry_run ? " would be made" : " made");
  log_note(fmt::format("{}; {} {} {}", done, arguments.path, applied > 0 && arguments.dry_run ? "would then be" : "is",
                       to_string(outcome)));
  return exit_status(outcome);
}

}  // namespace

Command fix_command() {
  const auto arguments = std::make_shared<FixArguments>();
  return {
      .name = "fix",
      .summary = "Mend a file's errors with small edits that have been checked",
      .details =
          "It applies the best repair again and again, until the file is verified or none is left, and prints the "
          "diff. It never touches an invariant, a property or a declaration. A repair makes the protocol correct, "
          "which need not be what you meant, so read the diff. The exit status is that of checking the result.",
      .options =
          {
              {"FILE", "", &arguments->path, "The file to mend", {}, true},
              {"--dry-run", "", &arguments->dry_run, "Only print the diff"},
              protocol_option(arguments->repair.load),
              import_option(arguments->repair.load),
              define_option(arguments->repair.load),
              {"--strict", "", &arguments->repair.check.strict,
               "Make well-sequenced and well-branched errors, not warnings"},
              {"--network", "NAME", &arguments->network, "What the protocol runs on", network_names()},
              no_pass_option(arguments->no_pass),
              timeout_option(arguments->timeout),
          },
      .run = [arguments] { return run_fix(*arguments); },
  };
}

}  // namespace pavane
