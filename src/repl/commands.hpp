#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "repl/session.hpp"

namespace pavane::repl {

// What the first argument of a command is, for completion.
enum class Argument : std::uint8_t {
  None,
  Path,
  CheckKind,
  NextMessage,
  AnyMessage,
  Formula,
  Role,
  LoopName,
  CommandName,
  AnswerWord,
};

struct ShellCommand {
  std::string_view name;
  std::string_view arguments;
  std::string_view summary;
  std::string_view answers;  // for `expect`, separated by commas; empty unless it is a query
  std::string_view example;
  Argument argument;
  void (*run)(Request&);  // null for those that the shell itself carries out
};

std::span<const ShellCommand> shell_commands();
std::vector<std::string> command_names();
std::vector<std::string> answer_words();
// Throws a Mistake with a suggestion.
const ShellCommand& command_named(const Phrase& name);

// commands/files.cpp
void run_load(Request& request);
void run_reload(Request& request);
void run_save(Request& request);
// commands/check.cpp
void run_check(Request& request);
void run_goto(Request& request);
// commands/options.cpp
void run_options(Request& request);
// commands/steps.cpp
void run_send(Request& request);
void run_assume(Request& request);
void run_let(Request& request);
void run_undo(Request& request);
void run_reset(Request& request);
// commands/formulas.cpp
void run_sat(Request& request);
void run_valid(Request& request);
void run_equiv(Request& request);
// commands/all_runs.cpp
void run_reach(Request& request);
void run_always(Request& request);
void run_knows(Request& request);
// commands/property.cpp
void run_property(Request& request);
// Whether the line is a pattern with no command in front, as `ship needs pay` is.
bool is_a_bare_property(const Phrase& line);
// commands/invariant.cpp
void run_invariant(Request& request);
// commands/views.cpp
void run_trace(Request& request);
void run_project(Request& request);
void run_where(Request& request);

// A run from the start that has only the current run's declarations.
std::shared_ptr<SymbolicRun> fresh_run(Request& request);

}  // namespace pavane::repl
