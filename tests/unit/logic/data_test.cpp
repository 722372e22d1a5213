#include <gtest/gtest.h>

#include <regex>
#include <set>

#include "logic/guess.hpp"
#include "logic/language.hpp"
#include "logic/simplify.hpp"
#include "random_data.hpp"

namespace pavane {
namespace {

Term text(const char* characters) { return Term::constant(std::string(characters), Sort::String); }
Term ints(Op op, std::initializer_list<int> numbers) {
  std::vector<Term> items;
  for (const int n : numbers) items.push_back(Term::integer(n));
  return Term::make(op, std::move(items));
}
std::string shown(const Term& term) { return to_string(term) + " is " + to_string(evaluate(term, {}).value()); }
std::shared_ptr<const Pattern> pattern(const std::string& source) { return std::get<0>(Pattern::parse(source)); }

TEST(Data, OperatorsMeanWhatTheManualSays) {
  const Term map = ints(Op::Map, {2, 20, 1, 10, 2, 21});
  const Term list = ints(Op::List, {5, 5, 7});
  const Variable x{"x", Sort::Int};
  EXPECT_EQ(shown(map), "{2: 20, 1: 10, 2: 21} is {1: 10, 2: 21}");
  EXPECT_EQ(shown(Term::make(Op::Subtract, {map, ints(Op::Set, {2})})), "{2: 20, 1: 10, 2: 21} - {2} is {1: 10}");
  EXPECT_EQ(shown(Term::make(Op::Index, {list, Term::integer(3)})), "[5, 5, 7][3] is 0");
  EXPECT_EQ(shown(Term::make(Op::Store, {list, Term::integer(1), Term::integer(6)})), "[5, 5, 7][1 := 6] is [5, 6, 7]");
  EXPECT_EQ(shown(count_over(x, list, equal(Term::variable(x), Term::integer(5)))),
            "count(x in [5, 5, 7] . x = 5) is 2");
  EXPECT_EQ(shown(negate(Term::make(Op::In, {Term::integer(4), ints(Op::Range, {1, 3})}))), "4 not in 1..3 is true");
  EXPECT_EQ(shown(ints(Op::BitAnd, {-3, 15})), "(-3) & 15 is 13");
  EXPECT_EQ(shown(ints(Op::Power, {-2, 3})), "(-2) ** 3 is -8");
  EXPECT_EQ(shown(Term::make(Op::Ceil, {Term::constant(Rational(-3, 2), Sort::Real)})), "ceil(-1.5) is -1");
  EXPECT_EQ(shown(Term::make(Op::Less, {text("\uFFFD"), text("😀")})), "\"\uFFFD\" < \"😀\" is true");
  const Term green = Term::constant(EnumValue{RandomData::kLight, 2}, RandomData::kLight);
  const Term money = Term::record(RandomData::kMoney, {Term::named_constant("FEE", Term::integer(5)), green});
  EXPECT_EQ(shown(Term::call(RandomData::functions()[0], {Term::field(money, 0)})),
            "fee(Money { amount: FEE, light: Light.green }.amount) is 10");
  EXPECT_FALSE(evaluate(Term::make(Op::Power, {Term::integer(2), Term::integer(1'000'000'000)}), {}));
}

TEST(Data, ACountOfNoneOrAllNeedsNoArithmetic) {
  std::vector<Term> ones;
  for (const char* name : {"a", "b", "c"})
    ones.push_back(conditional(Term::variable({name, Sort::Bool}), Term::integer(1), Term::integer(0)));
  const Term count = Term::make(Op::Add, ones);
  EXPECT_EQ(simplify(equal(count, Term::integer(0))).op(), Op::And);
  for (const Op op : {Op::Equal, Op::NotEqual, Op::Less, Op::LessEqual, Op::Greater, Op::GreaterEqual}) {
    for (int bound = -1; bound <= 4; ++bound) {
      const Term test = Term::make(op, {count, Term::integer(bound)});
      for (unsigned bits = 0; bits < 8; ++bits) {
        const Valuation values{{"a", (bits & 1U) != 0}, {"b", (bits & 2U) != 0}, {"c", (bits & 4U) != 0}};
        EXPECT_EQ(holds(simplify(test), values), holds(test, values)) << to_string(test);
      }
    }
  }
}

TEST(Data, NumberedValuesDifferAndCoverAFiniteSort) {
  for (const Sort& sort : RandomData::kSorts) {
    std::set<Value> values;
    for (std::size_t n = 0; n < 40; ++n) {
      if (const auto value = nth_value(sort, n)) values.insert(has_sort(*value, sort) ? *value : UnitValue{});
    }
    EXPECT_EQ(values.size(), std::min<std::size_t>(40, sort.cardinality().value_or(40))) << sort.name();
  }
  EXPECT_EQ(Sort::map(RandomData::kLight, Sort::Bool).cardinality(), 27);
}

TEST(Data, SimplifyingKeepsTheValue) {
  std::set<Op> met;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    RandomData random(seed);
    const Term term = seed % 3 == 0 ? random.term(random.theme, 3) : random.formula(2);
    has_subterm(term, [&](const Term& part) { return met.insert(part.op()), false; });
    const Term simple = simplify(term);
    for (int i = 0; i < 4; ++i) {
      Valuation values = random.valuation(term);
      const Value expected = random.evaluate_somehow(term, values).value();
      // Without a solver, a quantifier that has lost the shape of a loop may be beyond the evaluator.
      const auto found = random.evaluate_somehow(simple, values);
      ASSERT_TRUE(found ? found == expected : simple.has_quantifier())
          << to_string(term) << "\nbecame " << to_string(simple);
    }
  }
  EXPECT_EQ(met.size(), 50);
}

TEST(Data, GuessesAreRightAndCompleteListsMissNothing) {
  for (unsigned seed = 0; seed < 800; ++seed) {
    RandomData random(seed, false);
    const Term formula = simplify(conjoin({random.formula(1), random.formula(0)}));
    const Guess guess = guess_solution(formula);
    ASSERT_TRUE(!guess.model || holds(formula, *guess.model) != false) << to_string(formula);
    const Variable variable = RandomData::variable(random.theme, 0).as_variable();
    const ValueChoices choices = likely_values(variable, formula, 8);
    for (int i = 0; i < 10 && (guess.impossible || choices.complete); ++i) {
      const Valuation values = random.valuation(formula);
      if (holds(formula, values) != true) continue;
      ASSERT_FALSE(guess.impossible) << to_string(formula);
      ASSERT_TRUE(!values.contains(variable.name) || std::ranges::count(choices.values, values.at(variable.name)) > 0)
          << to_string(formula);
    }
  }
}

std::string random_pattern(RandomData& random, int depth) {
  const auto part = [&] { return random_pattern(random, depth - 1); };
  if (depth == 0) return random.one_of(std::array{"a", "b", ".", "[ab]", "[^a]", "\\d", "\\W", "[0-b]", "\\."});
  const int choice = random.pick(0, 3);
  if (choice == 0) return "(" + part() + "|" + part() + ")";
  if (choice == 1) return "(" + part() + ")" + random.one_of(std::array{"*", "+", "?", "{2}", "{0,2}", "{2,}", "{0}"});
  return part() + part();
}

TEST(Pattern, AgreesWithTheStandardLibraryAndKnowsItsLengths) {
  std::vector<std::string> words{""};
  for (std::size_t i = 0; words[i].size() < 3; ++i) {
    for (const char c : {'a', 'b', '1', '.', '\n'}) words.push_back(words[i] + c);
  }
  for (unsigned seed = 0; seed < 120; ++seed) {
    RandomData random(seed);
    const std::string source = random_pattern(random, 2);
    const std::regex reference(source);
    const auto ours = pattern(source);
    const Language language = Language::of({{ours}}).value();
    for (const std::string& word : words) {
      ASSERT_EQ(ours->matches(word), std::regex_match(word, reference)) << source << " on " << word;
      ASSERT_TRUE(!ours->matches(word) || language.has_length(word.size())) << source << " on " << word;
    }
    for (std::size_t length = 0; length < 9; ++length) {
      const bool found = language.offer_words(length, [&](const std::string& word) { return ours->matches(word); });
      ASSERT_EQ(holds(language.lengths(Term::integer(length)), {}), found) << source << " at " << length;
    }
  }
}

TEST(Pattern, NeverBacktracks) { EXPECT_FALSE(pattern("(a*)*(a|aa)+b")->matches(std::string(20'000, 'a'))); }

TEST(Pattern, SaysWhereItIsWrong) {
  const std::vector<std::pair<std::string, std::size_t>> faults{{"ab(c", 2},
                                                                {"a)", 1},
                                                                {"é[a", 1},
                                                                {"*a", 0},
                                                                {"a**", 2},
                                                                {"a{3,2}", 1},
                                                                {"a{", 1},
                                                                {"[z-a]", 1},
                                                                {"(a)\\1", 3},
                                                                {"(?=a)", 0},
                                                                {"a\\", 1},
                                                                {"a^b", 1},
                                                                {"\\uD800", 0},
                                                                {"(a{900}){900}", 0},
                                                                {"a{99999999999999999999}", 2},
                                                                {std::string(200, '('), 101}};
  for (const auto& [source, offset] : faults)
    EXPECT_EQ(std::get<PatternError>(Pattern::parse(source)).offset, offset) << source;
  EXPECT_TRUE(pattern("^[\\w.-]+\\u{1F600}$")->matches("a-b😀"));
}

}  // namespace
}  // namespace pavane
