#include <fmt/core.h>

#include <algorithm>

#include "cli/compare_arguments.hpp"
#include "report/machine_reader.hpp"
#include "syntax/decode.hpp"

namespace pavane {
namespace {

struct ConformArguments {
  std::string protocol;
  std::string local;
  std::optional<std::string> role;
  CompareArguments compare;
};

FileReport conformance_report(const ConformArguments& arguments) {
  if (arguments.protocol == "-" && arguments.local == "-") throw UsageError("only one of FILE and LOCAL can be -");
  arguments.compare.report.prepare({arguments.protocol, arguments.local});
  const LoadedFile global = load_file(arguments.protocol, arguments.compare.load);
  if (global.has_errors()) return {global.source, global.diagnostics};
  DiagnosticLog log;
  const SourcePointer source = read_source(arguments.local, log);
  if (log.error_count() > 0) return {source, log.sorted(source)};
  if (!holds_a_machine(*source)) {
    return {
        source,
        {error_in(source, "this is no machine in JSON or DOT, and Scribble's local protocols are not supported",
                  "`pavane project` writes a machine to start from, and `pavane diff` compares two global protocols")}};
  }
  const auto named = std::ranges::find(global.protocols, protocol_named_in(*source), &Automaton::name);
  if (named == global.protocols.end() && global.protocols.size() != 1)
    return file_error(arguments.protocol, why_not_one_protocol(global));
  const std::shared_ptr<const Automaton> protocol = named == global.protocols.end() ? global.protocols[0] : *named;
  ReadMachine read = read_machine(source, *protocol, arguments.role);
  FileReport report{source, read.diagnostics};
  if (!read.machine) return report;
  report.protocols.push_back(arguments.compare.within_the_time_limit(
      protocol, [read = std::move(read), protocol, options = arguments.compare.compare_options()](Solver& solver) {
        return check_conformance(*read.machine, read.span, protocol, options, solver);
      }));
  return report;
}

}  // namespace

Command conform_command() {
  const auto arguments = std::make_shared<ConformArguments>();
  std::vector<Option> options{{"FILE", "", &arguments->protocol, "The protocol", {}, true},
                              {"LOCAL", "", &arguments->local, "The machine, in the DOT or JSON of project", {}, true},
                              {"--role", "ROLE", &arguments->role, "Whose machine it is, if it does not show that"}};
  arguments->compare.add_options(options);
  return {
      .name = "conform",
      .summary = "Say whether one role's own state machine can play in a protocol",
      .details =
          "It asks of the machine what diff asks of an old endpoint. The formats and exit statuses are those of check.",
      .options = std::move(options),
      .run = [arguments] { return arguments->compare.run([&] { return Report{conformance_report(*arguments)}; }); },
      .on_usage_error = [arguments](const std::string& message) { arguments->compare.report.refuse(message); },
  };
}

}  // namespace pavane
