#pragma once

#include <string>
#include <vector>

#include "checks/obligation.hpp"

namespace pavane {

// One line of a run as people see it. It points into the run, and is one of three things: a message with the
// iterations that follow it, the iterations before the first message, or a gap.
struct TraceRow {
  // Over a network, a message that is not taken at once has a row for each end of its way.
  enum class Leg : std::uint8_t { Whole, Sent, Taken };

  std::size_t number = 0;  // of the message, from 1
  const MessageEvent* message = nullptr;
  std::vector<const LoopEvent*> loops;
  std::string gap;   // what stands for the rows left out, such as "rounds 3 to 999 are alike"
  std::string mark;  // why this message matters
  bool opens_cycle = false;
  Leg leg = Leg::Whole;
  std::size_t other_end = 0;  // the number of the row at that end, or 0 if the message is never taken
};

// With `fold`, rounds that repeat and the middle of a long run become gaps.
std::vector<TraceRow> trace_rows(const Trace& trace, bool fold = true);

struct ShownRun {
  std::string title;
  std::vector<TraceRow> rows;
  bool over_network = false;
};

// An obligation's evidence. A schedule takes the place of the first run, and a cycle joins the run that leads to it.
std::vector<ShownRun> shown_runs(const Obligation& obligation);

// `login(id = 1)`
std::string message_text(const MessageEvent& message);
// `tries = 3, total = 0`
std::string loop_values_text(const TraceRow& row);
// `hash("a") = Digest#0`, for each call of a function without a body that these rows rely on, and each assumption.
std::vector<std::string> calls_text(const std::vector<TraceRow>& rows);
// "in flight until step 5"; nothing for a whole message.
std::string leg_text(const TraceRow& row);
// "and again from step 3, for ever"; nothing if there is no cycle.
std::string cycle_text(const std::vector<TraceRow>& rows);

}  // namespace pavane
