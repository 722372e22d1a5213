#include <fmt/core.h>

#include "cli/common.hpp"
#include "support/files.hpp"

namespace pavane {
namespace {

enum class Completed : std::uint8_t { Flag, Choice, File, Folder, Anything };

Completed completed_as(const Option& option) {
  if (std::holds_alternative<bool*>(option.target)) return Completed::Flag;
  if (!option.choices.empty()) return Completed::Choice;
  if (option.value_name == "DIR") return Completed::Folder;
  return option.is_argument() || option.value_name == "FILE" ? Completed::File : Completed::Anything;
}

std::string with_backslashes(std::string_view text, std::string_view special) {
  std::string out;
  for (const char c : text) out += (special.find(c) == std::string_view::npos ? "" : "\\") + std::string(1, c);
  return out;
}

std::string in_single_quotes(std::string_view text) {
  std::string out = "'";
  for (const char c : text) out += c == '\'' ? "'\\''" : std::string(1, c);
  return out + "'";
}

std::string bash_generator(const Option& option) {
  const Completed kind = completed_as(option);
  if (kind == Completed::Choice) return fmt::format("(-W '{}')", joined(option.choices, " "));
  return kind == Completed::File ? "(-f)" : kind == Completed::Folder ? "(-d)" : "(-W '')";
}

std::string bash_case(const Command& command) {
  std::string options = "--help";
  std::string values;
  std::string argument = "(-W '')";
  for (const Option& option : command.options) {
    if (option.is_argument()) {
      argument = bash_generator(option);
      continue;
    }
    options += " " + joined(option.spellings(), " ");
    if (completed_as(option) == Completed::Flag) continue;
    values += fmt::format("        {}) from={} ;;\n", joined(option.spellings(), "|"), bash_generator(option));
  }
  return fmt::format(
      "    {})\n      case $previous in\n{}        *) if [[ $word == -* ]]; then from=(-W '{}'); "
      "else from={}; fi ;;\n      esac ;;\n",
      command.name, values, options, argument);
}

std::string bash_completion(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += command.name + " ";
    cases += bash_case(command);
  }
  return fmt::format(R"(# shellcheck shell=bash
_pavane() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} from=(-W '')
  if [[ $word == = ]]; then word=; elif [[ $previous == = ]]; then previous=${{COMP_WORDS[COMP_CWORD - 2]}}; fi
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then from=(-W '{}--help --version'); fi
  if [[ ${{from[0]}} != -W ]]; then compopt -o filenames 2>/dev/null; fi
  mapfile -t COMPREPLY < <(compgen "${{from[@]}}" -- "$word")
}}
complete -F _pavane pavane
)",
                     cases, names);
}

std::string zsh_specifications(const Option& option) {
  const Completed kind = completed_as(option);
  const bool several = std::holds_alternative<std::vector<std::string>*>(option.target);
  const std::string action = kind == Completed::Choice   ? "(" + joined(option.choices, " ") + ")"
                             : kind == Completed::File   ? "_files"
                             : kind == Completed::Folder ? "_files -/"
                                                         : " ";
  const std::string repeat = several ? "*" : "";
  if (option.is_argument()) return " \\\n      " + in_single_quotes(repeat + ":" + option.names + ":" + action);
  const std::string value = kind == Completed::Flag ? "" : ":" + option.value_name + ":" + action;
  std::string text;
  for (const std::string& name : option.spellings()) {
    text += " \\\n      ";
    text += in_single_quotes(fmt::format("{}{}[{}]{}", repeat, name, with_backslashes(option.help, "[]:\\"), value));
  }
  return text;
}

std::string zsh_completion(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += "    " + in_single_quotes(command.name + ":" + command.summary) + "\n";
    cases += fmt::format("  {})\n    _arguments '--help[Print the help]'", command.name);
    for (const Option& option : command.options) cases += zsh_specifications(option);
    cases += " ;;\n";
  }
  return fmt::format(R"(#compdef pavane
if ((CURRENT == 2)); then
  local -a described=(
{}  )
  _describe command described
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     names, cases);
}

std::string fish_line(const Command& command, const Option& option) {
  const Completed kind = completed_as(option);
  std::string line = fmt::format("complete -c pavane -n '__fish_seen_subcommand_from {}'", command.name);
  if (!option.is_argument()) {
    for (const std::string& name : option.spellings())
      line += name[1] == '-' ? " -l " + name.substr(2) : " -s " + name.substr(1);
    line += (kind == Completed::Flag ? " -d " : " -r -d ") + in_single_quotes(option.help);
  }
  if (kind == Completed::File) return line + " -F\n";
  if (kind == Completed::Folder) return line + " -f -a '(__fish_complete_directories)'\n";
  return line + (kind == Completed::Choice ? " -f -a '" + joined(option.choices, " ") + "'\n" : " -f\n");
}

std::string fish_completion(const std::vector<Command>& commands) {
  std::string text;
  for (const Command& command : commands) {
    text += fmt::format("complete -c pavane -n __fish_use_subcommand -f -a {} -d {}\n", command.name,
                        in_single_quotes(command.summary));
    for (const Option& option : command.options) text += fish_line(command, option);
  }
  return text;
}

}  // namespace

Command completion_command() {
  const auto shell = std::make_shared<std::string>();
  return {
      .name = "completion",
      .summary = "Print the script that completes commands in a shell",
      .details = "Installing Pavane puts these scripts where each shell looks for them.",
      .options = {{"SHELL", "", shell.get(), "The shell", {"bash", "zsh", "fish"}, true}},
      .run =
          [shell] {
            const auto script = *shell == "bash" ? bash_completion : *shell == "zsh" ? zsh_completion : fish_completion;
            write_standard_output(script(all_commands()));
            return ExitStatus::Success;
          },
  };
}

}  // namespace pavane
