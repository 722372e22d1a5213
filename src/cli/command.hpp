#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace pavane {

enum class ExitStatus : std::uint8_t { Success = 0, Violated = 1, BadInput = 2, Unknown = 3 };

// Ends the command with its text on standard error and the status BadInput, as any other exception does.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// An option or argument is declared once. The parser, --help, the man page and shell completion are made from it.
struct Option {
  // A bool is a flag. A number is never negative. A map is given as NAME=VALUE. What the target holds at first is the
  // default.
  using Target = std::variant<bool*, std::string*, std::optional<std::string>*, std::vector<std::string>*,
                              std::map<std::string, std::string>*, double*, unsigned*>;

  std::string names;       // "-o,--output", or for an argument "FILE"
  std::string value_name;  // "FILE", "PATH" and "DIR" are completed as such; empty for a flag or an argument
  Target target;
  std::string help;
  std::vector<std::string> choices;
  bool required = false;

  bool is_argument() const { return !names.starts_with('-'); }
  std::vector<std::string> spellings() const;  // "-o", "--output"
};

struct Command {
  std::string name;
  std::string summary;  // one line
  std::string details;  // sentences for --help and the man page
  std::vector<Option> options;
  std::function<ExitStatus()> run;  // it owns the targets of the options
  // Called, if there is one, when the command line is refused or `run` throws a UsageError. Options with choices have
  // been set by then.
  std::function<void(const std::string& message)> on_usage_error;
};

// Each is in a file of its own name.
Command check_command();
Command diff_command();
Command conform_command();
Command graph_command();
Command fix_command();
Command project_command();
Command generate_command();
Command simulate_command();
Command replay_command();
Command repl_command();
Command fmt_command();
Command lsp_command();
Command completion_command();
Command manual_command();

// In the order of --help.
std::vector<Command> all_commands();

// Parses the arguments and runs the command that they name.
ExitStatus run_command_line(int count, const char* const* arguments);

}  // namespace pavane
