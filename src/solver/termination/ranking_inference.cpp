// By Farkas' lemma, a sum is at least 0 on a convex polyhedron if it is a combination of the polyhedron's rows, which
// is a linear program in the sum's factors (Podelski and Rybalchenko, 2004). A round is a union of very many polyhedra,
// so they are taken in one at a time, wherever the last proposal goes wrong. Each component ranks some of the rounds
// and lets none rise; the next is for the rest (Bradley, Manna and Sipma, 2005).
#include "solver/termination/ranking_inference.hpp"

#include <algorithm>
#include <unordered_map>

#include "solver/termination/convex_piece.hpp"
#include "support/limits/properties.hpp"

namespace pavane::termination {
namespace {

Term real_unknown(const std::string& name) { return Term::variable({"?" + name, Sort::Real}); }
Term real_number(const Rational& value) { return number(value, Sort::Real); }

Term falls(const Term& before, const Term& after) {
  return conjoin({Term::make(Op::GreaterEqual, {before, Term::integer(0)}),
                  Term::make(Op::GreaterEqual, {Term::make(Op::Subtract, {before, after}), Term::integer(1)})});
}

// A sum of the quantities, with whole factors.
struct Component {
  std::vector<Rational> factors;
  Rational constant;

  Term over(const std::vector<Quantity>& quantities, Term Quantity::*end) const {
    Linear sum{{}, constant};
    bool whole = true;
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (factors[i] == 0) continue;
      sum.add(Linear::of(quantities[i].*end), factors[i]);
      whole = whole && (quantities[i].*end).sort() == Sort::Int;
    }
    return sum.to_term(whole ? Sort::Int : Sort::Real);
  }
};

// What the factors must satisfy for a sum to do each of these things on one piece.
struct Demands {
  Term never_rises;
  Term always_falls;
  Term bounded;
};

class RankingInference {
 public:
  RankingInference(const Term& relation, const std::vector<Quantity>& quantities, Solver& solver)
      : relation_(relation), quantities_(quantities), solver_(solver) {
    for (std::size_t i = 0; i < quantities.size(); ++i) factors_.push_back(real_unknown("factor" + std::to_string(i)));
  }

  std::optional<std::vector<Term>> run() {
    std::vector<Component> found;
    for (Answer left = unranked_by(found); !left.unsat(); left = unranked_by(found)) {
      if (found.size() == limits::properties::kRankComponents) return std::nullopt;
      rest_ = conjoin({relation_, negate(descent(found))});
      pieces_.clear();
      const auto next = add_piece(left) ? next_component() : std::nullopt;
      if (!next) return std::nullopt;
      found.push_back(*next);
    }
    for (std::size_t i = 0; i < found.size() && found.size() > 1;) {
      std::vector<Component> fewer = found;
      fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
      if (unranked_by(fewer).unsat()) {
        found = std::move(fewer);
      } else {
        ++i;
      }
    }
    return terms(found, &Quantity::at_head);
  }

 private:
  // A sum that falls without a bound ranks the rounds until it is negative, which may close others or make them fall.
  enum class Aim : std::uint8_t { RankAll, RankSome, FallOnSome };

  std::vector<Term> terms(const std::vector<Component>& components, Term Quantity::*end) const {
    std::vector<Term> result;
    result.reserve(components.size());
    for (const Component& component : components) result.push_back(component.over(quantities_, end));
    return result;
  }
  Term descent(const std::vector<Component>& components) const {
    return descends(terms(components, &Quantity::before), terms(components, &Quantity::after));
  }
  Answer unranked_by(const std::vector<Component>& components) {
    return solver_.check(conjoin({relation_, negate(descent(components))}));
  }

  std::optional<Component> next_component() {
    for (const Aim aim : {Aim::RankAll, Aim::RankSome, Aim::FallOnSome}) {
      // Tidying costs a query for each factor, so it waits until some proposal is right.
      for (bool tidy = false; auto proposal = propose(aim, tidy);) {
        const Term before = proposal->over(quantities_, &Quantity::before);
        const Term after = proposal->over(quantities_, &Quantity::after);
        const Term wrong = aim == Aim::RankAll ? negate(falls(before, after)) : Term::make(Op::Less, {before, after});
        const Answer answer = solver_.check(conjoin({rest_, wrong}));
        if (!answer.unsat() && !add_piece(answer)) return std::nullopt;
        if (!answer.unsat() || !std::exchange(tidy, true)) continue;
        if (solver_.check(conjoin({rest_, falls(before, after)})).sat()) return proposal;
        break;
      }
    }
    return std::nullopt;
  }

  bool add_piece(const Answer& answer) {
    solver_.deadline().throw_if_passed();
    if (!answer.model || ++pieces_seen_ > limits::properties::kRoundPieces) return false;
    Valuation model = *answer.model;
    const auto complete = [&](const Term& term) {
      for (const Variable& each : free_variables(term)) model.try_emplace(each.name, default_value(each.sort));
    };
    complete(rest_);
    for (const Quantity& quantity : quantities_) complete(Term::make(Op::Add, {quantity.before, quantity.after}));
    ConvexPiece piece(rest_, std::move(model));
    std::vector<Linear> starts;
    std::vector<Linear> drops;
    for (const Quantity& quantity : quantities_) {
      starts.push_back(piece.linear(quantity.before));
      drops.emplace_back(starts.back()).add(piece.linear(quantity.after), -1);
    }
    pieces_.push_back({never_negative(piece, drops, {}), never_negative(piece, drops, {{}, -1}),
                       never_negative(piece, starts, Linear::of(constant_))});
    return true;
  }

  // When Σ factor × sum + extra is at least 0 on the piece.
  Term never_negative(const ConvexPiece& piece, const std::vector<Linear>& sums, Linear extra) {
    std::vector<Term> conditions;
    std::vector<Linear> balances;
    std::unordered_map<Term, std::size_t> dimensions;
    const auto add = [&](const Linear& sum, const Term& unknown, int sign) {
      const Linear times = Linear::of(unknown);
      extra.add(times, sign * sum.constant);
      for (const auto& [atom, factor] : sum.summands) {
        const auto [entry, fresh] = dimensions.try_emplace(atom, balances.size());
        (fresh ? balances.emplace_back() : balances[entry->second]).add(times, sign * factor);
      }
    };
    for (std::size_t i = 0; i < sums.size(); ++i) add(sums[i], factors_[i], 1);
    for (const auto& [sum, equation] : piece.rows()) {
      const Term weight = real_unknown("weight" + std::to_string(weights_++));
      if (!equation) conditions.push_back(Term::make(Op::GreaterEqual, {weight, real_number(0)}));
      add(sum, weight, -1);
    }
    for (const Linear& balance : balances) conditions.push_back(equal(balance.to_term(Sort::Real), real_number(0)));
    conditions.push_back(Term::make(Op::GreaterEqual, {extra.to_term(Sort::Real), real_number(0)}));
    return conjoin(conditions);
  }

  // Adds a wish to the program if it can be granted.
  bool grant(const Term& wish) {
    Answer answer = holds(wish, solution_) == true ? Answer{Satisfiability::Sat, solution_}
                                                   : solver_.check(conjoin({program_, wish}));
    if (!answer.model) return false;
    program_ = conjoin({program_, wish});
    solution_ = std::move(*answer.model);
    return true;
  }

  Rational solved(const Term& unknown) const {
    const auto found = solution_.find(unknown.name());
    return found == solution_.end() ? Rational(0) : as_rational(found->second);
  }

  std::optional<Component> propose(Aim aim, bool tidy) {
    std::vector<Term> musts;
    std::vector<Term> ranked;
    for (const Demands& piece : pieces_) {
      ranked.push_back(aim == Aim::FallOnSome ? piece.always_falls : conjoin({piece.always_falls, piece.bounded}));
      musts.push_back(aim == Aim::RankAll ? ranked.back() : piece.never_rises);
    }
    if (aim != Aim::RankAll) musts.push_back(disjoin(ranked));
    program_ = conjoin(musts);
    Answer first = solver_.check(program_);
    if (!first.model) return std::nullopt;
    solution_ = std::move(*first.model);
    if (tidy && aim != Aim::RankAll) std::ranges::for_each(ranked, [&](const Term& wish) { grant(wish); });
    if (tidy) simplify_factors();

    Component component{{}, solved(constant_)};
    Integer scale = 1;
    for (const Term& factor : factors_) scale = lcm(scale, component.factors.emplace_back(solved(factor)).get_den());
    if (aim == Aim::FallOnSome) component.constant = 0;
    if (tidy && aim != Aim::FallOnSome) component.constant = plainest_constant(component.factors);
    for (Rational& factor : component.factors) factor *= scale;
    component.constant = -floor_of(-component.constant * scale);
    return component;
  }

  void simplify_factors() {
    const auto is = [](const Term& factor, int value) { return equal(factor, real_number(value)); };
    std::vector<Term> needed;
    for (auto factor = factors_.rbegin(); factor != factors_.rend(); ++factor) {
      if (!grant(is(*factor, 0))) needed.push_back(*factor);
    }
    for (const Term& factor : needed) {
      for (const int size : {1, 2, 3}) {
        if (grant(is(factor, size * sgn(solved(factor))))) break;
      }
    }
  }

  // One more than the least that will do, so that the sum counts what is left: `3 - tries` where `tries < 3`.
  Rational plainest_constant(const std::vector<Rational>& factors) {
    for (std::size_t i = 0; i < factors.size(); ++i) grant(equal(factors_[i], real_number(factors[i])));
    const auto at_most = [&](const Integer& limit) {
      return grant(Term::make(Op::LessEqual, {constant_, real_number(limit)}));
    };
    const bool has_no_minus = std::ranges::none_of(factors, [](const Rational& factor) { return factor < 0; });
    if (at_most(has_no_minus ? 0 : -1)) return 0;
    Integer too_low = -1;
    Integer enough = -floor_of(-solved(constant_));
    for (bool first = true; too_low + 1 < enough; first = false) {
      const Integer tried = first ? Integer(enough - 1) : Integer((too_low + enough) / 2);
      (at_most(tried) ? enough : too_low) = tried;
    }
    return enough + 1;
  }

  const Term& relation_;
  const std::vector<Quantity>& quantities_;
  Solver& solver_;
  std::vector<Term> factors_;
  const Term constant_ = real_unknown("constant");
  Term rest_;  // the rounds that no component ranks yet
  std::vector<Demands> pieces_;
  std::size_t pieces_seen_ = 0;
  std::size_t weights_ = 0;
  Term program_;
  Valuation solution_;
};

}  // namespace

Term descends(const std::vector<Term>& before, const std::vector<Term>& after) {
  Term later = Term::boolean(false);
  for (std::size_t i = before.size(); i-- > 0;)
    later =
        disjoin({falls(before[i], after[i]), conjoin({Term::make(Op::GreaterEqual, {before[i], after[i]}), later})});
  return later;
}

std::optional<std::vector<Term>> infer_ranking(const Term& relation, const std::vector<Quantity>& quantities,
                                               Solver& solver) {
  return RankingInference(relation, quantities, solver).run();
}

}  // namespace pavane::termination
