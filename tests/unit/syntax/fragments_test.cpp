#include "syntax/fragments.hpp"

#include <gmock/gmock.h>

#include "logic/simplify.hpp"
#include "random_terms.hpp"

namespace pavane {
namespace {

using testing::HasSubstr;

const FragmentScope kScope{{{"x", Sort::Int},
                            {"y", Sort::Int},
                            {"z", Sort::Int},
                            {"r", Sort::Real},
                            {"b", Sort::Bool},
                            {"c", Sort::Bool},
                            {"s", Sort::String},
                            {"t", Sort::String}}};

Term read(const std::string& text) {
  const auto fragment = read_term(text, kScope);
  EXPECT_TRUE(fragment.value) << text << ": " << fragment.diagnostics.front().message;
  return fragment.value.value_or(Term());
}

bool warns(const std::string& text) {
  const auto fragment = read_term(text, kScope);
  EXPECT_TRUE(fragment.value) << text;
  return !fragment.diagnostics.empty();
}

void expect_reads_back(const Term& term, RandomTerms& random) {
  const std::string text = to_string(term);
  const auto fragment = term.sort().kind == Sort::Bool ? read_assertion(text, kScope) : read_term(text, kScope);
  ASSERT_TRUE(fragment.diagnostics.empty()) << text << ": " << fragment.diagnostics.front().message;
  for (int i = 0; i < 4; ++i) {
    const Valuation values = random.valuation();
    EXPECT_EQ(holds(Term::make(Op::Equal, {term, *fragment.value}), values), true) << text;
  }
}

TEST(Fragments, PrintedTermsReadBackWithTheSameMeaningAndNoWarning) {
  RandomTerms random(7);
  for (int i = 0; i < 600; ++i) {
    for (const Term& term : {random.formula(3), random.integer(3), random.real(3)}) {
      expect_reads_back(term, random);
      expect_reads_back(simplify(term), random);
    }
  }
}

TEST(Fragments, QuantifiersAndStringsReadBackUnchanged) {
  for (const char* text :
       {"exists v: int . x = 2 * v && b", "(forall v: real . v > r) || b", "b && (exists k: a.Key . k = k)",
        "not (exists v: int . forall w: int . v <= w)", R"(s = "a\"b\\c\n\u0001é")"}) {
    EXPECT_EQ(to_string(read(text)), text);
  }
}

TEST(Fragments, APowerOfAPowerReadsBack) { EXPECT_EQ(read(to_string(read("(2 ** 3) ** 2"))), Term::integer(64)); }

TEST(Fragments, PrecedenceIsTheUsualOne) {
  for (const auto& [text, meaning] : std::vector<std::pair<std::string, std::string>>{
           {"b || c && b", "b || (c && b)"},
           {"b => c => b", "b => (c => b)"},
           {"not x < y && b", "(not (x < y)) && b"},
           {"!b || c", "(not b) || c"},
           {"x - y - z", "(x - y) - z"},
           {"x + y * z % 2", "x + ((y * z) % 2)"},
           {"-x + y", "(-x) + y"},
           {"b = x < y", "b = (x < y)"},
           {"0 <= x < y", "0 <= x && x < y"},
           {"x == y", "x = y"},
           {"x != y", "x <> y"},
           {"x ≤ y ∧ ¬b", "x <= y && not b"},
           {"b && exists v: int . v > x || c", "b && (exists v: int . (v > x || c))"}}) {
    EXPECT_EQ(read(text), read(meaning)) << text;
  }
}

TEST(Fragments, WarnsOnlyWhereNuscrWouldReadAnotherMeaning) {
  for (const char* text : {"b || c && b", "not b && c", "-x + y", "-1 + x", "x = (-7 / 2)"})
    EXPECT_TRUE(warns(text)) << text;
  for (const char* text : {"b && c || b", "b || (c && b)", "not x < y", "(not b) && c", "-x * y", "-1 < x", "y + -x"}) {
    EXPECT_FALSE(warns(text)) << text;
  }
}

TEST(Fragments, NumbersAreExactAndDecimal) {
  EXPECT_EQ(read("010"), Term::integer(10));
  EXPECT_EQ(read("-0.08"), Term::constant(Rational(-2, 25), Sort::Real));
  EXPECT_EQ(to_string(read("123456789012345678901234567890")), "123456789012345678901234567890");
}

TEST(Fragments, AnErrorHasItsColumnAndASuggestion) {
  const auto fragment = read_assertion("\"é\" = s && cuont > 0", {{{"s", Sort::String}, {"count", Sort::Int}}});
  ASSERT_EQ(fragment.diagnostics.size(), 1);
  EXPECT_FALSE(fragment.value);
  EXPECT_EQ(fragment.diagnostics[0].span.column, 12);
  EXPECT_EQ(fragment.diagnostics[0].span.end_column, 17);
  EXPECT_THAT(fragment.diagnostics[0].hint, HasSubstr("'count'"));
}

TEST(Fragments, IllSortedTermsAreRefused) {
  for (const char* text :
       {"x + b", "s < x", "r % 2", "len(x)", "not x", "x = s", "b && x", "exists v: int . v", "x = y = z"}) {
    EXPECT_FALSE(read_term(text, kScope).value) << text;
  }
  EXPECT_FALSE(read_assertion("x + 1", kScope).value);
}

TEST(Fragments, ReadsDeclarationsAndLabels) {
  const Declaration declared = read_declaration("n: (v: Integer{v > x}), string", kScope).value.value();
  EXPECT_EQ(declared.variables, (std::vector<Variable>{{"n", Sort::Int}, {"_2", Sort::String}}));
  EXPECT_EQ(to_string(declared.assertion), "n > x");

  const WrittenLabel label =
      read_label("A -> B: m(s: int{s > 1}) { s < free }", {kScope.variables, Sort::Int}).value.value();
  EXPECT_EQ(label.sender + label.receiver + label.tag, "ABm");
  EXPECT_EQ(to_string(label.assertion), "s > 1 && s < free");
  EXPECT_FALSE(read_label("continue r [0]", kScope).value);
}

TEST(Fragments, AnAliasIsNotCapturedByAQuantifier) {
  const Term assertion = read_declaration("n: (v: int{exists n: int . v = n + 1})", {}).value.value().assertion;
  EXPECT_EQ(free_variables(assertion), (std::vector<Variable>{{"n", Sort::Int}}));
}

}  // namespace
}  // namespace pavane
