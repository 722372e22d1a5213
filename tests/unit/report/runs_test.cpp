// How runs are laid out for people: marks, cycles and schedules, which folding must not lose.
#include <gmock/gmock.h>

#include "report/html/sequence_diagram.hpp"
#include "report/json_report.hpp"
#include "report/text_report.hpp"
#include "report/trace_reader.hpp"

namespace pavane {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

MessageEvent message(const std::string& label, const std::string& from = "A", const std::string& to = "B") {
  return {.from = from, .to = to, .label = label};
}

MessageEvent& message_at(Trace& trace, std::size_t index) { return std::get<MessageEvent>(trace.at(index)); }

TEST(Runs, ACycleIsDrawnAsOne) {
  Trace trace{message("open"), message("ping"), message("pong", "B", "A")};
  message_at(trace, 0).mark = "nothing answers this";
  message_at(trace, 1).opens_cycle = true;
  EXPECT_EQ(trace_text(trace, "after", {}),
            "  after      1  A -> B  open()    <- nothing answers this\n"
            "         ┌─> 2  A -> B  ping()\n"
            "         │   3  B -> A  pong()\n"
            "         └── and again from step 2, for ever\n");
}

TEST(Runs, TheCycleOfALockJoinsItsStem) {
  const Obligation lock{.evidence = {{"after", {message("open")}}, {"then for ever", {message("ping")}}}};
  const std::vector<ShownRun> runs = shown_runs(lock);
  ASSERT_EQ(runs.size(), 1U);
  EXPECT_EQ(cycle_text(runs[0].rows), "and again from step 2, for ever");
  EXPECT_THAT(sequence_diagram(runs[0], {"A", "B"}, ""), HasSubstr("class=\"cycle\""));
}

TEST(Runs, FoldingKeepsEveryMarkAndTheStartOfTheCycle) {
  for (const bool alike : {true, false}) {
    for (std::size_t marked = 0; marked < 200; marked += 7) {
      Trace trace;
      for (int i = 0; i < 200; ++i) trace.emplace_back(message(alike ? "m" : "m" + std::to_string(i)));
      message_at(trace, marked).mark = "here";
      message_at(trace, 199 - marked).opens_cycle = true;
      const std::string text = trace_text(trace, "after", {});
      EXPECT_THAT(text, ContainsRegex(" " + std::to_string(marked + 1) + "  A -> B  [^\n]*<- here"));
      EXPECT_THAT(text, ContainsRegex("┌─> +" + std::to_string(200 - marked) + "  A"));
      EXPECT_LT(std::ranges::count(text, '\n'), 70);
    }
  }
}

TEST(Runs, MarksAndCyclesSurviveJson) {
  Trace trace{message("open"), message("ping")};
  message_at(trace, 0).mark = "first";
  message_at(trace, 1).opens_cycle = true;
  const std::string json = trace_json(trace);
  const Trace read = read_traces(std::make_shared<const SourceFile>("t.json", json)).at(0).trace;
  EXPECT_EQ(trace_text(read, "", {}), trace_text(trace, "", {}));
  EXPECT_THAT(json, ContainsRegex("\"mark\": \"first\".*\"cycle\": true"));
}

TEST(Runs, AScheduleShowsWhatIsInFlight) {
  const Obligation race{.schedule = {{message("slow", "A", "C")},
                                     {message("lost", "A", "C")},
                                     {message("go")},
                                     {message("go"), 2},
                                     {message("fast", "B", "C")},
                                     {message("fast", "B", "C"), 4, true},
                                     {message("slow", "A", "C"), 0}}};
  EXPECT_THAT(obligation_text(race, {}), HasSubstr("    1  A -… C  slow()    in flight until step 5\n"
                                                   "    2  A -… C  lost()    still in flight\n"
                                                   "    3  A -> B  go()\n"
                                                   "    4  B -> C  fast()    <- C takes the wrong message\n"
                                                   "    5  A …> C  slow()    arrives from step 1\n"));
  const std::string svg = sequence_diagram(shown_runs(race).at(0), {"A", "B", "C"}, "C");
  EXPECT_THAT(svg, HasSubstr("message flying"));
  EXPECT_THAT(svg, Not(ContainsRegex("rotate\\((0|180)\\)")));
}

}  // namespace
}  // namespace pavane
