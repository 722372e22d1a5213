#include <gmock/gmock.h>

#include <filesystem>

#include "automaton/offers.hpp"
#include "automaton/read_property.hpp"
#include "automaton/run.hpp"
#include "automaton/variable_uses.hpp"
#include "reader_promises.hpp"

namespace pavane {
namespace {

using testing::ElementsAre;

Automaton automaton_of(const std::string& text) {
  const LoadedFile loaded = load_text("test", text);
  if (loaded.has_errors()) throw std::logic_error(loaded.diagnostics.front().message);
  promises::check(loaded);
  return *loaded.protocols.front();
}

Automaton with_body(const std::string& body, const std::string& declarations = "") {
  return automaton_of("global protocol P(role A, role B, role C) {" + body + "}" + declarations);
}

std::vector<TransitionId> tagged(const Automaton& automaton, const std::string& tag) {
  std::vector<TransitionId> found;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (automaton.transition(id).interaction && automaton.interaction(id).tag == tag) found.push_back(id);
  }
  return found;
}

TEST(Building, BranchesShareWhatFollows) {
  const Automaton a = with_body("choice at A { l() from A to B; } or { r() from A to B; } m() from B to C;");
  EXPECT_EQ(a.states().size(), 3);
  EXPECT_EQ(a.transition(tagged(a, "l")[0]).target, a.transition(tagged(a, "r")[0]).target);
}

TEST(Building, ABranchThatOpensWithALoopCopiesItsFirstMessages) {
  const Automaton a = with_body(R"(choice at A { rec L [n: int = 7] { m(x: int{x > n}) from A to B; continue L [x]; } }
                                   or { r() from A to B; })");
  const auto copies = tagged(a, "m");
  ASSERT_EQ(copies.size(), 2);
  EXPECT_EQ(a.transition(copies[0]).origin, a.transition(copies[1]).origin);
  EXPECT_EQ(a.label(copies[0]), a.label(copies[1]));
  EXPECT_EQ(to_string(a.guard(copies[0], {{"y", Sort::Int}})), "y > 7");
}

TEST(Building, IdenticalTransitionsAreOne) {
  EXPECT_EQ(with_body("choice at A { m() from A to B; } or { m() from A to B; }").transitions().size(), 1);
}

TEST(Building, WarnsOfAVariableThatAnIndexHides) {
  const auto warnings = [](const std::string& body) {
    return load_text("test", "protocol P(role A, role B) { foreach i in 1..2 { " + body + " } }").diagnostics.size();
  };
  EXPECT_EQ(warnings("m(i: int{i > 0}) from A to B;"), 1);
  EXPECT_EQ(warnings("let i = i + 1; m() from A to B;"), 1);
  EXPECT_EQ(warnings("m(=i) from A to B;"), 0);
}

TEST(Building, ATypedPropertyCanIndexVariables) {
  const Automaton a = with_body("foreach i in 1..2 { m(v[i]: int) from A to B; } done() from B to C;");
  const auto property = read_property(a, "never done where v[1] < v[2]").value;
  ASSERT_TRUE(property);
  EXPECT_EQ(to_string(property->first.matches.at(0).where), "v[1] < v[2]");
}

TEST(Building, TheTextOfAPropertyHasNoComments) {
  const Automaton a = with_body(R"scr(m(x: int, s: string) from A to B;
      property p: never m where x < 0 (*) it can't be
        || /* nor */ x = 0 (* or (* even *) *) || s = "(*) //";)scr");
  EXPECT_EQ(a.properties().at(0).text, R"scr(never m where x < 0 || x = 0 || s = "(*) //")scr");
}

TEST(Building, ACopyKnowsItsCalls) {
  const Automaton a = with_body("\n do Q(A, B);\n do R(B, C);", R"(
      aux protocol Q(role X, role Y) { do R(X, Y); }
      aux protocol R(role X, role Y) { m() from X to Y; })");
  const auto calls = [&](TransitionId id) {
    std::vector<std::pair<std::string, int>> chain;
    for (auto call = a.transition(id).span().called_from; call; call = call->span.called_from)
      chain.emplace_back(call->protocol, call->span.line);
    return chain;
  };
  EXPECT_THAT(calls(0), ElementsAre(std::pair("R", 4), std::pair("Q", 2)));
  EXPECT_THAT(calls(1), ElementsAre(std::pair("R", 3)));
}

std::string allowed_tags(const Automaton& automaton, std::string_view kind) {
  std::string tags;
  for (const Transition& t : automaton.transitions()) {
    if (automaton.allows(kind, t.span())) tags += t.interaction->tag;
  }
  return tags;
}

TEST(Allow, AppliesToAStatementOrAProtocol) {
  const Automaton a = automaton_of(R"(
      // pavane: allow whole
      global protocol P(role A, role B) {
        a() from A to B;  // pavane: allow own, second because of a reason
        // pavane: allow block
        choice at A {
          b(s: string{s = "// pavane: allow quoted"}) from A to B;
        } or {  // pavane: allow branch
          c()
            from A to B;  // pavane: allow last
          do Q(A, B);  // pavane: allow call
        }
      }
      aux protocol Q(role A, role B) { d() from A to B; })");
  for (const auto& [kind, tags] : std::map<std::string, std::string>{{"whole", "abcd"},
                                                                     {"own", "a"},
                                                                     {"second", "a"},
                                                                     {"because", ""},
                                                                     {"block", "bcd"},
                                                                     {"quoted", ""},
                                                                     {"branch", "cd"},
                                                                     {"last", "c"},
                                                                     {"call", "d"}})
    EXPECT_EQ(allowed_tags(a, kind), tags) << kind;
}

TEST(Allow, WorksInDot) {
  const Automaton a = automaton_of(R"(// pavane: allow whole
      digraph {
        0 -> 1 [label="A -> B: a"];
        // pavane: allow one
        1 -> 2 [label="A -> B: b"];
      })");
  EXPECT_EQ(allowed_tags(a, "whole"), "ab");
  EXPECT_EQ(allowed_tags(a, "one"), "b");
}

TEST(Execution, AssignsAllParametersAtOnceAndUndoesARefusedStep) {
  const Automaton a = with_body("rec L [i: int = 1, j: int = 2] { m(i: int{i > j}) from A to B; continue L [j, i]; }");
  Execution run(a);
  const auto next = [&](std::vector<Value> payload) {
    return run.take({a.outgoing(run.state())[0], std::move(payload)});
  };
  ASSERT_EQ(next({}), Execution::Outcome::Taken);
  EXPECT_EQ(next({Integer(0)}), Execution::Outcome::AssertionBroken);
  EXPECT_EQ(next({true}), Execution::Outcome::NotOffered);
  EXPECT_EQ(to_string(run.values().at("i")), "1");
  ASSERT_EQ(next({Integer(9)}), Execution::Outcome::Taken);
  ASSERT_EQ(next({}), Execution::Outcome::Taken);
  EXPECT_EQ(to_string(run.values().at("i")) + to_string(run.values().at("j")), "29");
}

TEST(Execution, KeepsAHiddenParameterWithoutShowingHow) {
  const Automaton a = with_body("rec L [x: int = 7, n: int = 0] { m(x: int) from A to B; continue L [n := n + 1]; }");
  Execution run(a);
  while (run.trace().size() < 3) {
    const TransitionId id = a.outgoing(run.state())[0];
    ASSERT_EQ(run.take({id, std::vector<Value>(a.positional_payload(id).size(), Integer(0))}),
              Execution::Outcome::Taken);
  }
  EXPECT_EQ(std::get<MessageEvent>(run.trace()[1]).label, "m");
  EXPECT_EQ(std::get<LoopEvent>(run.trace()[2]).loop, "L");
  EXPECT_EQ(to_string(run.values().at("x")), "7");
}

TEST(VariableUses, AVariableDiesWhereItIsBoundAgain) {
  const Automaton a = with_body("a(x: int) from A to B; b(x: int) from A to B; c(y: int{y > x}) from B to A;");
  VariableUses uses(a);
  EXPECT_FALSE(uses.is_live("x", 1));
  EXPECT_TRUE(uses.is_live("x", 2));
  EXPECT_THAT(uses.feeding(a.label(tagged(a, "c")[0])), ElementsAre("x"));
}

// They are the fuzzer's seeds, so it would stop at the first that does not.
TEST(Readers, KeepTheirPromisesOnEveryCase) {
  std::size_t protocols = 0;
  for (const auto& entry : std::filesystem::directory_iterator(PAVANE_SOURCE_DIR "/tests/cases")) {
    if (!entry.is_regular_file()) continue;
    const LoadedFile loaded = load_file(entry.path().string());
    EXPECT_NO_THROW(promises::check(loaded)) << entry.path();
    protocols += loaded.protocols.size();
  }
  EXPECT_GT(protocols, 100U);
}

}  // namespace
}  // namespace pavane
