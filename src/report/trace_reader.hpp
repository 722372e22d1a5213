#pragma once

#include <string>
#include <vector>

#include "automaton/run.hpp"

namespace pavane {

struct SavedTrace {
  // These say where in a report it was, and are otherwise empty.
  std::string file;
  std::string protocol;
  std::string obligation;
  std::string title;

  Trace trace;  // the spans of its events are in the JSON text
};

// The traces in a JSON report, in one of its protocols or obligations, or in an array of traces; or the one trace that
// is an array of steps or a step on each line. An empty text is a trace with no steps. Throws JsonError.
std::vector<SavedTrace> read_traces(const std::shared_ptr<const SourceFile>& source);

// Some programs sort the keys that they write. This restores the declared order wherever the names show it.
void order_payloads_as_declared(Trace& trace, const Automaton& automaton);

}  // namespace pavane
