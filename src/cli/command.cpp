#include "cli/command.hpp"

namespace pavane {

std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(check_command());
  return commands;
}

}  // namespace pavane
