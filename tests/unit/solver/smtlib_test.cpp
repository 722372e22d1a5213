#include <gmock/gmock.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>

#include "random_data.hpp"
#include "solver/solver.hpp"

namespace pavane {
namespace {

std::string answer_of(const std::string& program, const std::string& script) {
  const auto path = std::filesystem::temp_directory_path() / ("pavane-" + std::to_string(getpid()) + ".smt2");
  std::ofstream(path) << script;
  FILE* pipe = popen((program + " '" + path.string() + "' 2>&1").c_str(), "r");
  std::string output;
  for (int c = fgetc(pipe); c != EOF; c = fgetc(pipe)) output += static_cast<char>(c);
  pclose(pipe);
  std::filesystem::remove(path);
  return output;
}

const std::array<std::string, 2> kOtherSolvers{"z3 rlimit=150000 smt.mbqi=false",
                                               "cvc5 --strings-exp --rlimit-per=30000"};

// With values for its variables, a formula and its negation are a true and a false statement. The true one may be
// beyond the other solvers, but if they refute it then an axiom or a translation is wrong.
TEST(SmtLib, OtherSolversAgreeWithTheEvaluator) {
  constexpr unsigned kSeeds = 51;
  unsigned refuted = 0;
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    RandomData random(seed);
    const Term formula = random.formula(1);
    Valuation values = random.valuation(formula);
    const bool truth = std::get<bool>(random.evaluate_somehow(formula, values).value());
    for (const bool honest : {true, false}) {
      const Term claim = substitute(truth == honest ? formula : negate(formula), values);
      const std::string script = to_smtlib({"", {values.calls.formula(), claim}, Satisfiability::Unknown});
      const std::string answer = answer_of(kOtherSolvers.at(seed % 2), script);
      ASSERT_THAT(answer, testing::AnyOf("unknown\n", honest ? "sat\n" : "unsat\n")) << to_string(claim) << "\n"
                                                                                     << script;
      refuted += answer == "unsat\n" ? 1 : 0;
    }
  }
  EXPECT_GT(refuted, kSeeds * 8 / 10);
}

TEST(SmtLib, CharactersBeyondItsAlphabetKeepTheirOrder) {
  const auto text = [](const char* characters) { return Term::constant(std::string(characters), Sort::String); };
  const Term between = Term::variable({"s", Sort::String});
  const auto inside = [&](const char* low, const char* high) {
    return conjoin({Term::make(Op::Less, {text(low), between}), Term::make(Op::Less, {between, text(high)}),
                    equal(Term::make(Op::Length, {between}), Term::integer(1)),
                    negate(equal(between, text("\U0002FFFF")))});
  };
  const std::string apart = to_smtlib({"", {inside("\U000E0001", "\U000E0100")}, Satisfiability::Sat});
  const std::string adjacent = to_smtlib({"", {inside("\U000E0001", "\U000E0002")}, Satisfiability::Unsat});
  EXPECT_THAT(apart, testing::Not(testing::ContainsRegex("u\\{[3-9a-f][0-9a-f]{4}|u\\{1[0-9a-f]{5}")));
  EXPECT_EQ(answer_of(kOtherSolvers[1], apart), "sat\n");
  EXPECT_EQ(answer_of(kOtherSolvers[1], adjacent), "unsat\n");
}

}  // namespace
}  // namespace pavane
