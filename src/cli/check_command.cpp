#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "cli/batch.hpp"
#include "cli/common.hpp"
#include "cli/log.hpp"
#include "cli/report_arguments.hpp"
#include "cli/watch.hpp"
#include "support/files.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

struct CheckArguments : ReportArguments {
  std::vector<std::string> paths;
  BatchOptions batch;
  std::optional<std::string> network;
  bool watch = false;
  bool no_pass = false;
  bool statistics = false;
  std::vector<std::string> rules_off;
};

// Findings are results, but a path that cannot be read at all is the kind of error that belongs on standard error.
void print_file(const FileReport& file, const CheckArguments& arguments, bool among_several) {
  const auto whole_file = [](const Diagnostic& diagnostic) { return diagnostic.span.line == 0; };
  if (file.protocols.empty() && std::ranges::all_of(file.diagnostics, whole_file)) {
    return print_diagnostics(file.diagnostics);
  }
  write_standard_output(file_text(file, arguments.text_options(), among_several));
}

void print_statistics(const Report& report) {
  std::size_t protocols = 0;
  std::size_t obligations = 0;
  SolverStatistics total;
  for (const FileReport& file : report) {
    for (const ProtocolReport& protocol : file.protocols) {
      ++protocols;
      obligations += protocol.obligations.size();
      total.queries += protocol.statistics.queries;
      total.z3_queries += protocol.statistics.z3_queries;
      total.z3_contexts += protocol.statistics.z3_contexts;
    }
  }
  fmt::print(stderr, "stats: protocols={} obligations={} queries={} z3_queries={} z3_contexts={}\n", protocols,
             obligations, total.queries, total.z3_queries, total.z3_contexts);
}

void switch_off(const std::string& name) {
  const std::vector<const Rule*> rules = Rule::all();
  const auto found = std::ranges::find(rules, name, &Rule::name);
  if (found == rules.end()) throw UsageError(fmt::format("there is no rule '{}'; --rules lists them", name));
  (*found)->set_on(false);
}

Report check_once(const std::vector<Input>& inputs, const CheckArguments& arguments) {
  const bool as_it_comes = arguments.format == "text" && is_standard_output(arguments.output);
  Report report = check_inputs(inputs, arguments.batch, [&](const FileReport& file) {
    if (as_it_comes) print_file(file, arguments, inputs.size() > 1);
  });
  arguments.write(report, as_it_comes);
  if (arguments.statistics) print_statistics(report);
  return report;
}

std::vector<std::string> check_and_wait(const std::vector<Input>& inputs, const CheckArguments& arguments) {
  if (is_standard_output(arguments.output) && is_capable_terminal(STDOUT_FILENO))
    write_standard_output("\x1b[H\x1b[2J");
  std::vector<std::string> imported;
  for (const FileReport& file : check_once(inputs, arguments)) {
    imported.insert(imported.end(), file.imported_paths.begin(), file.imported_paths.end());
  }
  log_note("watching for changes; Ctrl-C stops");
  return imported;
}

ExitStatus run_check(CheckArguments& arguments) {
  std::ranges::for_each(arguments.rules_off, switch_off);
  arguments.batch.check.network = network_named(arguments.network.value_or(""));
  arguments.batch.check.all_networks = arguments.network == "all";
  if (arguments.batch.check.async && arguments.batch.check.network.value_or(Network::Fifo) != Network::Fifo)
    throw UsageError("--async means --network fifo, so it cannot go with --network " + *arguments.network);
  arguments.strict = arguments.batch.check.strict;
  arguments.batch.load.keep_forks = true;
  arguments.batch.check.pass = !arguments.no_pass;
  arguments.batch.check.record_queries = arguments.smt_folder.has_value();
  const std::vector<Input> inputs = find_inputs(arguments.paths);
  const std::vector<std::string> files = paths_of(inputs);
  arguments.prepare(files);
  if (arguments.watch) {
    if (std::ranges::count(files, "-") > 0) throw UsageError("--watch cannot watch standard input");
    watch_inputs(arguments.paths, [&](const std::vector<Input>& found) { return check_and_wait(found, arguments); });
  }
  return exit_status(outcome_of(check_once(inputs, arguments)));
}

}  // namespace

Command check_command() {
  const auto arguments = std::make_shared<CheckArguments>();
  BatchOptions& batch = arguments->batch;
  std::vector<std::string> networks = network_names();
  networks.emplace_back("all");
  std::vector<Option> options{
      {"PATH", "", &arguments->paths, "Files, folders to search, or - for standard input", {}, true},
      protocol_option(batch.load),
      import_option(batch.load),
      define_option(batch.load),
      {"--strict", "", &batch.check.strict, "Make well-sequenced and well-branched errors, not warnings"},
      {"--async", "", &batch.check.async, "The same as --network fifo"},
      {"--network", "NAME", &arguments->network, "What the protocol runs on; all adds a table of those it is safe on",
       networks},
      no_pass_option(arguments->no_pass),
      timeout_option(batch.timeout),
      {"-j,--jobs", "N", &batch.jobs, "Check this many protocols at once (default: one for each core)"},
      {"--suggest", "", &batch.suggest, "Look for a small, checked edit that mends each error"},
      {"--watch", "", &arguments->watch, "Check again whenever a file is saved, until Ctrl-C"}};
  std::ranges::move(arguments->options(), std::back_inserter(options));
  options.insert(options.end(),
                 {{"--without-rule", "NAME", &arguments->rules_off, "Do without this proof rule, to cross-check it"},
                  {"--stats", "", &arguments->statistics, "Count the solver's work, on standard error"}});
  return {
      .name = "check",
      .summary = "Verify protocols, and show a counterexample for each fault",
      .details =
          "It checks each protocol that is not aux and has no unfilled parameter, and holds a local one to its global "
          "one. The exit status is 0 for verified, 1 for violated, 2 for an input or usage error and 3 for unknown. "
          "Over several files the worst stands, in the order 2, 1, 3, 0.",
      .options = std::move(options),
      .run = [arguments] { return run_check(*arguments); },
      .on_usage_error = [arguments](const std::string& message) { arguments->refuse(message); },
  };
}

}  // namespace pavane
