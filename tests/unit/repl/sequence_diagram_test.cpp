#include "repl/sequence_diagram.hpp"

#include <gtest/gtest.h>

namespace pavane::repl {
namespace {

TEST(SequenceDiagram, ARunMayHaveNoMessages) {
  EXPECT_EQ(sequence_diagram({"A", "B"}, {}, {}), "  no messages\n");
  EXPECT_EQ(sequence_diagram({"A", "B"}, {LoopEvent{"L"}}, {}), "  no messages\n");
}

}  // namespace
}  // namespace pavane::repl
