#include "solver/engine/counting.hpp"

#include <algorithm>

#include "logic/linear.hpp"
#include "logic/simplify.hpp"

namespace pavane {
namespace {

class Rounds {
 public:
  Rounds(const Term& count, const std::vector<Counter>& counters, Gaps gaps)
      : count_(count), counters_(counters), gaps_(gaps) {}

  std::optional<Term> throughout(const Term& guard) const {
    std::vector<Counter> read = counters_;
    std::erase_if(read, [&](const Counter& counter) { return !mentions(guard, counter.start.name()); });
    const bool steady = std::ranges::all_of(read, [](const Counter& counter) { return counter.step.is_point(); });
    if (read.empty() || (steady && simplify(in_round(guard, read, Term::integer(1))) == guard)) return guard;
    // With steps that vary, only one counter alone can be kept to a line.
    if (!steady && read.size() > 1) return std::nullopt;
    if (auto convex = between_ends(guard, read, steady)) return convex;
    if (gaps_ == Gaps::Quantify) return steady ? std::optional(in_each_round(guard, read)) : std::nullopt;
    if (guard.op() != Op::And && guard.op() != Op::Or) return std::nullopt;
    std::vector<Term> parts;
    for (const Term& part : guard.arguments()) parts.push_back(throughout(part).value_or(Term::boolean(false)));
    return guard.with_arguments(std::move(parts));
  }

 private:
  static Term in_round(const Term& guard, const std::vector<Counter>& read, const Term& round) {
    Substitution values;
    for (const Counter& c : read) values[c.start.name()] = c.after_rounds(round, c.step.low->value);
    return substitute(guard, values);
  }

  // The values move along a line, so a bound that holds at its two ends holds in between.
  std::optional<Term> between_ends(const Term& guard, const std::vector<Counter>& read, bool steady) const {
    const auto constraint = Constraint::of(guard);
    const auto is_curved = [&](const Summand& s) {
      return !s.atom.is_variable() &&
             std::ranges::any_of(read, [&](const Counter& counter) { return mentions(s.atom, counter.start.name()); });
    };
    if (!constraint || std::ranges::any_of(constraint->sum.summands, is_curved)) return std::nullopt;
    if (gaps_ == Gaps::Quantify && constraint->range.intervals().size() > 1) return std::nullopt;
    std::vector<Term> sides;
    for (const Interval& interval : constraint->range.intervals()) {
      const Term within = Constraint{constraint->sum, Range({interval}, constraint->range.integral())}.to_term();
      sides.push_back(
          conjoin({within, steady ? in_round(within, read, Term::make(Op::Subtract, {count_, Term::integer(1)}))
                                  : substitute(within, Substitution{{read[0].start.name(), read[0].end}})}));
    }
    return disjoin(sides);
  }

  Term in_each_round(const Term& guard, const std::vector<Counter>& read) const {
    const Term round = Term::variable({"?round", Sort::Int});
    const Term fails = conjoin({Term::make(Op::GreaterEqual, {round, Term::integer(0)}),
                                Term::make(Op::Less, {round, count_}), negate(in_round(guard, read, round))});
    return negate(exists({round.as_variable()}, fails));
  }

  const Term& count_;
  const std::vector<Counter>& counters_;
  Gaps gaps_;
};

}  // namespace

Term Counter::after_rounds(const Term& rounds, const Rational& each) const {
  return Term::make(Op::Add, {start, Term::make(Op::Multiply, {number(each, start.sort()), rounds})});
}

std::optional<Term> in_rounds(const Term& rounds, const std::vector<Counter>& counters, const Term& guard, Gaps gaps) {
  std::vector<Term> parts{Term::make(Op::Greater, {rounds, Term::integer(0)})};
  for (const Counter& counter : counters) {
    const auto limit = [&](const std::optional<Bound>& bound, Op strict, Op weak) {
      if (bound)
        parts.push_back(
            Term::make(bound->strict ? strict : weak, {counter.end, counter.after_rounds(rounds, bound->value)}));
    };
    limit(counter.step.low, Op::Greater, Op::GreaterEqual);
    limit(counter.step.high, Op::Less, Op::LessEqual);
  }
  for (const Term& part : conjuncts(guard)) {
    const auto always = Rounds(rounds, counters, gaps).throughout(part);
    if (!always) return std::nullopt;
    parts.push_back(*always);
  }
  return conjoin(parts);
}

}  // namespace pavane
