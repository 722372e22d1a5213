#include <gtest/gtest.h>

#include <cstdlib>

#include "logic/simplify.hpp"
#include "random_data.hpp"
#include "solver/data/refinement.hpp"

namespace pavane {
namespace {

// PAVANE_SEEDS=20 makes each test twenty times as long.
unsigned seeds(unsigned usual) {
  const char* times = std::getenv("PAVANE_SEEDS");  // NOLINT(concurrency-mt-unsafe)
  return times != nullptr ? usual * static_cast<unsigned>(std::stoul(times)) : usual;
}

class Unknowns {
 public:
  bool note(const RandomData& random, const Answer& answer, const Term& formula) {
    const bool unknown = answer.status == Satisfiability::Unknown;
    auto& [open, all] = counts_[random.theme.name()];
    open += unknown ? 1 : 0;
    ++all;
    if (unknown && seeds(1) > 1) std::cout << answer.reason << ": " << to_string(formula) << "\n";
    return unknown;
  }

  // Strings have a ceiling of their own. Those that are ordered or searched after joining go to Z3's own theory, which
  // often gives up, and counts no work, so that only the clock stops it.
  void expect_share_below(double ceiling) const {
    constexpr double kCeilingForStrings = 0.5;
    double open = 0;
    double all = 0;
    for (const auto& [sort, count] : counts_) {
      if (seeds(1) > 1) std::cout << sort << ": " << count.first << " unknown of " << count.second << "\n";
      if (sort == "string") {
        EXPECT_LT(count.first, kCeilingForStrings * count.second);
        continue;
      }
      open += count.first;
      all += count.second;
    }
    EXPECT_LT(open / all, ceiling);
  }

 private:
  std::map<std::string, std::pair<int, int>> counts_;
};

// The values are given by equations that nothing substitutes, so Z3 has to work the term out from the encoding.
TEST(DataSolver, AgreesWithTheEvaluatorOnGivenValues) {
  Solver solver;
  Unknowns unknowns;
  for (unsigned seed = 0; seed < seeds(200); ++seed) {
    RandomData random(seed);
    const Term formula = random.formula(1);
    Valuation values = random.valuation(formula);
    const bool expected = std::get<bool>(random.evaluate_somehow(formula, values).value());
    std::vector<Term> given{values.calls.formula()};
    for (const Variable& variable : free_variables(formula))
      given.push_back(equal(Term::variable(variable), Term::constant(values.at(variable.name), variable.sort)));
    for (const bool truth : {true, false}) {
      const Term question = conjoin({simplify(conjoin(given)), simplify(truth ? formula : negate(formula))});
      const Answer answer = check_by_refinement(question, solver);
      ASSERT_TRUE(unknowns.note(random, answer, question) || answer.sat() == (truth == expected))
          << seed << ": " << to_string(question);
    }
  }
  unknowns.expect_share_below(0.02);
}

TEST(DataSolver, ModelsSatisfyAndConflictsHaveNoSmallSolution) {
  Solver solver;
  Unknowns unknowns;
  for (unsigned seed = 0; seed < seeds(200); ++seed) {
    RandomData random(seed);
    const Term formula = conjoin({random.formula(1), random.formula(1), random.formula(0), random.formula(0)});
    const Answer answer = solver.check(formula);
    if (unknowns.note(random, answer, formula)) continue;
    ASSERT_TRUE(answer.unsat() || holds(formula, answer.model.value()) == true) << seed << ": " << to_string(formula);
    for (int i = 0; answer.unsat() && i < 100; ++i) {
      Valuation values = random.valuation(formula);
      ASSERT_EQ(random.evaluate_somehow(formula, values), Value(false)) << seed << ": " << to_string(formula);
    }
  }
  unknowns.expect_share_below(0.02);
}

// This is the shape of "no branch is open". A value that is found by trying refutes the quantifier.
TEST(DataSolver, NoPayloadIsOverlooked) {
  Solver solver;
  Unknowns unknowns;
  for (unsigned seed = 0; seed < seeds(150); ++seed) {
    RandomData random(seed, false);
    const Sort sort = random.theme.is_collection() && random.pick(0, 1) == 0 ? random.theme.element() : random.theme;
    const Variable payload = RandomData::variable(sort, 0).as_variable();
    const Term guard = conjoin({random.formula(0), random.formula(0)});
    const Term stuck = negate(exists({payload}, guard));
    const Answer answer = solver.check(stuck);
    if (unknowns.note(random, answer, stuck)) continue;
    for (int i = 0; i < (answer.sat() ? 60 : 4); ++i) {
      Valuation values = answer.sat() ? answer.model.value() : random.valuation(guard);
      values[payload.name] = random.value(sort);
      ASSERT_TRUE(answer.unsat() || holds(guard, values) == false) << seed << ": " << to_string(stuck);
      values.erase(payload.name);
      ASSERT_TRUE(answer.sat() || !solver.check(substitute(guard, values)).unsat()) << seed << ": " << to_string(stuck);
    }
  }
  unknowns.expect_share_below(0.08);
}

}  // namespace
}  // namespace pavane
