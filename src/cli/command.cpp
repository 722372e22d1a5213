#include "cli/command.hpp"

namespace pavane {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(check_command());
  commands.push_back(graph_command());
  commands.push_back(project_command());
  commands.push_back(generate_command());
  commands.push_back(repl_command());
  return commands;
}

}  // namespace pavane
