#pragma once

#include <functional>
#include <unordered_map>

#include "projection/local_machine.hpp"
#include "report/replay_report.hpp"
#include "semantics/replay/conversation.hpp"

namespace pavane {

// Replays a log as it comes. A line that cannot be read, or a conversation that is refused, does not stop the others.
class LogReplay {
 public:
  struct Options {
    std::string path;                       // for positions
    std::optional<std::string> by;          // the field that says which conversation a step is of
    const LocalMachine* machine = nullptr;  // if only its role's messages count
    bool reorder = true;
    std::function<void(const Diagnostic&)> on_bad_line;
    std::function<void(const ReplayedTrace&)> on_fault;  // as soon as a conversation is refused or undecided
  };
  LogReplay(const Automaton& automaton, Solver& solver, Options options);

  // One line, or a step that is spread over several. False if it ends in the middle of a step and `more` may follow;
  // nothing is then done with it.
  bool read(std::string_view text, int line, bool more = false);
  void reject(int line, int column, std::string message);

  // The conversations that are not allowed or not finished, in the order in which they began. Without `by` there is
  // always the one.
  std::vector<ReplayedTrace> finish();
  const LogSummary& summary() const { return summary_; }

 private:
  struct Entry {
    std::size_t order = 0;
    std::unique_ptr<Conversation> conversation;  // null once it has ended or is not allowed
    std::size_t messages = 0;
    std::optional<std::size_t> fault;  // its place in `listed_`
  };

  void read_step(const JsonNode& step, const Span& place);
  std::string key_of(const JsonNode& step) const;
  Entry& entry_for(const std::string& key);
  void close(const std::string& key, Entry& entry);
  void record(Entry& entry, ReplayedTrace replayed);

  Options options_;
  LogSetting setting_;
  StepReader steps_;
  SourcePointer source_;
  std::unordered_map<std::string, Entry> entries_;
  std::vector<std::pair<std::size_t, ReplayedTrace>> listed_;
  LogSummary summary_;
};

// Whether a text that starts so is JSON Lines, and not one JSON document.
bool looks_like_log(std::string_view start);
// Whether it has the `repeat` of a folded run, and not only a label or a field of that name.
bool has_repeat(std::string_view text);

}  // namespace pavane
