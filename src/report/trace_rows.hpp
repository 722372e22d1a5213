#pragma once

#include <string>
#include <vector>

#include "automaton/run.hpp"

namespace pavane {

// One line of a trace as people see it. It points into the trace, and is one of three things: a message with the
// iterations that follow it, the iterations before the first message, or a gap.
struct TraceRow {
  std::size_t number = 0;  // of the message, from 1
  const MessageEvent* message = nullptr;
  std::vector<const LoopEvent*> loops;
  std::string gap;  // what stands for the rows left out, such as "rounds 3 to 999 are alike"
};

// With `fold`, rounds that repeat and the middle of a long run become gaps.
std::vector<TraceRow> trace_rows(const Trace& trace, bool fold = true);

// `login(id = 1)`
std::string message_text(const MessageEvent& message);
// `tries = 3, total = 0`
std::string loop_values_text(const TraceRow& row);

}  // namespace pavane
