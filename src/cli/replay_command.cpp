#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "cli/common.hpp"
#include "report/json_reader.hpp"
#include "report/replay_report.hpp"
#include "semantics/replay.hpp"
#include "support/files.hpp"
#include "syntax/decode.hpp"

namespace pavane {
namespace {

struct ReplayArguments {
  std::string file;
  std::string trace;
  LoadOptions load;
  std::optional<std::string> obligation;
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

SourcePointer load_json(const std::string& path) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string text;
  try {
    text = read_whole_file(path);
  } catch (const std::system_error& error) {
    refuse_input(path, "cannot read this file: " + error.code().message());
  }
  if (text.size() >= UINT32_MAX) refuse_input(path, "a trace cannot be larger than 4 GB");
  // As PowerShell saves what a program prints. A code page is not guessed, for JSON has none.
  if (is_wide_text(text)) text = decode_text(text).value_or(text);
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return std::make_shared<const SourceFile>(path == "-" ? "<stdin>" : path, std::move(text));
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
const Automaton* protocol_for(const SavedTrace& saved, const LoadedFile& file) {
  if (saved.protocol.empty() && file.protocols.size() != 1) {
    refuse_input(file.source->path(), why_not_one_protocol(file));
  }
  for (const auto& protocol : file.protocols) {
    if (saved.protocol.empty() || saved.protocol == protocol->name()) return protocol.get();
  }
  return nullptr;
}

std::vector<ReplayedTrace> replay_traces(const ReplayArguments& arguments, const LoadedFile& file,
                                         const SourcePointer& json) {
  std::vector<SavedTrace> traces = read_traces(json);
  keep_those_of_file(traces, arguments.file);
  Solver solver;
  solver.set_deadline(deadline_after(arguments.timeout));
  std::vector<ReplayedTrace> replayed;
  for (SavedTrace& saved : traces) {
    const Automaton* automaton = protocol_for(saved, file);
    if (automaton == nullptr || (arguments.obligation && saved.obligation != *arguments.obligation)) continue;
    attach_calls(saved, *automaton);
    order_payloads_as_declared(saved.trace, *automaton);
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

std::vector<ReplayedTrace> replay_file(const ReplayArguments& arguments, const LoadedFile& file) {
  const SourcePointer json = load_json(arguments.trace);
  try {
    return replay_traces(arguments, file, json);
  } catch (const JsonError& error) {
    const auto offset = static_cast<std::uint32_t>(error.offset);
    throw ReplayRefused{{{Severity::Error, span_of(json, {offset, offset}), error.what()}}};
  }
}

ExitStatus run_replay(const ReplayArguments& arguments) {
  if (arguments.file == "-" && arguments.trace == "-") throw UsageError("only one of FILE and TRACE can be -");
  const bool json = arguments.format == "json";
  const LoadedFile file = load_file(arguments.file, arguments.load);
  try {
    if (file.has_errors()) throw ReplayRefused{file.diagnostics};
    print_diagnostics(file.diagnostics);
    const std::vector<ReplayedTrace> replayed = replay_file(arguments, file);
    write_standard_output(json ? replay_json(replayed, {})
                               : replay_text(replayed, choose_style(arguments.colour, STDOUT_FILENO)));
    return exit_status(outcome_of(replayed));
  } catch (const ReplayRefused& refusal) {
    json ? write_standard_output(replay_json({}, refusal.diagnostics)) : print_diagnostics(refusal.diagnostics);
    return ExitStatus::BadInput;
  }
}

}  // namespace

Command replay_command() {
  const auto arguments = std::make_shared<ReplayArguments>();
  return {
      .name = "replay",
      .summary = "Say whether a protocol allows a counterexample or a log of messages",
      .details =
          "TRACE is a JSON report from check, an array of steps, or JSON Lines with a step on each line. The exit "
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
              no_pass_option(arguments->no_pass),
              timeout_option(arguments->timeout),
              format_option(arguments->format, {"text", "json"}),
              colour_option(arguments->colour),
          },
      .run = [arguments] { return run_replay(*arguments); },
  };
}

}  // namespace pavane
