#include "solver/containment.hpp"

#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <csignal>
#include <thread>

#include "solver/z3_backend.hpp"

namespace pavane {
namespace {

using namespace std::chrono_literals;

struct ThrowsWhenDestroyed {
  [[noreturn]] static void fail() { throw std::runtime_error("as Z3's rewriter does"); }
  ~ThrowsWhenDestroyed() { fail(); }  // NOLINT(bugprone-exception-escape)
};

void overflow_the_stack() {
  static void (*volatile again)() = overflow_the_stack;
  std::array<volatile char, 256> frame{};
  again();
  frame[0] = frame[1];
}

TEST(Containment, SurvivesEachWayToEndTheProcess) {
  std::thread([] {
    EXPECT_FALSE(survives([] { const ThrowsWhenDestroyed doomed; }));
    EXPECT_FALSE(survives([] { raise(SIGSEGV); }));
    EXPECT_FALSE(survives([] { raise(SIGSEGV); }));
    EXPECT_FALSE(survives([] { std::exit(114); }));  // NOLINT(concurrency-mt-unsafe)
    for (int time = 0; time < 2; ++time) {
      EXPECT_FALSE(survives(std::abort));
      EXPECT_FALSE(survives(overflow_the_stack));
    }
    EXPECT_THROW(survives(ThrowsWhenDestroyed::fail), std::runtime_error);
    EXPECT_TRUE(survives([] {}));
  }).join();
}

TEST(ContainmentDeathTest, LeavesOtherFaultsFatal) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT((survives([] {}), raise(SIGSEGV)), testing::KilledBySignal(SIGSEGV), "");
  EXPECT_EXIT((survives([] {}), std::terminate()), testing::KilledBySignal(SIGABRT), "");
}

TEST(Containment, LeavesBehindWhatDoesNotStop) {
  const auto released = std::make_shared<std::atomic<bool>>(false);
  EXPECT_FALSE(finishes([released] { released->wait(false); }, {}, Deadline::Clock::now()));
  released->store(true);
  released->notify_one();
  EXPECT_TRUE(finishes([] {}, {}, Deadline::Clock::now() + 1h));
}

// A loop that Spacer cannot finish, cut off at every stage of its work.
TEST(Containment, SpacerMayBeInterruptedAtAnyMoment) {
  const Term x = Term::variable({"x", Sort::Int});
  const Term y = Term::variable({"y", Sort::Int});
  const auto plus = [](const Term& term, int amount) { return Term::make(Op::Add, {term, Term::integer(amount)}); };
  const HornProblem problem{{{x.as_variable(), y.as_variable()}},
                            {{{}, {}, HornAtom{0, {Term::integer(0), Term::integer(0)}}},
                             {HornAtom{0, {x, y}}, {}, HornAtom{0, {plus(x, 1), Term::make(Op::Add, {y, x})}}},
                             {HornAtom{0, {x, y}}, equal(y, Term::integer(499'500)), {}}}};
  Solver solver;
  solver.set_effort(Effort::Quick);
  for (int round = 0; round < 25; ++round) {
    solver.set_deadline(Deadline::after(0.005 * round));
    EXPECT_TRUE(solver.z3().solve(problem).empty());
    solver.set_deadline({});
    EXPECT_TRUE(solver.z3().check(equal(plus(x, 1), x), {}).unsat());
  }
}

}  // namespace
}  // namespace pavane
