#include "repl/commands.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace pavane::repl {
namespace {

std::string usage_of(const ShellCommand& command) {
  return fmt::format("{}{}{}", command.name, command.arguments.empty() ? "" : " ", command.arguments);
}

void run_help(Request& request) {
  if (request.arguments.empty()) {
    std::vector<std::vector<std::string>> rows;
    for (const ShellCommand& each : shell_commands()) rows.push_back({usage_of(each), std::string(each.summary)});
    request.table(rows, std::vector<Ink>(rows.size(), Ink::Strong));
    request.say("A is a formula. 'help COMMAND' shows an example. Tab completes, and Ctrl-C cancels a query.");
    return;
  }
  const ShellCommand& command = command_named(request.arguments);
  request.say(usage_of(command), Ink::Strong);
  request.detail(std::string(command.summary));
  if (!command.example.empty()) request.detail(fmt::format("example: {}", command.example));
  if (!command.answers.empty()) request.detail(fmt::format("answers: {}", command.answers));
}

constexpr ShellCommand kCommands[] = {
    {"load", "FILE [PROTOCOL]", "read a protocol, and stand at its start", "", "load wallet.scr", Argument::Path,
     run_load},
    {"reload", "", "read the file again, keeping the steps that still apply", "", "", Argument::None, run_reload},
    {"check", "[KIND]", "verify the protocol, or one kind of obligation, and number the findings",
     "verified, violated, holds, fails, unknown", "check temporally-satisfiable", Argument::CheckKind, run_check},
    {"goto", "[N [RUN]]", "stand at the end of counterexample N, or of the last run shown", "", "goto 1",
     Argument::None, run_goto},
    {"options", "", "list the messages from here, and when each is possible",
     "open, partly open, stuck, finished, unknown", "", Argument::None, run_options},
    {"send", "LABEL[(VALUES)]", "take a step; values that are left out, or written _, stay open",
     "sent, refused, unknown", "send login(3, \"a\")", Argument::NextMessage, run_send},
    {"assume", "A", "narrow the run to values that make A true", "assumed, refused, unknown", "assume bill > 100",
     Argument::Formula, run_assume},
    {"let", "NAME: SORT", "declare variables of your own", "", "let x: int, s: string", Argument::None, run_let},
    {"undo", "[N]", "take back the last send, assume or let, or the last N", "", "undo 2", Argument::None, run_undo},
    {"reset", "", "go back to the start, keeping what let declared", "", "", Argument::None, run_reset},
    {"sat", "A", "can A be true here?", "satisfiable, unsatisfiable, unknown", "sat paid < bill", Argument::Formula,
     run_sat},
    {"valid", "A", "must A be true here?", "valid, not valid, unknown", "valid paid > 0", Argument::Formula, run_valid},
    {"reach", "LABEL [where A]", "can any run from the start send this message?", "reachable, unreachable, unknown",
     "reach retry where tries = 2", Argument::AnyMessage, run_reach},
    {"always", "A at LABEL", "is A true whenever this message is sent, in every run?", "holds, fails, unknown",
     "always tries <= 3 at retry", Argument::Formula, run_always},
    {"property", "PATTERN", "does a property hold? The word property may be left out", "holds, fails, unknown",
     "property ship needs pay", Argument::AnyMessage, run_property},
    {"knows", "ROLE [VAR]", "what does the role know at this point of the protocol, and how?",
     "knows, does not know, unknown", "knows Vendor bill", Argument::Role, run_knows},
    {"equiv", "LABEL ~ LABEL", "are two labels the same up to renaming, or two formulas the same here?",
     "equivalent, not equivalent, unknown", "equiv A -> B: m(x: int{x > 1}) ~ A -> B: m(y: int{y >= 2})",
     Argument::Formula, run_equiv},
    {"invariant", "LOOP", "show the declared and the inferred invariant, ready to paste", "", "invariant Login",
     Argument::LoopName, run_invariant},
    {"trace", "", "draw the run as a sequence diagram", "", "", Argument::None, run_trace},
    {"save", "FILE", "write the run as JSON, for pavane replay", "", "save run.json", Argument::Path, run_save},
    {"project", "ROLE [--exact]", "list the role's local machine", "", "project Vendor", Argument::Role, run_project},
    {"where", "", "show the source line and the values here", "", "", Argument::None, run_where},
    {"expect", "WORD", "make a script fail unless the last query had this answer", "", "expect unreachable",
     Argument::AnswerWord, nullptr},
    {"help", "[COMMAND]", "list the commands, or explain one", "", "help send", Argument::CommandName, run_help},
    {"quit", "", "leave, as Ctrl-D does", "", "", Argument::None, nullptr},
};

}  // namespace

std::span<const ShellCommand> shell_commands() { return kCommands; }

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const ShellCommand& command : kCommands) names.emplace_back(command.name);
  return names;
}

std::vector<std::string> answer_words() {
  std::vector<std::string> words;
  for (const ShellCommand& command : kCommands) {
    for (const Phrase& word : Phrase(command.answers).split(",")) {
      if (std::ranges::count(words, word.text()) == 0) words.push_back(word.text());
    }
  }
  return words;
}

const ShellCommand& command_named(const Phrase& name) {
  const std::string_view word = name.view() == "exit" ? "quit" : name.view() == "?" ? "help" : name.view();
  const auto* found = std::ranges::find(kCommands, word, &ShellCommand::name);
  if (found != std::end(kCommands)) return *found;
  name.reject(fmt::format("unknown command '{}'", word), suggestion(word, command_names(), "the commands are"));
}

}  // namespace pavane::repl
