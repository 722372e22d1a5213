#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "automaton/load.hpp"
#include "checks/check.hpp"
#include "checks/knowledge.hpp"
#include "repl/phrase.hpp"
#include "repl/symbolic_run.hpp"
#include "report/style.hpp"
#include "solver/protocol_engine.hpp"

namespace pavane::repl {

// Where the user stands. A command works on a copy, which replaces this only if the command succeeds.
struct Session {
  std::string path;  // empty until a file is named
  LoadOptions load;
  CheckOptions check;
  std::shared_ptr<const Automaton> automaton;
  std::shared_ptr<const SymbolicRun> run;        // never null
  std::shared_ptr<const ProtocolReport> report;  // as the last `check` numbered it
  std::shared_ptr<const Trace> last_shown;       // by `reach`, `always`, `knows` or `property`
};

// What stays warm from one command to the next.
class Workshop {
 public:
  Solver solver;
  Checker checker;

  ProtocolEngine& engine(const std::shared_ptr<const Automaton>& automaton);
  Knowledge& knowledge(const std::shared_ptr<const Automaton>& automaton);
  // After an interruption, which may have left them half-way.
  void forget_engines();

 private:
  void turn_to(const std::shared_ptr<const Automaton>& automaton);

  std::shared_ptr<const Automaton> automaton_;
  std::optional<ProtocolEngine> engine_;
  std::optional<Knowledge> knowledge_;
};

struct Reply {
  std::string text;
  std::vector<Diagnostic> warnings;
  std::vector<std::string> answers;  // the words that `expect` accepts, of which the first was shown
};

// One command at work.
struct Request {
  Phrase command;
  Phrase arguments;
  Session& session;
  Workshop& workshop;
  Style style;
  Reply reply;

  Solver& solver() const { return workshop.solver; }
  const SymbolicRun& run() const { return *session.run; }
  // Rejects the command if no protocol is loaded.
  const Automaton& automaton() const;

  void say(std::string_view line, Ink ink = Ink::Plain) { reply.text += style(ink, line) + '\n'; }
  // Indented under the answer.
  void detail(const std::string& line) { say("  " + line); }
  // Shows the first word, and after it what more there is to say.
  void answer(Ink ink, std::vector<std::string> words, std::string_view more = "");
  void answer_unknown(std::string_view reason);
  // In columns, indented. The first column is in the row's ink, if it has one.
  void table(const std::vector<std::vector<std::string>>& rows, const std::vector<Ink>& inks = {});
};

}  // namespace pavane::repl
