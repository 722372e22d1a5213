#include "solver/solver.hpp"

#include <gmock/gmock.h>

#include "logic/simplify.hpp"
#include "random_terms.hpp"
#include "solver/z3_backend.hpp"

namespace pavane {
namespace {

TEST(Solver, ModelsSatisfyAndConflictsHaveNoSmallSolution) {
  Solver solver;
  for (unsigned seed = 0; seed < 600; ++seed) {
    RandomTerms random(seed, true);
    const Term formula = conjoin({random.formula(2), random.formula(2), random.formula(1)});
    const Answer answer = solver.check(formula);
    ASSERT_NE(answer.status, Satisfiability::Unknown) << to_string(formula);
    ASSERT_TRUE(answer.unsat() || holds(formula, answer.model.value()) == true) << to_string(formula);
    for (int i = 0; answer.unsat() && i < 50; ++i)
      ASSERT_EQ(holds(formula, random.valuation()), false) << to_string(formula);
  }
}

// With the other variables fixed, a plain query says whether the quantified one has a value.
TEST(Solver, EliminationAgreesWithPlainQueries) {
  Solver solver;
  const std::vector<Variable> bound{
      {"x", Sort::Int}, {"y", Sort::Int}, {"r", Sort::Real}, {"s", Sort::String}, {"b", Sort::Bool}};
  int eliminated = 0;
  for (unsigned seed = 0; seed < 600; ++seed) {
    RandomTerms random(seed, true);
    const Term body = conjoin({random.formula(2), random.formula(1), random.formula(0)});
    const Variable& variable = bound[seed % bound.size()];
    const Term result = solver.eliminate_quantifiers(exists({variable}, body));
    if (result.has_quantifier()) continue;
    ++eliminated;
    for (int i = 0; i < 6; ++i) {
      Valuation values = random.valuation();
      values.erase(variable.name);
      ASSERT_EQ(holds(result, values), solver.z3().check(substitute(body, values), {}).sat())
          << "exists " << variable.name << " . " << to_string(body) << "\nbecame " << to_string(result);
    }
  }
  EXPECT_GT(eliminated, 570);
}

// x is bounded, so trying each of its values says whether it has one.
TEST(Solver, EliminationUnderRemaindersAgreesWithEnumeration) {
  constexpr int kWidest = 12;
  Solver solver;
  const Term x = RandomTerms::named("x", Sort::Int);
  int eliminated = 0;
  for (unsigned seed = 0; seed < 150; ++seed) {
    RandomTerms random(seed, true);
    const auto divided = [&](const Term& term) {
      const Term shifted = Term::make(Op::Add, {term, Term::integer(random.pick(0, 2))});
      return Term::make(random.pick(0, 2) == 0 ? Op::Divide : Op::Modulo, {shifted, Term::integer(random.pick(2, 4))});
    };
    const Term body = conjoin({Term::make(Op::LessEqual, {divided(RandomTerms::named("z", Sort::Int)), x}),
                               Term::make(Op::LessEqual, {x, Term::integer(random.pick(0, kWidest))}),
                               equal(RandomTerms::named("y", Sort::Int), divided(x))});
    const Term result = solver.eliminate_quantifiers(exists({x.as_variable()}, body));
    eliminated += result.has_quantifier() ? 0 : 1;
    for (int i = 0; i < 30 && !result.has_quantifier(); ++i) {
      Valuation values = random.valuation();
      bool has_value = false;
      for (int value = -kWidest; value <= kWidest; ++value) {
        values["x"] = Integer(value);
        has_value = has_value || holds(body, values) == true;
      }
      ASSERT_EQ(holds(result, values), has_value) << to_string(body) << "\nbecame " << to_string(result);
    }
  }
  EXPECT_GT(eliminated, 140);
}

TEST(Solver, ConflictKeepsOnlyWhatIsNeeded) {
  const Term x = RandomTerms::named("x", Sort::Int);
  std::vector<Term> parts;
  parts.reserve(21);
  for (int i = 0; i < 20; ++i) parts.push_back(Term::make(Op::NotEqual, {x, Term::integer(i)}));
  parts.push_back(equal(x, Term::integer(7)));
  EXPECT_THAT(Solver().conflict(parts), testing::ElementsAre(7, 20));
}

TEST(Solver, AnIrrationalSolutionHasNoModel) {
  const Term r = RandomTerms::named("r", Sort::Real);
  const Answer answer = Solver().check(equal(Term::make(Op::Multiply, {r, r}), Term::integer(2)));
  EXPECT_TRUE(answer.sat());
  EXPECT_FALSE(answer.model);
}

TEST(Solver, SaysWhyItStoppedAndThenRecovers) {
  const Term x = RandomTerms::named("x", Sort::Int);
  const Term square = equal(Term::make(Op::Multiply, {x, x}), Term::integer(49));
  Solver solver;
  solver.deadline().cancel();
  EXPECT_EQ(solver.check(square).reason, "the check was cancelled");
  solver.set_deadline({});
  EXPECT_TRUE(solver.check(square).sat());
}

}  // namespace
}  // namespace pavane
