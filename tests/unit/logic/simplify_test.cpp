#include "logic/simplify.hpp"

#include <gtest/gtest.h>

#include "logic/guess.hpp"
#include "random_terms.hpp"

namespace pavane {
namespace {

TEST(Evaluate, DividesAsEuclidDidAndByZero) {
  const auto result = [](Op op, int a, int b) {
    return to_string(*evaluate(Term::make(op, {Term::integer(a), Term::integer(b)}), {}));
  };
  EXPECT_EQ(result(Op::Divide, -7, 2), "-4");
  EXPECT_EQ(result(Op::Modulo, -7, 2), "1");
  EXPECT_EQ(result(Op::Divide, -7, -2), "4");
  EXPECT_EQ(result(Op::Modulo, 7, -2), "1");
  EXPECT_EQ(result(Op::Divide, 7, 0), "0");
  EXPECT_EQ(result(Op::Modulo, -7, 0), "-7");
}

TEST(Evaluate, MeasuresStringsInCodePoints) {
  EXPECT_EQ(evaluate(Term::make(Op::Length, {Term::constant(std::string("né😀"), Sort::String)}), {}),
            Value(Integer(3)));
}

TEST(Substitute, DoesNotCapture) {
  const Term x = RandomTerms::named("x", Sort::Int);
  const Term y = RandomTerms::named("y", Sort::Int);
  const Term above = exists({x.as_variable()}, Term::make(Op::Greater, {x, y}));
  EXPECT_EQ(to_string(substitute(above, Substitution{{"y", x}})), "exists x_: int . x_ > x");
}

TEST(Simplify, KeepsTheValueOfRandomFormulas) {
  for (unsigned seed = 0; seed < 3000; ++seed) {
    RandomTerms random(seed);
    const Term formula = random.formula(3);
    const Term simple = simplify(formula);
    for (int i = 0; i < 12; ++i) {
      const Valuation values = random.valuation();
      ASSERT_EQ(holds(formula, values), holds(simple, values))
          << to_string(formula) << "\nbecame " << to_string(simple);
    }
  }
}

TEST(Guess, FindsOnlyRealSolutionsAndRealConflicts) {
  int settled = 0;
  for (unsigned seed = 0; seed < 2000; ++seed) {
    RandomTerms random(seed);
    const Term formula = random.formula(2);
    Guess guess = guess_solution(simplify(formula));
    // A variable that simplifying took away may have any value.
    if (guess.model) guess.model->merge(random.valuation());
    ASSERT_TRUE(!guess.model || holds(formula, *guess.model) == true) << to_string(formula);
    for (int i = 0; guess.impossible && i < 50; ++i)
      ASSERT_EQ(holds(formula, random.valuation()), false) << to_string(formula);
    settled += guess.model || guess.impossible ? 1 : 0;
  }
  EXPECT_GT(settled, 1000);
}

}  // namespace
}  // namespace pavane
