#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <filesystem>

#include "automaton/forks.hpp"
#include "automaton/repeats.hpp"
#include "cli/common.hpp"
#include "cli/log.hpp"
#include "cli/solve_within.hpp"
#include "cli/trace_input.hpp"
#include "report/diagnostic_text.hpp"
#include "report/json_reader.hpp"
#include "report/log_replay.hpp"
#include "report/replay_report.hpp"
#include "semantics/replay.hpp"
#include "support/files.hpp"
#include "support/limits/logs.hpp"

namespace pavane {
namespace {

struct ReplayArguments {
  std::string file;
  std::string trace;
  LoadOptions load;
  std::optional<std::string> obligation;
  std::optional<std::string> by;
  std::optional<std::string> role;
  std::string format;
  std::string colour;
  double timeout = 0;
  bool no_pass = false;
};

// Input errors, to be reported in the format that was asked for.
struct ReplayRefused {
  std::vector<Diagnostic> diagnostics;
};

[[noreturn]] void refuse_input(const std::string& path, const std::string& message, const std::string& hint = "") {
  throw ReplayRefused{file_error(path, message, hint).diagnostics};
}

std::string shown_path(const std::string& path) { return path == "-" ? "<stdin>" : path; }

SourcePointer load_json(const std::string& path, std::string text) {
  if (text.size() >= UINT32_MAX) refuse_input(path, "a trace that is not JSON Lines cannot be larger than 4 GB");
  return std::make_shared<const SourceFile>(shown_path(path), std::move(text));
}

// A report may be on many files, with protocols of the same name. If it names this file, the others do not count.
void keep_those_of_file(std::vector<SavedTrace>& traces, const std::string& path) {
  const auto is_elsewhere = [&](const SavedTrace& saved) {
    std::error_code ignored;
    return !std::filesystem::equivalent(saved.file, path, ignored);
  };
  if (!std::ranges::all_of(traces, is_elsewhere)) std::erase_if(traces, is_elsewhere);
}

// Null if the trace is from a report on some other protocol.
std::shared_ptr<const Automaton> protocol_for(const SavedTrace& saved, const LoadedFile& file) {
  if (saved.protocol.empty() && file.protocols.size() != 1) {
    refuse_input(file.source->path(), why_not_one_protocol(file));
  }
  for (const auto& protocol : file.protocols) {
    if (saved.protocol.empty() || saved.protocol == protocol->name()) return protocol;
  }
  return nullptr;
}

// Other traces are followed arm by arm, however many arms there are.
std::shared_ptr<const Automaton> in_every_order(const std::shared_ptr<const Automaton>& written) {
  auto product = written->has_forks() ? interleaved(written) : written;
  if (!product) throw GaveUp("a role's own log and a folded run need every order of the arms, and there are too many");
  return product;
}

std::vector<ReplayedTrace> replay_traces(const ReplayArguments& arguments, const LoadedFile& file,
                                         const SourcePointer& json) {
  std::vector<SavedTrace> traces = read_traces(json);
  keep_those_of_file(traces, arguments.file);
  Solver solver;
  solver.set_deadline(Deadline::time_limit(arguments.timeout));
  std::vector<ReplayedTrace> replayed;
  for (SavedTrace& saved : traces) {
    std::shared_ptr<const Automaton> automaton = protocol_for(saved, file);
    if (automaton == nullptr || (arguments.obligation && saved.obligation != *arguments.obligation)) continue;
    if (is_folded(saved.trace)) automaton = in_every_order(automaton);
    StepReader(*automaton).fit(saved);
    saved.protocol = automaton->name();
    ReplayResult result = replay(*automaton, saved.trace, !arguments.no_pass, solver);
    replayed.push_back({std::move(saved), std::move(result)});
  }
  if (replayed.empty()) {
    refuse_input(arguments.trace, "there is no counterexample here for " +
                                      (arguments.obligation ? "the obligation '" + *arguments.obligation + "'"
                                                            : "a protocol of " + arguments.file));
  }
  return replayed;
}

std::vector<ReplayedTrace> replay_document(const ReplayArguments& arguments, const LoadedFile& file,
                                           const SourcePointer& json) {
  try {
    return replay_traces(arguments, file, json);
  } catch (const JsonError& error) {
    const auto offset = static_cast<std::uint32_t>(error.offset);
    throw ReplayRefused{{{Severity::Error, span_of(json, {offset, offset}), error.what()}}};
  }
}

// A step that is cut off at the end of its line goes on in the indented lines after it.
void read_lines(TraceInput& lines, const std::function<bool(std::string_view, int, bool)>& read, LogReplay& log) {
  std::string spread;
  int first = 0;
  int number = 0;
  while (const auto line = lines.next()) {
    number += number < INT_MAX ? 1 : 0;
    const bool continues = !spread.empty() && line->find_first_of(" \t}") == 0 && spread.size() < limits::logs::kLine;
    if (continues) spread.append("\n").append(*line);
    if (!spread.empty() && (!continues || line->starts_with('}'))) read(std::exchange(spread, {}), first, false);
    if (continues) continue;
    if (lines.cut_short()) {
      log.reject(number, 1, "this line is longer than 64 MB");
    } else if (!read(*line, number, true)) {
      spread = *line;
      first = number;
    }
  }
  if (!spread.empty()) read(spread, first, false);
}

std::optional<LocalMachine> machine_for(const ReplayArguments& arguments,
                                        const std::shared_ptr<const Automaton>& automaton) {
  if (!arguments.role) return std::nullopt;
  const RoleId role = require_role(*automaton, *arguments.role);
  auto machine = solve_within<LocalMachine>(Deadline::time_limit(arguments.timeout), [automaton, role](Solver& solver) {
    return project(*automaton, role, solver, Precision::Affordable);
  });
  for (const std::string& note : machine.approximations) log_warning("the log may be allowed too much: " + note);
  return machine;
}

bool may_need_solver(const Automaton& automaton) {
  const auto is_open = [](const Term& term) { return term.has_quantifier() || term.has_uninterpreted_call(); };
  return std::ranges::any_of(automaton.transitions(), [&](const Transition& transition) {
    return (transition.interaction && is_open(transition.interaction->assertion)) ||
           std::ranges::any_of(transition.iterations, [&](const Iteration& iteration) {
             return std::ranges::any_of(iteration.arguments, is_open) ||
                    is_open(automaton.loops()[iteration.loop].invariant);
           });
  });
}

ExitStatus replay_log(const ReplayArguments& arguments, const LoadedFile& file, TraceInput& lines) {
  if (file.protocols.size() != 1) refuse_input(file.source->path(), why_not_one_protocol(file));
  const bool json = arguments.format == "json";
  const bool plain = !arguments.by && !arguments.role;
  const Style style = choose_style(arguments.colour, STDOUT_FILENO);
  const auto protocol = arguments.role ? in_every_order(file.protocols.front()) : file.protocols.front();
  const std::optional<LocalMachine> machine = machine_for(arguments, protocol);
  std::vector<Diagnostic> bad_lines;
  const auto on_bad_line = [&](const Diagnostic& diagnostic) {
    // The line itself is gone, so there is no excerpt.
    if (!json)
      return fmt::print(stderr, "{}",
                        headline(diagnostic.span, "error", Ink::Red, diagnostic.message,
                                 choose_style(arguments.colour, STDERR_FILENO)));
    if (bad_lines.size() < limits::logs::kListedBadLines) bad_lines.push_back(diagnostic);
  };
  const auto on_fault = [&](const ReplayedTrace& fault) {
    if (!json) write_standard_output(replay_text({fault}, style) + (plain ? "" : "\n"));
  };
  Solver solver;
  LogReplay log(*protocol, solver,
                {shown_path(arguments.trace), arguments.by, machine ? &*machine : nullptr, !arguments.no_pass,
                 on_bad_line, on_fault});
  // A pipe may stay open for days, so the time limit is for each step.
  const bool may_ask = may_need_solver(*protocol);
  const auto read = [&](std::string_view text, int line, bool more) {
    if (may_ask) solver.set_deadline(Deadline::time_limit(arguments.timeout));
    return log.read(text, line, more);
  };
  read_lines(lines, read, log);
  solver.set_deadline(Deadline::time_limit(arguments.timeout));
  std::vector<ReplayedTrace> replayed = log.finish();
  if (json) {
    write_standard_output(replay_json(replayed, bad_lines, &log.summary()));
    return exit_status(log.summary().outcome());
  }
  std::erase_if(replayed,
                [](const ReplayedTrace& each) { return each.result.outcome != ReplayResult::Outcome::Allowed; });
  if (plain) {
    write_standard_output(replay_text(replayed, style));
    if (!replayed.empty())
      fmt::print(stderr, "{}", never_seen_text(log.summary(), choose_style(arguments.colour, STDERR_FILENO)));
  } else {
    std::erase_if(replayed, [](const ReplayedTrace& each) { return each.result.finished; });
    write_standard_output(summary_text(log.summary(), replayed, style));
  }
  return exit_status(log.summary().outcome());
}

ExitStatus replay_input(const ReplayArguments& arguments, const LoadedFile& file) {
  TraceInput lines(arguments.trace);
  const bool separated = arguments.by || arguments.role;
  // A folded run is short, and its rounds must be known for such before they are read.
  const bool folded = !separated && has_repeat(lines.peek(1));
  const bool starts_well = lines.peek(1).starts_with('{') && looks_like_log(lines.peek(1));
  if (!folded && !arguments.obligation &&
      (starts_well || looks_like_log(lines.peek(3)) || (separated && !lines.peek(1).starts_with('['))))
    return replay_log(arguments, file, lines);
  if (separated) refuse_input(arguments.trace, "--by and --role take JSON Lines, with a step on each line");
  const SourcePointer text = load_json(arguments.trace, lines.all_the_rest());
  const std::vector<ReplayedTrace> replayed = replay_document(arguments, file, text);
  write_standard_output(arguments.format == "json"
                            ? replay_json(replayed, {})
                            : replay_text(replayed, choose_style(arguments.colour, STDOUT_FILENO)));
  return exit_status(outcome_of(replayed));
}

ExitStatus run_replay(const ReplayArguments& arguments) {
  if (arguments.file == "-" && arguments.trace == "-") throw UsageError("only one of FILE and TRACE can be -");
  LoadedFile file = load_file(arguments.file, arguments.load);
  for (const auto& automaton : file.protocols) apply_allow_comments(*automaton, file.diagnostics);
  std::vector<Diagnostic> errors = file.diagnostics;
  try {
    if (!file.has_errors()) {
      print_diagnostics(file.diagnostics);
      return replay_input(arguments, file);
    }
  } catch (const ReplayRefused& refusal) {
    errors = refusal.diagnostics;
  } catch (const GaveUp& reason) {
    log_error(fmt::format("cannot replay {}: {}", shown_path(arguments.trace), reason.what()));
    return ExitStatus::Unknown;
  } catch (const std::system_error& error) {
    if (!std::string_view(error.what()).starts_with("cannot read")) throw;
    errors = file_error(arguments.trace, "cannot read this file: " + error.code().message(), "").diagnostics;
  }
  arguments.format == "json" ? write_standard_output(replay_json({}, errors)) : print_diagnostics(errors);
  return ExitStatus::BadInput;
}

}  // namespace

Command replay_command() {
  const auto arguments = std::make_shared<ReplayArguments>();
  arguments->load.keep_forks = true;
  return {
      .name = "replay",
      .summary = "Say whether a protocol allows a counterexample or a log of messages",
      .details =
          "TRACE is a JSON report from check, an array of steps, or JSON Lines with a step on each line. A log of "
          "lines is read as it comes, and a bad line does not stop the others. The exit "
          "status is 0 if the protocol allows every trace, 1 if it refuses one, 2 for an input or usage error and 3 "
          "if one cannot be decided.",
      .options =
          {
              {"FILE", "", &arguments->file, "The protocol", {}, true},
              {"TRACE", "", &arguments->trace, "The steps, or - for standard input", {}, true},
              protocol_option(arguments->load),
              import_option(arguments->load),
              define_option(arguments->load),
              {"--obligation", "ID", &arguments->obligation, "Of a report, take only the runs of this obligation"},
              {"--by", "FIELD", &arguments->by, "Of a log, the field that says which conversation each step is of"},
              {"--role", "ROLE", &arguments->role, "Take the log of this role alone"},
              no_pass_option(arguments->no_pass),
              timeout_option(arguments->timeout),
              format_option(arguments->format, {"text", "json"}),
              colour_option(arguments->colour),
          },
      .run = [arguments] { return run_replay(*arguments); },
      .on_usage_error =
          [arguments](const std::string& message) {
            if (arguments->format == "json")
              write_standard_output(replay_json({}, file_error("", message).diagnostics));
          },
  };
}

}  // namespace pavane
