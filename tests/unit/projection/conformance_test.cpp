#include "projection/conformance.hpp"

#include "protocol_text.hpp"

namespace pavane {
namespace {

class Conformance : public testing::Test {
 protected:
  std::string departure() {
    ViewAutomaton view(*automaton, kC, solver.deadline());
    return departure_from_view(machine, *automaton, view).value_or("");
  }

  Solver solver;
  std::shared_ptr<const Automaton> automaton =
      protocol_with("choice at A { l() from A to B; x() from B to C; y() from C to B; } or { r() from A to B; }");
  LocalMachine machine = project(*automaton, kC, solver);
};

TEST_F(Conformance, AProjectedMachineRefinesTheView) { EXPECT_EQ(departure(), ""); }

TEST_F(Conformance, AMessageOutOfTurnIsFound) {
  machine.transitions[1].target = 0;
  EXPECT_THAT(departure(), testing::HasSubstr("allows x with B"));
}

TEST_F(Conformance, ASendForAReceiveIsFound) {
  machine.transitions[0].action = LocalTransition::Action::Send;
  EXPECT_THAT(departure(), testing::HasSubstr("allows x with B"));
}

TEST_F(Conformance, AMissingMessageIsFound) {
  machine.transitions.pop_back();
  EXPECT_THAT(departure(), testing::HasSubstr("state 1 does not allow"));
}

TEST_F(Conformance, AnEarlyEndIsFound) {
  machine.states[1].final = true;
  EXPECT_EQ(departure(), "state 1 should not be final");
}

}  // namespace
}  // namespace pavane
