#include "projection/label_equivalence.hpp"

#include <gmock/gmock.h>

#include "random_terms.hpp"
#include "syntax/fragments.hpp"

namespace pavane {
namespace {

using Outcome = LabelComparison::Outcome;

Label label(const std::string& text, const Sort& free_names = Sort::Int) {
  const auto read = read_label(text, {{}, free_names});
  EXPECT_TRUE(read.value) << text;
  const WrittenLabel written = read.value.value_or(WrittenLabel{});
  return {written.sender, written.receiver, written.tag, written.payload, written.assertion};
}

class Labels : public testing::Test {
 protected:
  LabelComparison compare(const std::string& left, const std::string& right, const Renaming& matched = {}) {
    return labels.compare(label("A -> B: m" + left), label("A -> B: m" + right), matched);
  }

  Solver solver;
  LabelEquivalence labels{solver};
};

TEST_F(Labels, PayloadsArePairedByPosition) {
  const LabelComparison swapped = compare("(x: int, y: int{x < y})", "(y: int, x: int{not (x <= y)})");
  EXPECT_TRUE(swapped.equivalent());
  EXPECT_EQ(swapped.renaming, (Renaming{{"x", "y"}, {"y", "x"}}));
  EXPECT_EQ(compare("(x: int, y: int{x < y})", "(y: int, x: int{x < y})").outcome, Outcome::NotEquivalent);
}

TEST_F(Labels, RolesTagAndSortsMustAgree) {
  const Label left = label("A -> B: m(x: int)");
  EXPECT_EQ(labels.compare(left, label("C -> B: m(x: int)")).reason, "the senders differ: A and C");
  EXPECT_EQ(labels.compare(left, label("A -> C: m(x: int)")).reason, "the receivers differ: B and C");
  EXPECT_EQ(labels.compare(left, label("A -> B: n(x: int)")).reason, "the tags differ: m and n");
  EXPECT_EQ(compare("(x: int)", "(x: real)").reason, "the payload sorts differ: (int) and (real)");
  EXPECT_EQ(compare("(x: int)", "(x: int, y: int)").outcome, Outcome::NotEquivalent);
}

TEST_F(Labels, TheSortDecidesWhatIsEquivalent) {
  EXPECT_TRUE(compare("(x: int{x > 1})", "(y: int{y >= 2})").equivalent());
  EXPECT_EQ(compare("(x: real{x > 1})", "(y: real{y >= 2})").outcome, Outcome::NotEquivalent);
  EXPECT_TRUE(compare("(s: string{len(s) = 0})", R"((t: string{t = ""}))").equivalent());
  EXPECT_TRUE(compare("(x: int{x % 2 = 0})", "(k: int{exists x: int . k = 2 * x})").equivalent());
}

TEST_F(Labels, OnlyMatchedVariablesAreRenamed) {
  EXPECT_EQ(compare("(z: int{z = x})", "(z: int{z = y})").outcome, Outcome::NotEquivalent);
  EXPECT_TRUE(compare("(z: int{z = x})", "(z: int{z = y})", {{"x", "y"}}).equivalent());
  // The left x is the right y, so the right x is something else.
  EXPECT_EQ(compare("(z: int{z = x})", "(z: int{z = x})", {{"x", "y"}}).outcome, Outcome::NotEquivalent);
}

TEST_F(Labels, RenamingCapturesNothing) {
  EXPECT_EQ(compare("(x: int{x > y})", "(y: int{y > x})").outcome, Outcome::NotEquivalent);
  EXPECT_TRUE(
      compare("(z: int{z = 2 * k})", "(z: int{exists k: int . k = y && z = 2 * k})", {{"k", "y"}}).equivalent());
}

TEST_F(Labels, ANameWithTwoSortsIsNotOneValue) {
  EXPECT_EQ(labels.compare(label("A -> B: m { v > 0 }"), label("A -> B: m { v > 0 }", Sort::Real)).reason,
            "v has a different sort in each label");
}

TEST_F(Labels, TheSeparationUsesTheLeftNames) {
  const auto separation = compare("(x: int{x >= a && a = 7})", "(y: int{y > b && b = 7})", {{"a", "b"}}).separation;
  ASSERT_TRUE(separation);
  EXPECT_TRUE(separation->left_accepts);
  EXPECT_EQ(separation->payload.at(0).name, "x");
  EXPECT_EQ(separation->payload.at(0).value, Value(Integer(7)));
  EXPECT_EQ(separation->context, (Valuation{{"a", Integer(7)}}));
}

TEST_F(Labels, SyntaxAndTheCacheSpareTheSolver) {
  EXPECT_TRUE(compare("(x: int{x > 1 && x < n})", "(y: int{y >= 2 && n > y})").equivalent());
  EXPECT_EQ(solver.statistics().queries, 0);
  EXPECT_TRUE(compare("(x: int{x * x > 0})", "(y: int{y <> 0})").equivalent());
  const std::size_t asked = solver.statistics().queries;
  EXPECT_GT(asked, 0);
  EXPECT_TRUE(compare("(u: int{u * u > 0})", "(v: int{v <> 0})").equivalent());
  EXPECT_EQ(solver.statistics().queries, asked);
}

TEST_F(Labels, AnUnknownIsNotRemembered) {
  solver.deadline().cancel();
  EXPECT_EQ(compare("(x: int{x * x > 0})", "(y: int{y <> 0})").outcome, Outcome::Unknown);
  solver.set_deadline({});
  EXPECT_TRUE(compare("(x: int{x * x > 0})", "(y: int{y <> 0})").equivalent());
}

// The right label calls its payload w. Evaluation, which knows nothing of renaming, judges each answer.
TEST_F(Labels, AgreeWithEvaluation) {
  const Substitution x_to_w{{"x", RandomTerms::named("w", Sort::Int)}};
  std::map<Outcome, int> counts;
  for (unsigned seed = 0; seed < 300; ++seed) {
    RandomTerms random(seed, true);
    const Term left = random.formula(2);
    const Term right = disjoin({conjoin({left, random.formula(1)}), conjoin({left, random.formula(1)})});
    SCOPED_TRACE(to_string(left) + " ~ " + to_string(right));
    const LabelComparison result = labels.compare({"A", "B", "m", {{"x", Sort::Int}}, left},
                                                  {"A", "B", "m", {{"w", Sort::Int}}, substitute(right, x_to_w)});
    ++counts[result.outcome];
    for (int i = 0; result.equivalent() && i < 50; ++i) {
      const Valuation values = random.valuation();
      ASSERT_EQ(holds(left, values), holds(right, values));
    }
    if (result.equivalent()) continue;
    ASSERT_TRUE(result.separation);
    Valuation values = result.separation->context;
    values["x"] = result.separation->payload.at(0).value;
    ASSERT_EQ(holds(left, values), result.separation->left_accepts);
    ASSERT_EQ(holds(right, values), !result.separation->left_accepts);
  }
  EXPECT_GT(counts[Outcome::Equivalent], 30);
  EXPECT_GT(counts[Outcome::NotEquivalent], 30);
}

}  // namespace
}  // namespace pavane
