#pragma once

#include <string>
#include <vector>

#include "report/report.hpp"
#include "report/style.hpp"
#include "report/trace_reader.hpp"
#include "semantics/replay.hpp"

namespace pavane {

struct ReplayedTrace {
  SavedTrace saved;
  ReplayResult result;
  // Of a log, which keeps only its latest events: `result.step` counts among those.
  std::optional<std::string> conversation;
  std::size_t earlier_messages = 0;
  std::size_t later_messages = 0;  // after the one that was not allowed
  std::string expected;            // if it is allowed and not finished
};

struct UnseenMessage {
  std::string name;
  Span span;
};

// How a whole log came out.
struct LogSummary {
  std::string protocol;
  std::string role;  // if it is the log of one alone
  std::size_t messages = 0;
  std::size_t finished = 0;  // these four count conversations
  std::size_t unfinished = 0;
  std::size_t refused = 0;
  std::size_t undecided = 0;
  std::size_t bad_lines = 0;
  std::vector<UnseenMessage> never_seen;

  Outcome outcome() const;
};

// Verified if all are allowed, violated if one is refused, and otherwise unknown.
Outcome outcome_of(const std::vector<ReplayedTrace>& replayed);

std::string replay_text(const std::vector<ReplayedTrace>& replayed, Style style);
// A line for each message, under a heading; nothing if all were seen.
std::string never_seen_text(const LogSummary& summary, Style style);
// The conversations that were left unfinished, the messages that were never seen, and the counts.
std::string summary_text(const LogSummary& summary, const std::vector<ReplayedTrace>& unfinished, Style style);
// `diagnostics` are those that kept something from being replayed.
std::string replay_json(const std::vector<ReplayedTrace>& replayed, const std::vector<Diagnostic>& diagnostics,
                        const LogSummary* summary = nullptr);

}  // namespace pavane
