#include <fmt/core.h>

#include <algorithm>

#include "cli/common.hpp"
#include "support/files.hpp"

namespace pavane {
namespace {

constexpr std::string_view kManualOpening = R"roff(.SH DESCRIPTION
Pavane reads protocols in refined Scribble, or as automata in Graphviz DOT.
It proves that the roles can implement a protocol and keep its assertions, for any number of rounds,
or it shows a run with concrete values that goes wrong.
Results go to standard output; logs and progress go to standard error.
.SH COMMANDS
)roff";

constexpr std::string_view kManualClosing = R"roff(.SH EXIT STATUS
.TP
.B 0
Verified, or done.
.TP
.B 1
Violated, or refused.
.TP
.B 2
An input or usage error.
.TP
.B 3
Unknown.
.SH ENVIRONMENT
.TP
.B NO_COLOR
If it is set and not empty, no colour is used unless \fB\-\-color always\fR is given.
.TP
.B PAVANE_LOG
The least level of message on standard error: debug, info (the default), warning, error or off.
.SH EXAMPLES
.nf
pavane check wallet.scr
pavane check protocols \-\-format sarif \-o pavane.sarif
pavane replay wallet.scr messages.jsonl
.fi
.SH SEE ALSO
.BR dot (1).
The full manual and some protocols to learn from are installed in \fIshare/doc/pavane\fR.
)roff";

std::string roff_text(std::string_view text) {
  std::string out = "\\&";
  for (const char c : text)
    out += c == '-' ? "\\-" : c == '\\' ? "\\e" : c == ' ' && out.ends_with(' ') ? "" : std::string(1, c);
  return out;
}

std::string synopsis_of(const Command& command) {
  std::string text = fmt::format("\\fBpavane {}\\fR", command.name);
  for (const Option& option : command.options) {
    const bool several = std::holds_alternative<std::vector<std::string>*>(option.target);
    if (option.is_argument()) {
      const std::string word = fmt::format("\\fI{}\\fR{}", option.names, several ? "..." : "");
      text += option.required ? " " + word : " [" + word + "]";
    } else if (option.required) {
      text += fmt::format(" \\fB{}\\fR \\fI{}\\fR", roff_text(option.spellings().front()), option.value_name);
    }
  }
  const auto optional = [](const Option& option) { return !option.is_argument() && !option.required; };
  return text + (std::ranges::any_of(command.options, optional) ? " [\\fIOPTIONS\\fR]\n" : "\n");
}

std::string section_of(const Command& command) {
  std::string text =
      fmt::format(".SS {}\n{}.\n{}\n", command.name, roff_text(command.summary), roff_text(command.details));
  for (const Option& option : command.options) {
    const std::string value = option.choices.empty() ? option.value_name : joined(option.choices, "|");
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff_text(joined(option.spellings(), ", ")),
                        roff_text(value), roff_text(option.help));
  }
  return text;
}

ExitStatus print_manual() {
  std::vector<std::string> synopses;
  std::string sections;
  for (const Command& command : all_commands()) {
    synopses.push_back(synopsis_of(command));
    sections += section_of(command);
  }
  write_standard_output(
      fmt::format(".TH PAVANE 1 \"\" \"Pavane {}\" \"User Commands\"\n.nh\n.ad l\n.SH NAME\n"
                  "pavane \\- verify message-passing protocols with contracts\n.SH SYNOPSIS\n{}{}{}{}",
                  version(), joined(synopses, ".br\n"), kManualOpening, sections, kManualClosing));
  return ExitStatus::Success;
}

}  // namespace

Command manual_command() {
  return {.name = "manual",
          .summary = "Print the man page",
          .details = "To read it without installing, pipe it to: man -l -",
          .run = print_manual};
}

}  // namespace pavane
