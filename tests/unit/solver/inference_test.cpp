// The mathematics under the engine, against brute force on small numbers.
#include <gtest/gtest.h>

#include <random>

#include "logic/simplify.hpp"
#include "solver/engine/counting.hpp"
#include "solver/engine/inference/equations.hpp"
#include "solver/engine/inference/polyhedron.hpp"
#include "solver/products.hpp"

namespace pavane {
namespace {

using polyhedra::Polyhedron;
using polyhedra::Row;

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}
  long operator()(long low, long high) {
    return low + static_cast<long>(random_() % static_cast<unsigned long>(high - low + 1));
  }

 private:
  std::mt19937 random_;
};

Term int_named(const char* name) { return Term::variable({name, Sort::Int}); }
Term sum_of(const Term& a, const Term& b) { return Term::make(Op::Add, {a, b}); }
Term product_of(const Term& a, const Term& b) { return Term::make(Op::Multiply, {a, b}); }

template <class Visit>
void for_each_point(long reach, Visit visit) {
  for (long x = -reach; x <= reach; ++x) {
    for (long y = -reach; y <= reach; ++y) {
      for (long z = -reach; z <= reach; ++z) visit(Row{1, x, y, z});
    }
  }
}

Valuation values_at(const Row& point) {
  return {{"x", Integer(point[1])}, {"y", Integer(point[2])}, {"z", Integer(point[3])}};
}

bool satisfies(const Row& point, const polyhedra::Rows& rows) {
  const auto distance = [&](const Row& row) { return std::inner_product(row.begin(), row.end(), point.begin(), 0L); };
  return std::ranges::all_of(rows.two_way, [&](const Row& row) { return distance(row) == 0; }) &&
         std::ranges::all_of(rows.one_way, [&](const Row& row) { return distance(row) >= 0; });
}

TEST(Polyhedra, ConvertingBothWaysKeepsEveryPoint) {
  Budget budget(SIZE_MAX, {});
  int inhabited = 0;
  for (unsigned seed = 0; seed < 80; ++seed) {
    Dice dice(seed);
    polyhedra::Rows rows;
    for (long count = dice(1, 7); count > 0; --count)
      (dice(0, 7) == 0 ? rows.two_way : rows.one_way).push_back({dice(-2, 6), dice(-3, 3), dice(-3, 3), dice(-1, 1)});
    const auto shape = Polyhedron::everything(4, budget).meet(rows, budget);
    inhabited += shape ? 1 : 0;
    const polyhedra::Rows reduced = shape ? shape->reduced_constraints() : polyhedra::Rows{{}, {{-1, 0, 0, 0}}};
    for_each_point(3, [&](const Row& point) { EXPECT_EQ(satisfies(point, reduced), satisfies(point, rows)) << seed; });
  }
  EXPECT_GT(inhabited, 40);
}

TEST(Polyhedra, AHullIsTightInEveryDirectionAndWideningIncludesIt) {
  Budget budget(SIZE_MAX, {});
  for (unsigned seed = 0; seed < 60; ++seed) {
    Dice dice(seed);
    std::vector<Row> points(static_cast<std::size_t>(dice(2, 9)));
    std::vector<Polyhedron> parts;
    for (Row& point : points) {
      point = {1, dice(-5, 5), dice(-5, 5), dice(-5, 5)};
      parts.push_back(Polyhedron::generated_by({{}, {point}}, 4, budget));
    }
    const Polyhedron hull = Polyhedron::hull(parts, budget);
    for (int turn = 0; turn < 10; ++turn) {
      Row face{0, dice(-4, 4), dice(-4, 4), 1};
      long lowest = LONG_MAX;
      for (const Row& point : points)
        lowest = std::min(lowest, std::inner_product(face.begin(), face.end(), point.begin(), 0L));
      face[0] = -lowest;
      EXPECT_EQ(hull.bound(face), face) << seed;
    }
    parts.pop_back();
    EXPECT_TRUE(Polyhedron::hull(parts, budget).widened(hull, {}, budget).includes(hull)) << seed;
  }
}

TEST(Equations, DescribeExactlyTheLatticeOfTheSamples) {
  for (unsigned seed = 0; seed < 25; ++seed) {
    Dice dice(seed);
    // Triangular, so that membership is plain division.
    const std::array<Row, 3> steps{Row{0, dice(1, 3), dice(-2, 2), dice(-2, 2)}, Row{0, 0, dice(1, 4), dice(-2, 2)},
                                   Row{0, 0, 0, dice(0, 3)}};
    const Row start{1, dice(-2, 2), dice(-2, 2), dice(-2, 2)};
    std::vector<Valuation> samples{values_at(start)};
    Row sample = start;
    for (const Row& step : steps) {
      std::ranges::transform(sample, step, sample.begin(), std::plus());
      samples.push_back(values_at(sample));
    }
    const Term guessed = conjoin(guess_equations({int_named("x"), int_named("y"), int_named("z")}, samples));
    for_each_point(3, [&](const Row& point) {
      Row rest = point;
      for (std::size_t i = 1; i <= 3; ++i) {
        const Row& step = steps.at(i - 1);
        const long times = step[i] == 0 ? 0 : (rest[i] - start[i]) / step[i];
        for (std::size_t j = i; j <= 3; ++j) rest[j] -= times * step[j];
      }
      EXPECT_EQ(holds(guessed, values_at(point)), rest == start) << seed << ": " << to_string(guessed);
    });
  }
}

TEST(Products, NeverRefuteWhatHasASolution) {
  Solver solver;
  const std::array names{int_named("x"), int_named("y"), int_named("z")};
  int refuted = 0;
  for (unsigned seed = 0; seed < 80; ++seed) {
    Dice dice(seed);
    const auto factor = [&] {
      return sum_of(names.at(static_cast<std::size_t>(dice(0, 2))), Term::integer(dice(-1, 1)));
    };
    const auto side = [&] {
      const std::array ops{Op::Multiply, Op::Multiply, Op::Divide, Op::Modulo, Op::Add, Op::Subtract};
      return Term::make(ops.at(static_cast<std::size_t>(dice(0, 5))), {factor(), factor()});
    };
    std::vector<Term> parts;
    parts.reserve(4);
    for (int i = 0; i < 4; ++i)
      parts.push_back(
          Term::make(dice(0, 3) == 0 ? Op::Equal : Op::Less, {side(), dice(0, 1) == 0 ? side() : factor()}));
    if (!check_linearised(conjoin(parts), solver).unsat()) continue;
    ++refuted;
    for_each_point(3, [&](const Row& point) { EXPECT_EQ(holds(conjoin(parts), values_at(point)), false) << seed; });
  }
  EXPECT_GT(refuted, 10);
}

TEST(Products, KeepAnAverageWithinItsLimit) {
  const Term mean = int_named("mean");
  const Term count = int_named("count");
  const Term price = int_named("price");
  const Term limit = int_named("limit");
  const Term next = Term::make(Op::Divide, {sum_of(product_of(mean, count), price), sum_of(count, Term::integer(1))});
  const auto at_most = [](const Term& a, const Term& b) { return Term::make(Op::LessEqual, {a, b}); };
  const Term given = conjoin({at_most(Term::integer(0), count), at_most(mean, limit), negate(at_most(next, limit))});
  Solver solver;
  EXPECT_TRUE(check_linearised(conjoin({given, at_most(price, limit)}), solver).unsat());
  EXPECT_FALSE(check_linearised(given, solver).unsat());
}

TEST(Counting, AllowsOnlyRoundsThatTheCycleDoes) {
  Solver solver;
  const Term x = int_named("x");
  const Term y = int_named("y");
  const Term rounds = int_named("z");
  int allowed = 0;
  for (unsigned seed = 0; seed < 30; ++seed) {
    Dice dice(seed);
    const auto test = [&] {
      const Term left = dice(0, 4) == 0 ? Term::make(Op::Modulo, {x, Term::integer(3)})
                                        : sum_of(x, product_of(Term::integer(dice(-1, 1)), y));
      return Term::make(std::array{Op::Less, Op::Greater, Op::NotEqual}.at(static_cast<std::size_t>(dice(0, 2))),
                        {left, Term::integer(dice(-2, 4))});
    };
    const Term guard = simplify(conjoin({test(), disjoin({test(), test()})}));
    const std::array<long, 2> steps{dice(1, 3), dice(-2, 1)};
    std::vector<Counter> counters{{x, {Bound{steps[0]}, Bound{steps[0]}}}, {y, {Bound{steps[1]}, Bound{steps[1]}}}};
    for (Counter& counter : counters) counter.end = counter.after_rounds(rounds, counter.step.low->value);
    const Term cautious = in_rounds(rounds, counters, guard, Gaps::Avoid).value_or(Term::boolean(false));
    const Term exact = in_rounds(rounds, counters, guard, Gaps::Quantify).value();
    for_each_point(2, [&](const Row& point) {
      bool possible = point[3] > 0;
      for (long round = 0; round < point[3]; ++round)
        possible = possible &&
                   holds(guard, values_at({1, point[1] + round * steps[0], point[2] + round * steps[1], 0})) == true;
      const bool taken = holds(cautious, values_at(point)) == true;
      allowed += taken ? 1 : 0;
      EXPECT_TRUE(possible || !taken) << seed;
      EXPECT_EQ(holds(exact, values_at(point), solver.oracle()), possible) << seed;
    });
  }
  EXPECT_GT(allowed, 100);
}

}  // namespace
}  // namespace pavane
