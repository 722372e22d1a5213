#include <fmt/core.h>

#include "checks/check.hpp"
#include "cli/drawing_arguments.hpp"
#include "cli/log.hpp"
#include "cli/solve_within.hpp"

namespace pavane {
namespace {

struct ProjectArguments {
  DrawingArguments drawing;
  std::string role;
  bool exact = false;
  bool lenient = false;
  bool no_pass = false;
  bool no_check = false;
  double timeout = 0;
};

void warn_unless_verified(const std::shared_ptr<const Automaton>& automaton, const ProjectArguments& arguments) {
  const ProtocolVerdict verdict =
      Checker().check(automaton, {.pass = !arguments.no_pass}, Deadline::time_limit(arguments.timeout)).verdict();
  if (verdict == ProtocolVerdict::Verified) return;
  log_warning(
      fmt::format("{} is not verified ({}), so roles that follow their machines may break it; "
                  "`pavane check` says why",
                  automaton->name(), to_string(verdict)));
}

ExitStatus run_project(const ProjectArguments& arguments) {
  const DrawingArguments& drawing = arguments.drawing;
  if (arguments.exact && arguments.lenient) throw UsageError("only one of --exact and --lenient can be given");
  const auto automaton = load_one_protocol(drawing.path, drawing.load, drawing.output);
  if (!automaton) return ExitStatus::BadInput;
  const RoleId role = require_role(*automaton, arguments.role);
  LocalMachine machine;
  try {
    const Precision precision = arguments.exact     ? Precision::Exact
                                : arguments.lenient ? Precision::Lenient
                                                    : Precision::Readable;
    machine = solve_within<LocalMachine>(
        Deadline::time_limit(arguments.timeout),
        [automaton, role, precision](Solver& solver) { return project(*automaton, role, solver, precision); });
  } catch (const GaveUp& reason) {
    log_error(fmt::format("cannot project {} on {}: {}", automaton->name(), arguments.role, reason.what()));
    return ExitStatus::Unknown;
  }
  drawing.write(draw(machine, drawing.format()));
  for (const std::string& note : machine.approximations)
    log_warning(machine.exact_sends ? note : "the machine may allow too much: " + note);
  if (!arguments.no_check) warn_unless_verified(automaton, arguments);
  return ExitStatus::Success;
}

}  // namespace

Command project_command() {
  const auto arguments = std::make_shared<ProjectArguments>();
  std::vector<Option> options = arguments->drawing.options();
  options.insert(options.begin() + 1, {"--role", "ROLE", &arguments->role, "The role to project on", {}, true});
  options.push_back(
      {"--exact", "", &arguments->exact, "Follow all that the role can infer of values that it does not see"});
  options.push_back({"--lenient", "", &arguments->lenient, "Follow only as much of that as its sends need"});
  options.push_back({"--no-pass", "", &arguments->no_pass, "Check the protocol in the order as written"});
  options.push_back({"--no-check", "", &arguments->no_check, "Do not check the protocol"});
  options.push_back(timeout_option(arguments->timeout));
  return {
      .name = "project",
      .summary = "Draw one role's local machine, with its assertions",
      .details =
          "A protocol that is not verified is still projected, with a warning. The exit status is 0, or 2 for an "
          "input or usage error, or 3 if the machine is too large or takes too long. SVG needs the program dot of "
          "Graphviz.",
      .options = std::move(options),
      .run = [arguments] { return run_project(*arguments); },
  };
}

}  // namespace pavane
