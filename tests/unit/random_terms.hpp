#pragma once

#include <random>
#include <vector>

#include "logic/evaluate.hpp"
#include "logic/term.hpp"

namespace pavane {

// Seeded formulas over a few variables of each sort, and small valuations to try them on.
class RandomTerms {
 public:
  explicit RandomTerms(unsigned seed, bool linear = false) : random_(seed), linear_(linear) {}

  int pick(int low, int high) { return low + static_cast<int>(random_() % static_cast<unsigned>(high - low + 1)); }

  static Term named(const char* name, const Sort& sort) { return Term::variable({name, sort}); }

  Term text() {
    const int choice = pick(0, 4);
    return choice < 2 ? named(choice == 0 ? "s" : "t", Sort::String)
                      : Term::constant(std::string(choice - 2, 'a'), Sort::String);
  }

  Term integer(int depth) {
    switch (pick(0, depth > 0 ? 11 : 4)) {
      case 0:
        return named("x", Sort::Int);
      case 1:
        return named("y", Sort::Int);
      case 2:
        return named("z", Sort::Int);
      case 3:
      case 4:
        return Term::integer(pick(-3, 3));
      case 5:
        return Term::make(Op::Add, {integer(depth - 1), integer(depth - 1)});
      case 6:
        return Term::make(Op::Subtract, {integer(depth - 1), integer(depth - 1)});
      case 7:
        return Term::make(Op::Multiply, {integer(depth - 1), operand(depth)});
      case 8:
        return Term::make(Op::Divide, {integer(depth - 1), operand(depth)});
      case 9:
        return Term::make(Op::Modulo, {integer(depth - 1), operand(depth)});
      case 10:
        return Term::make(Op::Length, {text()});
      default:
        return Term::make(Op::Negate, {integer(depth - 1)});
    }
  }

  Term real(int depth) {
    switch (pick(0, depth > 0 ? 4 : 1)) {
      case 0:
        return named("r", Sort::Real);
      case 1:
        return Term::constant(Rational(Rational(pick(-4, 4)) / 2), Sort::Real);
      case 2:
        return Term::make(Op::Add, {real(depth - 1), integer(depth - 1)});
      case 3:
        return Term::make(Op::Multiply, {real(depth - 1), operand(depth)});
      default:
        return Term::make(Op::Divide, {real(depth - 1), operand(depth)});
    }
  }

  Op comparison() {
    return std::vector{Op::Equal, Op::NotEqual, Op::Less, Op::LessEqual, Op::Greater, Op::GreaterEqual}[pick(0, 5)];
  }

  Term formula(int depth) {
    const Op comparison = this->comparison();
    const Op equality = pick(0, 1) == 0 ? Op::Equal : Op::NotEqual;
    switch (depth > 0 ? pick(3, 13) : pick(0, 6)) {
      case 0:
        return named("b", Sort::Bool);
      case 1:
        return Term::make(equality, {text(), text()});
      case 2:
        return Term::make(comparison, {real(1), pick(0, 1) == 0 ? real(1) : integer(0)});
      case 3:
        return Term::make(comparison, {integer(2), integer(1)});
      case 4:
      case 5:
      case 6:
        return Term::make(comparison, {integer(0), integer(0)});
      case 7:
        return Term::make(Op::Not, {formula(depth - 1)});
      case 8:
        return Term::make(Op::Implies, {formula(depth - 1), formula(depth - 1)});
      case 9:
        return Term::make(equality, {formula(depth - 1), formula(depth - 1)});
      case 10:
        return Term::make(Op::Or, {formula(depth - 1), formula(depth - 1)});
      default:
        return Term::make(Op::And, {formula(depth - 1), formula(depth - 1), formula(0)});
    }
  }

  Valuation valuation() {
    const std::vector<std::string> texts{"", "a", "b", "aa", "é"};
    return {{"x", Integer(pick(-3, 3))},
            {"y", Integer(pick(-3, 3))},
            {"z", Integer(pick(-3, 3))},
            {"b", pick(0, 1) == 0},
            {"r", Rational(Rational(pick(-6, 6)) / 2)},
            {"s", texts[pick(0, 4)]},
            {"t", texts[pick(0, 4)]}};
  }

 private:
  Term operand(int depth) { return linear_ ? Term::integer(pick(-3, 3)) : integer(depth - 1); }

  std::mt19937 random_;
  bool linear_;
};

}  // namespace pavane
