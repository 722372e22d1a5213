#include <fmt/core.h>
#include <unistd.h>

#include "cli/common.hpp"
#include "repl/shell.hpp"

namespace pavane {
namespace {

struct ReplArguments {
  ShellOptions shell;
  std::string colour;
  bool no_pass = false;
};

ExitStatus run_repl(ReplArguments& arguments) {
  ShellOptions& shell = arguments.shell;
  if (shell.path == "-") throw UsageError("the shell reads its commands from standard input, so FILE cannot be -");
  shell.check.pass = !arguments.no_pass;
  shell.interactive = isatty(STDIN_FILENO) != 0;
  // A script has no colour unless it is asked for.
  shell.output_style = choose_style(arguments.colour, shell.interactive ? STDOUT_FILENO : -1);
  shell.error_style = choose_style(arguments.colour, shell.interactive ? STDERR_FILENO : -1);
  constexpr std::array kStatuses{ExitStatus::Success, ExitStatus::Violated, ExitStatus::BadInput};
  return kStatuses.at(static_cast<std::size_t>(run_shell(shell)));
}

}  // namespace

Command repl_command() {
  const auto arguments = std::make_shared<ReplArguments>();
  ShellOptions& shell = arguments->shell;
  Option timeout = timeout_option(shell.timeout);
  timeout.help = fmt::format("Time limit for each command; 0 is none (default: {})", kDefaultTimeout);
  return {
      .name = "repl",
      .summary = "Question a protocol: step through it, and ask what can happen",
      .details =
          "It reads commands from the terminal, or a script from standard input; 'help' lists them. With no file it "
          "is a calculator for formulas. The exit status of a script is 2 after an error, or else 1 after an 'expect' "
          "that was not met.",
      .options =
          {
              {"FILE", "", &shell.path, "The protocol to load"},
              protocol_option(shell.load),
              import_option(shell.load),
              define_option(shell.load),
              {"--strict", "", &shell.check.strict, "In 'check', make well-sequenced and well-branched errors"},
              {"--async", "", &shell.check.async, "In 'check', also check that the protocol works over queues"},
              {"--no-pass", "", &arguments->no_pass, "In 'check', keep the order as written"},
              timeout,
              colour_option(arguments->colour),
          },
      .run = [arguments] { return run_repl(*arguments); },
  };
}

}  // namespace pavane
