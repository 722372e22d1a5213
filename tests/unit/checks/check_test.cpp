#include "checks/check.hpp"

#include <gmock/gmock.h>

#include <set>

#include "protocol_text.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

ProtocolReport report_on(const std::string& body, const CheckOptions& options = {}, const Deadline& deadline = {}) {
  return Checker().check(protocol_with(body), options, deadline);
}

std::set<Kind> kinds_that(Verdict verdict, const ProtocolReport& report, Severity severity = Severity::Error) {
  std::set<Kind> kinds;
  for (const Obligation& each : report.obligations) {
    if (each.verdict == verdict && each.severity == severity) kinds.insert(each.kind);
  }
  return kinds;
}

constexpr const char* kUntoldCook = R"(
  choice at A { soup() from A to B; bowl() from C to B; } or { steak() from A to B; plate() from C to B; })";

TEST(Check, WhatIsCutOffIsAnError) {
  const Deadline passed;
  passed.cancel();
  const ProtocolReport report = report_on("m() from A to B;", {}, passed);
  EXPECT_EQ(report.verdict(), ProtocolVerdict::Unknown);
  EXPECT_TRUE(kinds_that(Verdict::Unknown, report).contains(Kind::Reachable));
  EXPECT_THAT(kinds_that(Verdict::Unknown, report, Severity::Warning), ElementsAre(Kind::AsyncSafe));
}

TEST(Check, ABrokenInvariantIsADeadlock) {
  const ProtocolReport report = report_on("rec L [n: int{n < 2} = 0] { m() from A to B; continue L [n + 1]; }");
  EXPECT_THAT(kinds_that(Verdict::Fails, report), ElementsAre(Kind::Invariant, Kind::DeadlockFree, Kind::LockFree));
}

TEST(Check, ABranchThatAnInvariantClosesAllowsNoPayload) {
  const ProtocolReport report = report_on(R"(
    n(x: int{0 <= x && x <= 1}) from A to B;
    choice at C { rec L [k: int{k = 0} = x] { m() from C to B; } } or { other() from C to B; })");
  EXPECT_TRUE(kinds_that(Verdict::Fails, report).contains(Kind::HistorySensitive));
}

TEST(Check, BeingOvertakenForEverIsNoLock) {
  const ProtocolReport report = report_on("rec L { m() from A to B; n() from C to D; continue L; }");
  EXPECT_EQ(report.verdict(), ProtocolVerdict::Verified);
}

TEST(Check, TheNetworkSetsTheSeverity) {
  const ProtocolReport unstated = report_on(kUntoldCook);
  EXPECT_EQ(unstated.verdict(), ProtocolVerdict::Verified);
  EXPECT_TRUE(kinds_that(Verdict::Fails, unstated, Severity::Warning).contains(Kind::AsyncSafe));
  EXPECT_THAT(kinds_that(Verdict::Fails, report_on(kUntoldCook, {.network = Network::Fifo})),
              ElementsAre(Kind::AsyncSafe));
  const ProtocolReport synchronous = report_on(kUntoldCook, {.network = Network::Synchronous});
  EXPECT_EQ(std::ranges::count(synchronous.obligations, Kind::AsyncSafe, &Obligation::kind), 0);
}

TEST(Check, TheTableOfNetworksLeavesTheVerdictAlone) {
  const ProtocolReport report =
      report_on("ask() from A to B, C; vote() from B to A; vote() from C to A;", {.all_networks = true});
  EXPECT_THAT(kinds_that(Verdict::Fails, report), IsEmpty());
  std::vector<Network> unsafe;
  for (const auto& [network, verdict] : report.networks) {
    if (verdict != Verdict::Holds) unsafe.push_back(network);
  }
  EXPECT_THAT(unsafe, ElementsAre(Network::Mailbox, Network::Bus));
}

TEST(Check, ASendPastALoopNeedsAWayOut) {
  const auto verdict_with = [](const std::string& exit) {
    const std::string body =
        "n(limit: int{limit > 0}) from A to B; rec L [i<A>: int = 0] { choice at A {"
        "more() from A to B; @\"i <> limit\" continue L [i + 1]; } or {"
        "stop() from A to B; @\"" +
        exit + "\" report() from C to B; } }";
    const ProtocolReport report = report_on(body, {.network = Network::Fifo});
    EXPECT_THAT(kinds_that(Verdict::Unknown, report), IsEmpty());
    return kinds_that(Verdict::Fails, report).contains(Kind::AsyncSafe);
  };
  EXPECT_FALSE(verdict_with("i >= 0"));
  EXPECT_FALSE(verdict_with("i = limit"));
  EXPECT_TRUE(verdict_with("i = limit && limit < 5"));
}

// Rules count their uses for the whole process.
std::size_t uses_of(std::string_view name) {
  const std::vector<const Rule*> rules = Rule::all();
  return (*std::ranges::find(rules, name, &Rule::name))->uses();
}

TEST(Check, ARelayNeedsNoWalk) {
  const auto walks = [] { return uses_of("no-pair-goes-wrong") + uses_of("network-conditions"); };
  const std::size_t before = walks();
  const ProtocolReport report = report_on(R"(rec L {
    choice at A { go(x: int) from A to B; go(y: int{y > x}) from B to C; go() from C to D; continue L; }
    or { halt() from A to B; halt() from B to C; halt() from C to D; } })",
                                          {.network = Network::Fifo});
  EXPECT_EQ(report.verdict(), ProtocolVerdict::Verified);
  EXPECT_EQ(walks(), before);
}

TEST(Check, KnowingOnesTurnDoesNotLetAnAssertionOvertakeItsValue) {
  const ProtocolReport report = report_on(R"(
    rec K { go() from A to C; a(x: int{x = 1}) from A to B; rec L { m(y: int{y = x}) from C to D;
    choice at C { again() from C to D; continue L; } or { stop() from C to D; } } })");
  EXPECT_TRUE(kinds_that(Verdict::Fails, report).contains(Kind::Realisable));
}

ProtocolReport report_on_file(const std::string& text, const CheckOptions& options = {}) {
  return Checker().check(load_text("test.scr", text).protocols.at(0), options);
}

TEST(Check, ADeadlockTakesAFunctionToBeOneFunction) {
  const ProtocolReport report = report_on_file(R"scr(
    function open(n: int): bool;
    global protocol P(role A, role B, role C, role D) {
      choice at A { l() from A to B; @"open(0)" p() from C to D; u() from D to B; }
      or { r() from A to B; @"!open(0)" q() from C to D; v() from D to B; }
    })scr",
                                               {.pass = false});
  EXPECT_THAT(kinds_that(Verdict::Fails, report),
              ElementsAre(Kind::Realisable, Kind::WellSequenced, Kind::WellBranched));
}

TEST(Check, ARunKeepsTheCallsThatItReliesOn) {
  const auto failures_of = [](const std::string& protocol) {
    return kinds_that(Verdict::Fails, report_on_file("function f(n: int): int;" + protocol));
  };
  EXPECT_THAT(failures_of("global protocol P(role A, role B) { assert f(0) <> 7; m() from A to B; }"),
              ElementsAre(Kind::Property));
  EXPECT_THAT(failures_of("explicit global protocol P(role A, role B) { m(x: int{x = f(0) && x <> 0}) from A to B; }"),
              testing::Contains(Kind::Connected));
  EXPECT_THAT(
      failures_of("global protocol P(role A, role B) {"
                  "choice at A { rec L [k: int{k <> 7} = f(0)] { m() from A to B; } } or { n() from A to B; } }"),
      testing::Contains(Kind::Invariant));
}

}  // namespace
}  // namespace pavane
