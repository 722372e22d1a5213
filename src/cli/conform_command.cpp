#include <fmt/core.h>

#include <algorithm>

#include "checks/compatibility/local_protocols.hpp"
#include "cli/compare_arguments.hpp"
#include "report/machine_reader.hpp"
#include "syntax/decode.hpp"
#include "syntax/parse.hpp"

namespace pavane {
namespace {

struct ConformArguments {
  std::string protocol;
  std::string local;
  std::optional<std::string> role;
  CompareArguments compare;
};

// The one that has the first of these names, or else the only one.
std::shared_ptr<const Automaton> protocol_among(const LoadedFile& file, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const auto named = std::ranges::find(file.protocols, name, &Automaton::name);
    if (named != file.protocols.end()) return *named;
  }
  return file.protocols.size() == 1 ? file.protocols[0] : nullptr;
}

FileReport machine_report(const ConformArguments& arguments, const LoadedFile& global, const SourcePointer& source) {
  const auto protocol = protocol_among(global, {protocol_named_in(*source)});
  if (!protocol) return file_error(arguments.protocol, why_not_one_protocol(global));
  ReadMachine read = read_machine(source, *protocol, arguments.role);
  FileReport report{source, read.diagnostics};
  if (!read.machine) return report;
  report.protocols.push_back(
      compare_within(arguments.compare.timeout, protocol,
                     [read = std::move(read), protocol, options = arguments.compare.compare_options()](Solver& solver) {
                       return check_conformance(*read.machine, read.span, protocol, options, solver);
                     }));
  return report;
}

// Those that name one of the file's protocols, or else all of them.
std::vector<LocalHeading> locals_meant(const LoadedFile& file, const LoadedFile& global,
                                       const std::optional<std::string>& role) {
  std::vector<LocalHeading> locals = file.locals;
  std::erase_if(locals, [&](const LocalHeading& each) { return role && each.role != *role; });
  const auto names_none = [&](const LocalHeading& each) {
    return std::ranges::find_first_of(each.global_names, global.protocols, {}, {}, &Automaton::name) ==
           each.global_names.end();
  };
  if (!std::ranges::all_of(locals, names_none)) std::erase_if(locals, names_none);
  return locals;
}

FileReport scribble_report(const ConformArguments& arguments, const LoadedFile& global, const SourcePointer& source) {
  LoadOptions options = arguments.compare.load;
  options.protocol.reset();
  options.constants_may_be_absent = true;
  const bool bare = is_bare_local(source);
  LoadedFile file = bare ? LoadedFile{source} : load_source(source, options);
  vet_output(arguments.compare.report.output, file.imported_paths);
  if (file.has_errors()) return {source, file.diagnostics};
  const std::vector<LocalHeading> headings =
      bare ? std::vector<LocalHeading>(1) : locals_meant(file, global, arguments.role);
  if (bare && !arguments.role)
    return {source, {error_in(source, "this has no header to say whose local protocol it is", "give --role")}};
  if (headings.empty()) {
    return {source,
            {file.locals.empty()
                 ? error_in(source, "this has no local protocol that stands on its own",
                            "`pavane diff` compares two global protocols")
                 : error_in(source, fmt::format("this has no local protocol of {}", in_quotes(*arguments.role)))}};
  }
  std::vector<ProtocolReport> reports;
  for (const LocalHeading& heading : headings) {
    const auto protocol = protocol_among(global, heading.global_names);
    if (!protocol) return file_error(arguments.protocol, why_not_one_protocol(global));
    if (bare) require_role(*protocol, *arguments.role);
    const auto local = read_local_protocol(file, bare ? std::nullopt : std::optional(heading.index),
                                           arguments.role.value_or(""), protocol, options);
    if (!local) continue;
    apply_allow_comments(*local->automaton, file.diagnostics);
    reports.push_back(conform_within(arguments.compare.timeout, *local, arguments.compare.compare_options()));
  }
  return {source, std::move(file.diagnostics), std::move(reports)};
}

FileReport conformance_report(const ConformArguments& arguments) {
  if (arguments.protocol == "-" && arguments.local == "-") throw UsageError("only one of FILE and LOCAL can be -");
  arguments.compare.report.prepare({arguments.protocol, arguments.local});
  const LoadedFile global = load_file(arguments.protocol, arguments.compare.load);
  vet_output(arguments.compare.report.output, global.imported_paths);
  if (global.has_errors()) return {global.source, global.diagnostics};
  DiagnosticLog log;
  const SourcePointer source = read_source(arguments.local, log);
  if (log.error_count() > 0) return {source, log.sorted(source)};
  FileReport report = (holds_a_machine(*source) ? machine_report : scribble_report)(arguments, global, source);
  std::ranges::move(log.sorted(source), std::inserter(report.diagnostics, report.diagnostics.begin()));
  return report;
}

}  // namespace

Command conform_command() {
  const auto arguments = std::make_shared<ConformArguments>();
  std::vector<Option> options{{"FILE", "", &arguments->protocol, "The protocol", {}, true},
                              {"LOCAL",
                               "",
                               &arguments->local,
                               "A Scribble local protocol, or a machine in the DOT or JSON of project",
                               {},
                               true},
                              {"--role", "ROLE", &arguments->role, "Whose machine it is, if it does not show that"}};
  arguments->compare.add_options(options);
  return {
      .name = "conform",
      .summary = "Say whether one role's own state machine can play in a protocol",
      .details =
          "It asks of the machine what diff asks of an old endpoint. The formats and exit statuses are those of check.",
      .options = std::move(options),
      .run = [arguments] { return arguments->compare.conclude({conformance_report(*arguments)}); },
      .on_usage_error = [arguments](const std::string& message) { arguments->compare.report.refuse(message); },
  };
}

}  // namespace pavane
