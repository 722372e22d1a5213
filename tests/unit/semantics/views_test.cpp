#include "protocol_text.hpp"
#include "semantics/finality.hpp"
#include "semantics/view_automaton.hpp"

namespace pavane {
namespace {

std::vector<std::string> tags_of_moves(const Automaton& automaton, ViewAutomaton& view, ViewState at) {
  std::vector<std::string> tags;
  for (const ViewAutomaton::Move& move : view.moves(at))
    tags.push_back(automaton.interaction(automaton.with_label(move.label)[0]).tag);
  return tags;
}

TEST(Views, LikeMessagesLeaveARoleUnsure) {
  const auto automaton = protocol_with(
      "choice at A { l() from A to B; m() from B to C; x() from B to C; }"
      "or { r() from A to B; m() from B to C; y() from B to C; }");
  const Deadline never;
  ViewAutomaton view(*automaton, kC, never);
  EXPECT_THAT(tags_of_moves(*automaton, view, 0), testing::ElementsAre("m"));
  EXPECT_FALSE(view.after(0, automaton->label(tagged(*automaton, "x"))));
  const ViewState unsure = view.moves(0)[0].target;
  EXPECT_EQ(view.entries(unsure).size(), 2);
  EXPECT_THAT(tags_of_moves(*automaton, view, unsure), testing::UnorderedElementsAre("x", "y"));
  EXPECT_FALSE(view.is_final(unsure));
  EXPECT_TRUE(view.is_final(view.moves(unsure)[0].target));
}

TEST(Views, TheViewOfALoopIsFinite) {
  const auto automaton =
      protocol_with("rec L { choice at A { a() from A to B; m() from B to C; continue L; } or { b() from A to B; } }");
  const Deadline never;
  ViewAutomaton view(*automaton, kC, never);
  for (ViewState each = 0; each < view.size(); ++each) {
    EXPECT_THAT(tags_of_moves(*automaton, view, each), testing::ElementsAre("m"));
    EXPECT_TRUE(view.is_final(each));
    EXPECT_FALSE(view.is_expected(each));
  }
  EXPECT_LE(view.size(), 2);
}

TEST(Finality, AnEndlessPathWithoutTheRoleCounts) {
  const auto automaton = protocol_with(
      "rec L { choice at A { again() from A to B; continue L; } or { done() from A to B; bye() from B to C; } }");
  const StateId before_bye = automaton->transition(tagged(*automaton, "bye")).source;
  const StateId end = automaton->transition(tagged(*automaton, "bye")).target;
  EXPECT_TRUE(may_stop_without(*automaton, kC)[automaton->initial()]);
  EXPECT_FALSE(may_stop_without(*automaton, kC)[before_bye]);
  EXPECT_FALSE(may_stop_without(*automaton, kA)[automaton->initial()]);
  EXPECT_TRUE(may_stop_without(*automaton, kA)[before_bye]);
  EXPECT_TRUE(may_still_act(*automaton, kC)[automaton->initial()]);
  EXPECT_FALSE(may_still_act(*automaton, kC)[end]);
  EXPECT_FALSE(may_still_act(*automaton, kD)[automaton->initial()]);
}

}  // namespace
}  // namespace pavane
