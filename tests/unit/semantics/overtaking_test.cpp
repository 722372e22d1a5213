#include "semantics/overtaking.hpp"

#include "automaton/offers.hpp"
#include "protocol_text.hpp"
#include "semantics/replay.hpp"

namespace pavane {
namespace {

using Verdict = OvertakingOutcome::Kind;

// The plainest reading: one label, and no values.
struct OneLabel {
  struct Path {
    StateId state;
  };
  const Automaton& automaton;
  TransitionId early;
  Numbering<std::array<StateId, 1>> numbers{};

  bool is_early(const Path&, RoleId role) const { return automaton.transition(early).involves(role); }
  Meeting meet(const Path& path) const {
    return offered_at(automaton, path.state, automaton.label(early)).empty() ? Meeting::Refused : Meeting::Completed;
  }
  bool pass_over(Path& path, TransitionId id) const {
    path.state = automaton.transition(id).target;
    return true;
  }
  std::optional<std::uint32_t> identify(const Path& path, std::uint32_t) { return numbers.number({path.state}); }
};

Verdict sending_m_first(const std::string& body) {
  const auto automaton = protocol_with(body);
  OneLabel reading{*automaton, tagged(*automaton, "m")};
  return OvertakingWalk(*automaton, reading).from({{automaton->initial()}}).kind;
}

TEST(Overtaking, EveryPathMustOfferTheMessageFirst) {
  const std::string choice = "choice at A { l() from A to B; m() from C to D; } or { r() from A to B; ";
  EXPECT_EQ(sending_m_first(choice + "m() from C to D; }"), Verdict::Allowed);
  EXPECT_EQ(sending_m_first(choice + "}"), Verdict::ProtocolMayEnd);
  EXPECT_EQ(sending_m_first(choice + "n() from C to D; m() from C to D; }"), Verdict::RefusedByReading);
  EXPECT_EQ(sending_m_first(choice + "n() from B to D; m() from C to D; }"), Verdict::MessageInTheWay);
  EXPECT_EQ(sending_m_first(choice + "rec L { n() from A to B; continue L; } }"), Verdict::MayNeverCome);
}

TEST(Overtaking, ALoopWithAnExitDoesNotCountAgainstIt) {
  EXPECT_EQ(sending_m_first("rec L { choice at A { a() from A to B; continue L; } or { b() from A to B; } }"
                            "m() from C to D;"),
            Verdict::Allowed);
}

ReplayResult::Outcome replaying_m_first(const std::string& body, bool reorder = true) {
  const Trace trace{MessageEvent{"C", "D", "m", {{"y", Integer(1)}}}};
  return replay(*protocol_with(body), trace, reorder).outcome;
}

TEST(Overtaking, AnAssertionMayNotMentionWhatIsPassedOver) {
  using Outcome = ReplayResult::Outcome;
  const std::string first = "a(x: int) from A to B;";
  EXPECT_EQ(replaying_m_first(first + "m(y: int{y > 0}) from C to D;"), Outcome::Allowed);
  EXPECT_EQ(replaying_m_first(first + "m(y: int{y > 0}) from C to D;", false), Outcome::Refused);
  EXPECT_EQ(replaying_m_first(first + "m(y: int{y > 1}) from C to D;"), Outcome::Refused);
  EXPECT_EQ(replaying_m_first(first + "m(y: int{y > x - x}) from C to D;"), Outcome::Refused);
  EXPECT_EQ(replaying_m_first(first + "rec L [n: int = x] { m(y: int{y > n}) from C to D; }"), Outcome::Refused);
  EXPECT_EQ(replaying_m_first(first + "rec L [n: int = 0] { m(y: int{y > n}) from C to D; }"), Outcome::Allowed);
}

}  // namespace
}  // namespace pavane
