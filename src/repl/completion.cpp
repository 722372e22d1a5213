#include "repl/completion.hpp"

#include <algorithm>
#include <filesystem>

#include "repl/commands.hpp"
#include "repl/names.hpp"

namespace pavane::repl {
namespace {

using Names = std::vector<std::string>;

Names paths_like(const std::string& typed) {
  namespace fs = std::filesystem;
  const std::string folder = typed.substr(0, typed.rfind('/') + 1);
  Names paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    std::error_code ignored;
    if (!name.starts_with('.') || typed.size() > folder.size()) {
      paths.push_back(folder + name + (entry->is_directory(ignored) ? "/" : ""));
    }
  }
  return paths;
}

Names run_variables(const Session& session) {
  Names names;
  for (const auto& entry : session.run->values()) names.push_back(entry.first);
  return names;
}

Names protocol_variables(const Automaton& automaton) {
  Names names;
  for (const Variable& variable : all_variables(automaton)) names.push_back(variable.name);
  return names;
}

Names joined(Names some, const Names& more) {
  some.insert(some.end(), more.begin(), more.end());
  return some;
}

// `before` is what stands between the command and the word in hand.
Names names_in_protocol(const Session& session, const ShellCommand& command, const Phrase& before) {
  const Automaton& automaton = *session.automaton;
  const auto all_tags = [&] { return tags_of(automaton, all_messages(automaton)); };
  if (before.view().ends_with("->")) return automaton.roles();
  const bool at_label = before.empty() || before.view().ends_with(':');
  switch (command.argument) {
    case Argument::NextMessage:
      return at_label ? tags_of(automaton, messages_from(automaton, session.run->state())) : run_variables(session);
    case Argument::AnyMessage:
      if (before.split_first("where")) return protocol_variables(automaton);
      return at_label ? all_tags() : Names{"where"};
    case Argument::Role:
      return before.empty() ? automaton.roles() : command.name == "knows" ? run_variables(session) : Names();
    case Argument::LoopName:
      return before.empty() ? loop_names(automaton) : Names();
    default:
      break;
  }
  if (command.name == "equiv") return joined(joined(all_tags(), automaton.roles()), protocol_variables(automaton));
  if (command.name != "always") return run_variables(session);
  return before.split_first("at") ? all_tags() : protocol_variables(automaton);
}

Names names_for(const Session& session, const ShellCommand& command, const Phrase& before) {
  switch (command.argument) {
    case Argument::None:
      return {};
    case Argument::CommandName:
      return command_names();
    case Argument::CheckKind: {
      Names names{"--strict", "--async", "--no-pass"};
      for (const KindInfo& info : kKinds) names.emplace_back(info.name);
      return names;
    }
    default:
      return session.automaton ? names_in_protocol(session, command, before) : run_variables(session);
  }
}

}  // namespace

Completion complete(const Session& session, std::string_view line) {
  const std::size_t start = std::min(line.size(), line.find_first_not_of(" \t"));
  const std::size_t space = line.find_first_of(" \t", start);
  const auto commands = shell_commands();
  const auto command = std::ranges::find(commands, line.substr(start, space - start), &ShellCommand::name);
  Completion found{std::string(line.substr(line.find_last_of(" \t") + 1))};
  if (space == std::string_view::npos) {
    found.candidates = command_names();
  } else if (command == commands.end()) {
    return found;
  } else if (command->argument == Argument::Path) {
    found.candidates = paths_like(found.typed);
  } else if (command->argument == Argument::AnswerWord) {
    found.typed = line.substr(std::min(line.size(), line.find_first_not_of(" \t", space)));
    found.candidates = answer_words();
  } else {
    std::size_t word = line.size();
    while (is_name_character(line[word - 1])) --word;
    if (command->argument != Argument::CheckKind) found.typed = line.substr(word);
    found.ends_word = command->argument != Argument::NextMessage;
    found.candidates = names_for(session, *command, Phrase(line.substr(space, word - space)));
  }
  std::erase_if(found.candidates, [&](const std::string& name) { return !name.starts_with(found.typed); });
  std::ranges::sort(found.candidates);
  found.candidates.erase(std::unique(found.candidates.begin(), found.candidates.end()), found.candidates.end());
  return found;
}

}  // namespace pavane::repl
