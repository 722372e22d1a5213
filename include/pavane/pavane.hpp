// Pavane as a library: load protocols, check them, and project them on their roles.
// With CMake: find_package(Pavane REQUIRED) and target_link_libraries(TARGET PRIVATE Pavane::pavane).
// Every function may be called from several threads at once.
#pragma once

#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#define PAVANE_EXPORT __attribute__((visibility("default")))

namespace pavane {

class Automaton;

namespace api {

PAVANE_EXPORT std::string version();

// Lines and columns count from 1, in code points. Line 0 means the whole file.
struct Location {
  std::string file;
  int line = 0;
  int column = 0;
};

enum class Severity { Error, Warning };

struct Diagnostic {
  Severity severity = Severity::Error;
  Location location;
  std::string message;
  std::string hint;
};

// A protocol that was read without error. Copies share it.
class PAVANE_EXPORT Protocol {
 public:
  const std::string& name() const;
  const std::vector<std::string>& roles() const;

 private:
  friend struct ProtocolAccess;
  explicit Protocol(std::shared_ptr<const Automaton> automaton) : automaton_(std::move(automaton)) {}
  std::shared_ptr<const Automaton> automaton_;
};

struct LoadOptions {
  std::string protocol;  // only this one, unless it is empty
  std::vector<std::string> import_directories;
  std::map<std::string, std::string> constants = {};  // other values for `const` declarations, as `-D NAME=VALUE` gives
};

struct Loaded {
  std::vector<Protocol> protocols;  // those that stand on their own and have no error
  std::vector<Diagnostic> diagnostics;
  bool ok = false;  // no diagnostic is an error
};

// They read Scribble or DOT. Bad input gives diagnostics, not an exception.
PAVANE_EXPORT Loaded load_file(const std::string& path, const LoadOptions& options = {});
// `path` names the text in diagnostics, and imports are looked for from there.
PAVANE_EXPORT Loaded load_text(const std::string& text, const std::string& path = "protocol.scr",
                               const LoadOptions& options = {});

// Values and formulas are text, in the syntax of assertions.
struct Binding {
  std::string name;
  std::string value;
};

// A message with its payload, or else a round of the loop `loop` with its parameters.
struct Step {
  std::string from;
  std::string to;
  std::string label;
  std::string loop;
  std::vector<Binding> values;
  Location location;
  // In a run too long to write out: the last so many messages, up to this one, come `repeat_times` more often, and
  // each number goes on changing as it did since the round before.
  std::size_t repeat_messages = 0;
  std::string repeat_times;  // in decimal
  // What it relies on of functions without a body, as formulas: `hash("a") = Digest#0`.
  std::vector<std::string> calls = {};
};

struct Trace {
  std::string title;
  std::vector<Step> steps;
};

struct Obligation {
  enum class Verdict { Holds, Fails, Unknown };

  std::string id;
  std::string kind;  // such as "temporally-satisfiable"
  Verdict verdict = Verdict::Unknown;
  Severity severity = Severity::Error;
  Location location;
  std::string role;
  std::string message;
  std::string method;
  std::vector<Trace> traces;
};

enum class Verdict { Verified, Violated, Unknown };

struct CheckOptions {
  bool strict = false;
  bool async = false;
  bool pass = true;
  double timeout_seconds = 60;  // 0 is no limit
};

struct Report {
  Verdict verdict = Verdict::Unknown;
  std::vector<Obligation> obligations;
  std::string text;  // as `pavane check` prints it
  std::string json;  // and with --format json
};

// It returns soon after the time limit. If Z3 does not stop then, a thread is left running in it.
PAVANE_EXPORT Report check(const Protocol& protocol, const CheckOptions& options = {});

struct Parameter {
  std::string name;
  std::string sort;
};

// It binds the payload, requires the assertion, and then makes all its updates at once.
struct LocalTransition {
  enum class Action { Send, Receive };

  std::size_t from = 0;
  std::size_t to = 0;
  Action action = Action::Send;
  std::string peer;
  std::string label;
  std::vector<Parameter> payload;
  std::string assertion;
  std::vector<Binding> updates;
};

struct LocalState {
  bool final = false;
};

// State 0 is the initial one.
struct LocalMachine {
  std::vector<LocalState> states;
  std::vector<LocalTransition> transitions;
  std::vector<Binding> initial_updates;
  std::vector<std::string> approximations;  // where it allows more than the role's views; usually none
};

// Throws std::invalid_argument if the protocol has no such role, and std::runtime_error if the machine outgrows its
// budget or the time limit.
PAVANE_EXPORT LocalMachine project(const Protocol& protocol, const std::string& role, double timeout_seconds = 60);

}  // namespace api
}  // namespace pavane
