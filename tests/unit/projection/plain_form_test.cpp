#include "projection/plain_form.hpp"

#include <gmock/gmock.h>

#include "random_terms.hpp"

namespace pavane::projection {
namespace {

// Of the shape `a * ((x + b) / k) + c * x + d  ~  0`, or with a remainder.
Term dividing_comparison(RandomTerms& random) {
  const auto plus = [](const Term& left, const Term& right) { return Term::make(Op::Add, {left, right}); };
  const auto times = [](int factor, const Term& term) {
    return Term::make(Op::Multiply, {Term::integer(factor), term});
  };
  const Term dividend = plus(random.pick(0, 3) > 0 ? RandomTerms::named("x", Sort::Int) : random.integer(2),
                             Term::integer(random.pick(-5, 5)));
  const int divisor = random.pick(-1, 4);
  const Term part = Term::make(random.pick(0, 2) > 0 ? Op::Divide : Op::Modulo, {dividend, Term::integer(divisor)});
  const int factor = random.pick(0, 1) * 2 - 1;
  const Term left =
      random.pick(0, 1) == 0 ? times(factor, part) : plus(times(factor * divisor, part), times(-factor, dividend));
  const Op comparison = random.comparison();
  return Term::make(comparison, {left, random.integer(0)});
}

TEST(PlainForm, RemovingQuotientsKeepsTheMeaning) {
  const auto has_quotient = [](const Term& term) {
    return has_subterm(term, [](const Term& part) { return part.op() == Op::Divide; });
  };
  int removed = 0;
  for (unsigned seed = 0; seed < 2000; ++seed) {
    RandomTerms random(seed, true);
    const Term formula = dividing_comparison(random);
    const Term plain = without_quotients(formula);
    if (has_quotient(formula) && !has_quotient(plain)) ++removed;
    for (int x = -12; x <= 12; ++x) {
      Valuation values = random.valuation();
      values["x"] = Integer(x);
      ASSERT_EQ(holds(plain, values), holds(formula, values)) << to_string(formula) << " became " << to_string(plain);
    }
  }
  EXPECT_GT(removed, 700);
}

}  // namespace
}  // namespace pavane::projection
