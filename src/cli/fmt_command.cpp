#include <fmt/core.h>

#include <filesystem>

#include "cli/common.hpp"
#include "cli/inputs.hpp"
#include "cli/log.hpp"
#include "support/files.hpp"
#include "syntax/decode.hpp"
#include "syntax/format.hpp"
#include "syntax/parse.hpp"

namespace pavane {
namespace {

struct FormatArguments {
  std::vector<std::string> paths;
  bool check = false;
};

ExitStatus format_file(const std::string& path, bool only_check) {
  const std::string bytes = read_whole_file(path);
  DiagnosticLog log;
  const SourcePointer file = decode_source(path, bytes, log);
  const auto text = log.error_count() > 0 ? std::nullopt : is_dot(*file) ? file->text() : format_scribble(file, log);
  if (!text) {
    print_diagnostics(log.sorted(file));
    return ExitStatus::BadInput;
  }
  const bool changed = *text != file->text();
  if (only_check) {
    if (changed) write_standard_output(path + "\n");
    return changed ? ExitStatus::Violated : ExitStatus::Success;
  }
  const auto written =
      changed ? edit_bytes(bytes, {{{0, static_cast<std::uint32_t>(file->text().size())}, *text}}) : bytes;
  if (!written) throw UsageError(fmt::format("'{}' cannot be written in its own encoding, and is unchanged", path));
  if (path == "-") {
    write_standard_output(*written);
  } else if (changed) {
    write_whole_file(path, *written);
    log_note("formatted " + path);
  }
  return ExitStatus::Success;
}

ExitStatus run_format(const FormatArguments& arguments) {
  ExitStatus worst = ExitStatus::Success;
  for (const Input& input : find_inputs(arguments.paths)) {
    try {
      if (!input.problem.empty()) throw UsageError(fmt::format("{}: {}", input.path, input.problem));
      const ExitStatus status = format_file(input.path, arguments.check);
      if (status != ExitStatus::Success && worst != ExitStatus::BadInput) worst = status;
    } catch (const std::runtime_error& error) {
      log_error(error.what());
      worst = ExitStatus::BadInput;
    }
  }
  return worst;
}

}  // namespace

Command fmt_command() {
  const auto arguments = std::make_shared<FormatArguments>();
  return {
      .name = "fmt",
      .summary = "Lay Scribble files out in one style",
      .details =
          "It keeps every comment, the encoding and the line ends. DOT files, and files with a syntax error, are "
          "left as they are. With -, it reads standard input and writes standard output.",
      .options = {{.names = "PATH", .target = &arguments->paths, .help = "Files, folders, or -", .required = true},
                  {"--check", "", &arguments->check,
                   "Change nothing: list the files that would change, and exit with 1 if any would"}},
      .run = [arguments] { return run_format(*arguments); },
  };
}

}  // namespace pavane
