#pragma once

#include <string>
#include <vector>

#include "automaton/run.hpp"

namespace pavane {

// A call of a function without a body, as JSON has it.
struct SavedCall {  // NOLINT(bugprone-exception-escape): moving GMP's numbers does not throw
  std::size_t event = 0;
  std::size_t offset = 0;  // in the JSON text
  std::string function;
  std::vector<Value> arguments;
  Value result;
};

struct SavedTrace {
  // These say where in a report it was, and are otherwise empty.
  std::string file;
  std::string protocol;
  std::string obligation;
  std::string title;

  Trace trace;  // the spans of its events are in the JSON text
  std::vector<SavedCall> calls;
};

// The traces in a JSON report, in one of its protocols or obligations, or in an array of traces; or the one trace that
// is an array of steps or a step on each line. An empty text is a trace with no steps. Throws JsonError.
std::vector<SavedTrace> read_traces(const std::shared_ptr<const SourceFile>& source);

// Gives each event its calls, with the sorts of the protocol's functions. Throws JsonError.
void attach_calls(SavedTrace& saved, const Automaton& automaton);

// Some programs sort the keys that they write. This restores the declared order wherever the names show it.
void order_payloads_as_declared(Trace& trace, const Automaton& automaton);

}  // namespace pavane
