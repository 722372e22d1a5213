#pragma once

#include <map>
#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "report/json_reader.hpp"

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

// Whether it is a message, or else at least no report or part of one.
bool is_step(const JsonNode& node);

// Reads steps for one protocol. Calls get the sorts of its functions. Some programs sort the keys that they write, so
// payloads get their declared order wherever the names show it. Both methods throw JsonError.
class StepReader {
 public:
  explicit StepReader(const Automaton& automaton);

  Event read(const JsonNode& step, const Span& place) const;
  // For a trace that was read before its protocol was known.
  void fit(SavedTrace& saved) const;

 private:
  void attach(const SavedCall& written, Event& event) const;
  void order_payload(Event& event) const;

  const Automaton& automaton_;
  std::map<std::string, std::shared_ptr<const Function>> functions_;
  std::map<std::string, std::vector<const Interaction*>> several_fields_;  // by tag
};

}  // namespace pavane
