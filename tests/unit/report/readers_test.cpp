// Traces and machines as people and other programs write them.
#include <gmock/gmock.h>

#include "automaton/load.hpp"
#include "report/log_replay.hpp"
#include "report/machine_reader.hpp"

namespace pavane {
namespace {

SourcePointer file_of(const std::string& path, const std::string& text) {
  return std::make_shared<const SourceFile>(path, text);
}

ReadMachine machine_of(const std::string& edges) {
  const LoadedFile file = load_text("p.scr", "global protocol P(role A, role B) { m(s: string) from A to B; }");
  return read_machine(file_of("a.dot", "digraph { " + edges + " }"), *file.protocols.at(0), "A");
}

TEST(TraceReader, AMessageMayHaveFieldsThatAReportHasToo) {
  for (const std::string field : {"loop", "traces", "protocols", "obligations"}) {
    const std::string line = R"({"from": "A", "to": "B", "label": "m", ")" + field + R"(": "main"})";
    EXPECT_TRUE(looks_like_log(line)) << field;
    const Trace trace = read_traces(file_of("t.json", line)).at(0).trace;
    ASSERT_EQ(trace.size(), 1U) << field;
    EXPECT_EQ(std::get<MessageEvent>(trace[0]).label, "m");
  }
}

TEST(TraceReader, OnlyAnObjectUnderRepeatFoldsARun) {
  EXPECT_TRUE(has_repeat(R"({"label": "repeat", "repeat" : {"messages": 1, "times": 9}})"));
  EXPECT_FALSE(has_repeat(R"({"label": "repeat", "payload": {"repeat": true}})"));
}

TEST(MachineReader, AStringInSingleQuotesStaysText) {
  for (const std::string text : {":)", "(", "}", "a := b", "a\u00a0b"}) {
    const ReadMachine read = machine_of("0 -> 1 [label=\"B ! m(s: string) { s = '" + text + "' } t := s\"]");
    ASSERT_TRUE(read.machine) << text << ": " << read.diagnostics.at(0).message;
    const LocalMachine machine = read.machine.value_or(LocalMachine());
    EXPECT_EQ(machine.transitions.at(0).assertion[1].value(), Value(text));
    EXPECT_EQ(machine.transitions.at(0).updates.size(), 1U);
  }
}

TEST(MachineReader, AForgottenLabelIsNotTheStart) {
  const ReadMachine read = machine_of(R"(0 -> 1 [label="B ! wrong"]; 1 -> 2; 2 -> 3 [label="B ! m"])");
  EXPECT_FALSE(read.machine);
  EXPECT_EQ(read.diagnostics.at(0).message, "only the edge to the initial state has no message");
  EXPECT_TRUE(machine_of(R"(0 -> 1 [label="B ! m"]; start -> 0)").machine);
}

}  // namespace
}  // namespace pavane
