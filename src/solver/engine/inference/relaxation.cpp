#include "solver/engine/inference/relaxation.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "solver/engine/inference/measures.hpp"
#include "solver/polynomial.hpp"
#include "support/limits/engine.hpp"

namespace pavane::polyhedra {
namespace {

constexpr std::size_t kBitsInAnEntry = 59;

Term at_most(const Term& a, const Term& b) { return Term::make(Op::LessEqual, {a, b}); }
Term plus(const Term& term, const Rational& more) { return Term::make(Op::Add, {term, number(more, Sort::Int)}); }
Term within(const Term& term, const Rational& low, const Rational& high) {
  return conjoin({at_most(number(low, Sort::Int), term), at_most(term, number(high, Sort::Int))});
}

}  // namespace

std::optional<Row> scaled_row(const Linear& sum, const std::function<std::size_t(const Term&)>& column) {
  Integer scale = sum.constant.get_den();
  for (const Summand& s : sum.summands) scale = lcm(scale, s.factor.get_den());
  Row row;
  const auto put = [&](std::size_t index, const Rational& factor) {
    const Integer entry = Rational(factor * scale).get_num();
    row.resize(std::max(row.size(), index + 1));
    row[index] = entry.get_si();
    return mpz_sizeinbase(entry.get_mpz_t(), 2) <= kBitsInAnEntry;
  };
  const bool fits = put(0, sum.constant) &&
                    std::ranges::all_of(sum.summands, [&](const Summand& s) { return put(column(s.atom), s.factor); });
  return fits ? std::optional(std::move(row)) : std::nullopt;
}

Relaxation::Relaxation(const std::vector<Term>& given, const Term& guard, const std::vector<Term>& results)
    : changes_nothing_(guard.is_true() && given == results) {
  if (changes_nothing_) return;
  for (const Term& measure : given) columns_.emplace(measure, columns_.size() + 1);
  for (const Term& measure : given) describe(measure);
  for (const Term& result : results) map_.push_back(result_row(result));
  for (const Term& part : conjuncts(guard)) require(part);
  std::stable_partition(condition_.parts.begin(), condition_.parts.end(), std::mem_fn(&Condition::is_row));
}

void Relaxation::require(const Term& formula) {
  if (formula.size() > limits::engine::kRelaxedSize) return;
  Condition condition = condition_of(formula);
  if (condition.kind == Condition::All) {
    std::ranges::move(condition.parts, std::back_inserter(condition_.parts));
  } else {
    condition_.parts.push_back(std::move(condition));
  }
}

std::size_t Relaxation::column(const Term& atom) {
  const auto [entry, fresh] = columns_.try_emplace(atom, columns_.size() + 1);
  const std::size_t index = entry->second;
  if (fresh) describe(atom);
  return index;
}

// Requires what is linear about the meaning of an atom.
void Relaxation::describe(const Term& atom) {
  if (!atom.sort().numeric()) return;
  const bool square = is_product(atom) && atom.arguments().size() == 2 && atom[0] == atom[1];
  if (atom.op() == Op::Length || atom.op() == Op::Count || square) require(at_most(Term::integer(0), atom));
  if (atom.op() == Op::IfThenElse) {
    require(disjoin({conjoin({simplify(atom[0]), equal(atom, atom[1])}),
                     conjoin({simplify(negate(atom[0])), equal(atom, atom[2])})}));
  }
  if (atom.op() == Op::Floor) require(conjoin({at_most(atom, atom[0]), at_most(atom[0], plus(atom, 1))}));
  if (atom.op() == Op::Ceil) require(conjoin({at_most(atom[0], atom), at_most(atom, plus(atom[0], 1))}));
  if ((atom.op() == Op::Divide || atom.op() == Op::Modulo) && atom.sort() == Sort::Int && atom[1].is_constant())
    describe_division(atom);
}

void Relaxation::describe_division(const Term& atom) {
  const Rational size = abs(as_rational(atom[1].value()));
  if (size == 0) return;
  if (atom.op() == Op::Divide)
    return require(within(Term::make(Op::Subtract, {atom[0], Term::make(Op::Multiply, {atom[1], atom})}), 0, size - 1));
  require(within(atom, 0, size - 1));
  const auto plain = small_remainder_behind(atom);
  if (plain == atom) return;
  // A small remainder follows from that of its sum without the constant. A large one is most often a wrap-around.
  const Rational shift = Linear::of(atom[0]).constant;
  const Term dividend = plain ? plus(*plain, shift - size * floor_of(shift / size)) : atom[0];
  std::vector<Term> cases{equal(atom, dividend), equal(atom, plus(dividend, -size))};
  if (!plain)
    cases.insert(cases.end(), {at_most(dividend, Term::integer(-1)), at_most(number(2 * size, Sort::Int), dividend)});
  require(disjoin(cases));
}

std::optional<Row> Relaxation::row_of(const Linear& sum) {
  return scaled_row(sum, [&](const Term& atom) { return column(atom); });
}

Row Relaxation::result_row(const Term& result) {
  if (result.sort() == Sort::Bool && result.is_constant()) return {result.is_true() ? 1 : 0};
  if (result.sort() == Sort::Bool && columns_.contains(result)) return *row_of({{{result, 1}}, 0});
  if (result.sort().numeric()) {
    const Linear sum = expanded(result);
    const bool whole = sum.constant.get_den() == 1 &&
                       std::ranges::all_of(sum.summands, [](const Summand& s) { return s.factor.get_den() == 1; });
    if (auto row = whole ? row_of(sum) : std::nullopt) return std::move(*row);
  }
  const Sort sort = result.sort() == Sort::Bool ? Sort::Int : result.sort();
  const Term name = Term::variable({"?result" + std::to_string(map_.size()), sort});
  Row row = *row_of(Linear::of(name));
  if (result.sort() == Sort::Bool) {
    column(tested_by(result).first);
    require(disjoin({conjoin({result, equal(name, Term::integer(1))}),
                     conjoin({simplify(negate(result)), equal(name, Term::integer(0))})}));
  } else {
    require(equal(name, result));
  }
  return row;
}

Relaxation::Condition Relaxation::comparison(const Term& formula) {
  Linear difference = expanded(formula[0]);
  difference.add(expanded(formula[1]), -1);
  const Constraint constraint = Constraint::comparing(std::move(difference), formula.op());
  Condition any{Condition::Any};
  for (const Interval& interval : constraint.range.intervals()) {
    Condition all;
    const auto add = [&](const Bound& bound, Condition::Kind kind, bool upper) {
      if (auto row = row_of({constraint.sum.summands, -bound.value}))
        all.parts.push_back(
            {kind, {}, upper ? negated(std::move(*row)) : std::move(*row), constraint.range.integral()});
    };
    if (interval.low) add(*interval.low, interval.is_point() ? Condition::Equation : Condition::Inequality, false);
    if (interval.high && !interval.is_point()) add(*interval.high, Condition::Inequality, true);
    any.parts.push_back(all.parts.size() == 1 ? std::move(all.parts[0]) : std::move(all));
  }
  return any.parts.size() == 1 ? std::move(any.parts[0]) : std::move(any);
}

Relaxation::Condition Relaxation::condition_of(const Term& formula) {
  if (formula.is_constant()) return {formula.is_true() ? Condition::All : Condition::Any};
  if (formula.op() == Op::And || formula.op() == Op::Or) {
    Condition junction{formula.op() == Op::And ? Condition::All : Condition::Any};
    for (const Term& part : formula.arguments()) {
      Condition inner = condition_of(part);
      if (junction.kind == Condition::Any && inner.kind == Condition::All && inner.parts.empty()) return {};
      if (inner.kind == junction.kind) {
        std::ranges::move(inner.parts, std::back_inserter(junction.parts));
      } else {
        junction.parts.push_back(std::move(inner));
      }
    }
    return junction;
  }
  if (formula.is_comparison() && formula[0].sort().numeric()) return comparison(formula);
  if (formula.is_comparison() && formula[0].sort() == Sort::Bool) {
    const Term other = formula.op() == Op::Equal ? formula[1] : negate(formula[1]);
    return condition_of(
        simplify(disjoin({conjoin({formula[0], other}), conjoin({negate(formula[0]), negate(other)})})));
  }
  const auto [test, wanted] = tested_by(formula);
  return {Condition::Equation, {}, *row_of({{{test, 1}}, wanted ? -1 : 0}), true};
}

// Each later case excludes the earlier ones where that is linear, so that the pieces stay few.
void Relaxation::split(const Condition& choice, Cone cone, std::vector<Cone>& cases, Budget& budget) {
  const auto is_met = [&](const Condition& part) {
    return part.is_row() && cone.meets(part.row, part.kind == Condition::Equation);
  };
  if (std::ranges::any_of(choice.parts, is_met)) return cases.push_back(std::move(cone));
  for (const Condition& part : choice.parts) {
    std::vector<Cone> taken{cone};
    restrict(part, taken, budget);
    const bool possible = !taken.empty();
    std::ranges::move(taken, std::back_inserter(cases));
    if (!possible || part.kind != Condition::Inequality || !part.whole) continue;
    Row otherwise = negated(part.row);
    --otherwise[0];
    cone.add(otherwise, false, budget);
    if (!cone.has_point()) return;
  }
}

void Relaxation::restrict(const Condition& condition, std::vector<Cone>& cones, Budget& budget) {
  if (condition.is_row()) {
    for (Cone& cone : cones) cone.add(condition.row, condition.kind == Condition::Equation, budget);
    std::erase_if(cones, [](const Cone& cone) { return !cone.has_point(); });
  } else if (condition.kind == Condition::All) {
    for (const Condition& part : condition.parts) restrict(part, cones, budget);
  } else {
    std::vector<Cone> cases;
    for (const Cone& cone : cones) split(condition, cone, cases, budget);
    if (cases.size() <= limits::engine::kPieces) cones = std::move(cases);
  }
}

void Relaxation::apply(const Polyhedron& start, std::vector<Polyhedron>& results, Budget& budget) const {
  if (changes_nothing_) return results.push_back(start);
  std::vector<Cone> cones{start.cone(columns_.size() + 1, budget)};
  restrict(condition_, cones, budget);
  for (const Cone& cone : cones) results.push_back(Polyhedron::image(cone, map_, budget));
}

}  // namespace pavane::polyhedra
