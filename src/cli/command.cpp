#include "cli/command.hpp"

namespace pavane {

std::vector<std::string> Option::spellings() const {
  const std::size_t comma = names.find(',');
  if (comma == std::string::npos) return {names};
  return {names.substr(0, comma), names.substr(comma + 1)};
}

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(check_command());
  commands.push_back(diff_command());
  commands.push_back(conform_command());
  commands.push_back(graph_command());
  commands.push_back(fix_command());
  commands.push_back(project_command());
  commands.push_back(generate_command());
  commands.push_back(simulate_command());
  commands.push_back(replay_command());
  commands.push_back(repl_command());
  commands.push_back(fmt_command());
  commands.push_back(lsp_command());
  commands.push_back(completion_command());
  commands.push_back(manual_command());
  return commands;
}

}  // namespace pavane
