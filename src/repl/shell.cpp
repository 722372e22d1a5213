#include "repl/shell.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>
#include <iostream>
#include <sstream>

#include "repl/commands.hpp"
#include "repl/line_editor.hpp"
#include "report/diagnostic_text.hpp"
#include "report/report.hpp"
#include "solver/z3_backend.hpp"
#include "support/deep_stack.hpp"
#include "support/files.hpp"
#include "support/spelling.hpp"
#include "syntax/decode.hpp"

namespace pavane::repl {
namespace {

// How long a command may take to stop by itself once it is cancelled or out of time. The checker takes less.
constexpr std::chrono::milliseconds kPatience{700};
constexpr std::chrono::milliseconds kGlance{20};

// A command runs on its own thread and owns all that it touches, so that it can be abandoned if Z3 does not stop.
struct Errand {
  std::string line;
  Session session;
  std::shared_ptr<Workshop> workshop;
  std::promise<Reply> reply;
};

void carry_out(Errand& errand, Style style) {
  try {
    Phrase arguments(errand.line);
    const bool bare = is_a_bare_property(arguments);
    const Phrase name = bare ? arguments : arguments.take_word();
    Request request{name, arguments, errand.session, *errand.workshop, style};
    bare ? run_property(request) : command_named(name).run(request);
    errand.reply.set_value(std::move(request.reply));
  } catch (...) {
    errand.reply.set_exception(std::current_exception());
  }
}

// "not-valid" and "Not valid" are the same answer.
std::string plain_words(std::string_view text) {
  std::string spaced = lower_case(text);
  std::ranges::replace_if(
      spaced, [](char character) { return character == '-' || character == '_'; }, ' ');
  std::string words;
  for (Phrase rest(spaced); !rest.empty();) words += (words.empty() ? "" : " ") + rest.take_word().text();
  return words;
}

class Shell {
 public:
  explicit Shell(const ShellOptions& options) : options_(options), session_{options.path, options.load, options.check} {
    session_.run = std::make_shared<SymbolicRun>(nullptr, workshop_->solver);
  }

  ShellOutcome read_script() {
    if (!options_.path.empty()) execute("reload");
    // Each line would only repeat that no protocol is loaded.
    if (outcome_ == ShellOutcome::Error) return outcome_;
    // A line at a time, so that another program can converse through the pipes.
    for (std::string bytes; std::getline(std::cin, bytes);) {
      if (!std::cin.eof()) bytes += '\n';
      if (line_number_ == 0 && is_wide_text(bytes)) bytes.append(std::istreambuf_iterator<char>(std::cin), {});
      std::istringstream lines(decode_text(bytes).value_or(bytes));
      for (std::string line; std::getline(lines, line);) {
        ++line_number_;
        if (!execute(line)) return outcome_;
      }
    }
    return outcome_;
  }

  void converse() {
    interruptions_.emplace();
    LineEditor editor(*interruptions_, [this](std::string_view line) { return complete(session_, line); });
    write_standard_output(fmt::format("Pavane {}. 'help' lists the commands.\n", version()));
    if (!options_.path.empty()) execute("reload");
    // Z3 starts now, so that the first query does not wait for it.
    workshop_->solver.set_deadline({});
    workshop_->solver.z3().check(Term(), {});
    while (const auto line = editor.read(session_.automaton ? printable_name() + "> " : "pavane> ")) {
      if (!execute(*line)) return;
    }
  }

 private:
  std::string printable_name() const { return Style()(Ink::Plain, session_.automaton->name()); }

  // Returns whether to go on.
  bool execute(const std::string& line) {
    Phrase arguments(line);
    if (arguments.empty() || arguments.view().starts_with('#') || arguments.view().starts_with("//")) return true;
    try {
      const ShellCommand& command =
          command_named(is_a_bare_property(arguments) ? Phrase("property") : arguments.take_word());
      if (command.name == "quit") return false;
      command.name == "expect" ? expect(line, arguments) : run(line);
      return true;
    } catch (const Mistake& mistake) {
      report(line, mistake.diagnostics);
    } catch (const std::exception& error) {
      report(line, {{Severity::Error, Phrase(line).span(), error.what()}});
      workshop_->forget_engines();
    }
    answers_.clear();
    outcome_ = ShellOutcome::Error;
    return true;
  }

  void run(const std::string& line) {
    const Deadline deadline = Deadline::time_limit(options_.timeout);
    workshop_->solver.set_deadline(deadline);
    const auto errand = std::make_shared<Errand>(Errand{line, session_, workshop_});
    std::future<Reply> result = errand->reply.get_future();
    start_on_deep_stack([errand, style = options_.output_style] { carry_out(*errand, style); });
    const bool returned = wait_for(result, deadline);
    if (!returned) workshop_ = std::make_shared<Workshop>();
    if (deadline.passed()) workshop_->forget_engines();
    if (!returned || deadline.cancelled()) return give_up(deadline, deadline.reason());
    try {
      Reply reply = result.get();
      session_ = std::move(errand->session);
      answers_ = std::move(reply.answers);
      report(line, reply.warnings);
      write_standard_output(reply.text);
    } catch (const GaveUp& stop) {
      give_up(deadline, stop.what());
    }
  }

  bool wait_for(const std::future<Reply>& result, const Deadline& deadline) const {
    std::optional<Deadline::Clock::time_point> last_moment;
    while (result.wait_for(kGlance) != std::future_status::ready) {
      if (interruptions_ && interruptions_->take()) deadline.cancel();
      if (!last_moment && deadline.passed()) last_moment = Deadline::Clock::now() + kPatience;
      if (last_moment && Deadline::Clock::now() >= *last_moment) return false;
    }
    return true;
  }

  void give_up(const Deadline& deadline, const std::string& reason) {
    answers_ = {"unknown"};
    const Style style = options_.output_style;
    write_standard_output(deadline.cancelled()
                              ? "\n" + style(Ink::Yellow, "cancelled") + "\n"
                              : style(Ink::Yellow, "unknown") + style(Ink::Plain, ": " + reason) + "\n");
  }

  void expect(const std::string& line, const Phrase& wanted) {
    if (wanted.empty()) wanted.reject("expected an answer here", "as in 'expect unreachable'");
    if (answers_.empty()) wanted.reject("the command before this gave no answer to compare with");
    const std::string words = plain_words(wanted.view());
    if (std::ranges::count(answers_, words) > 0) return;
    const bool is_an_answer = std::ranges::count(answer_words(), words) > 0;
    report(line, {{Severity::Error, wanted.span(),
                   fmt::format("expected '{}', but the answer was '{}'", words, answers_.front()),
                   is_an_answer ? "" : did_you_mean(words, answer_words())}});
    outcome_ = std::max(outcome_, ShellOutcome::ExpectationFailed);
  }

  // A script's errors say which line they are on.
  void report(const std::string& line, const std::vector<Diagnostic>& diagnostics) const {
    const int number = std::max(1, line_number_);
    for (Diagnostic diagnostic : diagnostics) {
      if (!diagnostic.span.file) {
        const std::string source = std::string(static_cast<std::size_t>(number - 1), '\n') + line + '\n';
        diagnostic.span.file = std::make_shared<SourceFile>(options_.interactive ? "<input>" : "<stdin>", source);
        diagnostic.span.line = diagnostic.span.end_line = number;
      }
      std::fputs(diagnostic_text(diagnostic, options_.error_style).c_str(), stderr);
    }
  }

  const ShellOptions& options_;
  std::shared_ptr<Workshop> workshop_ = std::make_shared<Workshop>();
  Session session_;
  std::optional<Interruptions> interruptions_;
  std::vector<std::string> answers_;
  int line_number_ = 0;
  ShellOutcome outcome_ = ShellOutcome::Passed;
};

}  // namespace
}  // namespace pavane::repl

namespace pavane {

ShellOutcome run_shell(const ShellOptions& options) {
  repl::Shell shell(options);
  if (!options.interactive) return shell.read_script();
  shell.converse();
  return ShellOutcome::Passed;
}

}  // namespace pavane
