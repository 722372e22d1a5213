#include "solver/engine/inference/candidates.hpp"

#include <algorithm>

#include "logic/evaluate.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/inference/measures.hpp"
#include "support/limits/engine.hpp"

namespace pavane {
namespace {

template <class T>
void add_new(std::vector<T>& items, const T& item, std::size_t limit) {
  if (items.size() < limit && std::ranges::find(items, item) == items.end()) items.push_back(item);
}

void collect_comparisons(const Term& formula, std::vector<Term>& found) {
  has_subterm(formula, [&](const Term& term) {
    if (term.is_comparison()) add_new(found, term, limits::engine::kClues);
    return found.size() == limits::engine::kClues;
  });
}

std::vector<Rational> edges_of(const Range& range) {
  std::vector<Rational> values;
  for (const Interval& interval : range.intervals()) {
    if (interval.low) values.push_back(interval.low->value);
    if (interval.high) values.push_back(interval.high->value);
  }
  return values;
}

// A sum worth bounding, and the bounds to try.
struct Quantity {
  Linear sum;
  std::vector<Rational> thresholds;
};

std::vector<Quantity> quantities_for(const LoopClues& clues, const Vocabulary& words) {
  std::vector<Quantity> quantities;
  const auto add = [&](const Linear& sum, const std::vector<Rational>& thresholds) {
    const auto moves = [&](const Variable& v) {
      return std::ranges::any_of(sum.summands, [&](const Summand& s) { return mentions(s.atom, v.name); });
    };
    if (std::ranges::none_of(clues.changed, moves)) return;
    auto known = std::ranges::find_if(quantities, [&](const Quantity& q) { return q.sum.summands == sum.summands; });
    if (known == quantities.end()) known = quantities.insert(known, {sum, {0}});
    known->thresholds.insert(known->thresholds.end(), thresholds.begin(), thresholds.end());
  };
  const std::vector<Term>& measures = words.numbers;
  for (std::size_t i = 0; i < measures.size(); ++i) {
    // To refute a bound on a collection's size takes a collection of that size, so it gets none that is not its own.
    const bool is_size = measures[i].op() == Op::Length && measures[i][0].sort().is_collection();
    add(Linear::of(measures[i]), is_size ? std::vector<Rational>() : clues.constants);
    for (std::size_t j = 0; j < i && measures.size() <= limits::engine::kPairedNumbers; ++j) {
      add(Constraint::of(Term::make(Op::Less, {measures[j], measures[i]}))->sum, {});
    }
  }
  for (const Constraint& constraint : clues.constraints) {
    std::vector<Rational> thresholds;
    for (const Rational& edge : edges_of(constraint.range)) {
      thresholds.push_back(edge);
      // The last round that a guard admits overshoots it by one step.
      for (const Rational& step : clues.steps) thresholds.insert(thresholds.end(), {edge + step, edge - step});
    }
    Linear sum = constraint.sum;
    std::erase_if(sum.summands,
                  [&](const Summand& s) { return !words.covers(s.atom) || has_subterm(s.atom, is_nonlinear); });
    add(Constraint::comparing(sum, Op::Equal).sum, thresholds);
  }
  return quantities;
}

// The tightest bounds that the samples allow, on the side that `sign` points to.
void add_bounds(const Quantity& quantity, const std::vector<Rational>& seen, int sign, std::vector<Term>& guesses) {
  std::vector<Rational> bounds;
  for (const Rational& threshold : quantity.thresholds) bounds.emplace_back(threshold * sign);
  if (!seen.empty()) {
    const Rational extreme = (sign > 0 ? std::ranges::max(seen) : std::ranges::min(seen)) * sign;
    std::erase_if(bounds, [&](const Rational& bound) { return bound < extreme; });
    if (!has_run_away(extreme)) bounds.push_back(extreme);
  }
  std::ranges::sort(bounds);
  bounds.erase(std::unique(bounds.begin(), bounds.end()), bounds.end());
  if (bounds.size() > limits::engine::kBoundsOnASide)
    bounds.erase(bounds.begin() + limits::engine::kBoundsOnASide / 2,
                 bounds.end() - limits::engine::kBoundsOnASide / 2);
  for (const Rational& bound : bounds) {
    Linear difference = quantity.sum;
    difference.constant = -bound * sign;
    guesses.push_back(Constraint::comparing(difference, sign > 0 ? Op::LessEqual : Op::GreaterEqual).to_term());
  }
}

void guess_symbols(const std::vector<Term>& symbols, const std::vector<Valuation>& samples,
                   std::vector<Term>& guesses) {
  for (auto self = symbols.begin(); self != symbols.end(); ++self) {
    const Sort& sort = self->sort();
    for (auto other = symbols.begin(); other != self; ++other) {
      if (other->sort() == sort) guesses.insert(guesses.end(), {equal(*self, *other), negate(equal(*self, *other))});
    }
    if (sort.kind == Sort::Opaque) continue;
    if (sort.kind == Sort::Enum && sort.members().size() <= limits::engine::kExcludedMembers) {
      for (std::size_t member = 0; member < sort.members().size(); ++member)
        guesses.push_back(negate(equal(*self, Term::constant(EnumValue{sort, member}, sort))));
      continue;
    }
    std::vector<Term> options;
    for (const Valuation& sample : samples) {
      if (const auto value = evaluate(*self, sample))
        add_new(options, equal(*self, Term::constant(*value, sort)),
                sort.is_collection() ? 1 : limits::engine::kListedValues);
    }
    guesses.push_back(disjoin(options));
  }
}

// A sum of counters that wrap at n stays the same but for one turn, as head - tail - used does in a ring buffer.
void guess_wraps(const LoopClues& clues, const Vocabulary& words, const Valuation& first, std::vector<Term>& guesses) {
  std::vector<Linear> sums;
  std::size_t counters = 0;
  for (const Variable& variable : clues.changed) {
    const Term counter = Term::variable(variable);
    const auto start = evaluate(counter, first);
    if (variable.sort != Sort::Int || !start || ++counters > limits::engine::kWrappingCounters) continue;
    const Linear moved{{{counter, 1}}, -as_rational(*start)};
    for (const Linear& sum : std::vector(sums)) {
      for (const int sign : {1, -1}) sums.emplace_back(sum).add(moved, sign);
    }
    sums.push_back(moved);
  }
  for (const Term& modulus : clues.moduli) {
    for (const Linear& sum : sums) {
      const Term drift = sum.to_term(Sort::Int);
      const Term wraps = disjoin(
          {equal(drift, Term::integer(0)), equal(drift, modulus), equal(drift, Term::make(Op::Negate, {modulus}))});
      if (sum.summands.size() > 1 && words.covers(wraps)) guesses.push_back(simplify(wraps));
    }
  }
}

void add_leaves(const Term& term, std::vector<Term>& leaves) {
  if (term.sort().kind == Sort::Record) {
    for (std::size_t i = 0; i < term.sort().fields().size(); ++i) add_leaves(Term::field(term, i), leaves);
  } else if (!term.sort().numeric()) {
    add_new(leaves, term, limits::engine::kEquationNumbers);
  }
}

}  // namespace

LoopClues::LoopClues(const FlowGraph& graph, const std::vector<Location>& component, const std::vector<Goal>& goals) {
  for (const Goal& goal : goals) {
    const Term met = simplify(exists(goal.inputs, goal.condition));
    if (!met.has_quantifier() && met.size() < limits::engine::kClues)
      add_new(claims, simplify(negate(met)), limits::engine::kClues / 4);
  }
  formulas = claims;
  for (const Term& formula : claims) collect_comparisons(formula, formulas);
  const auto collect_moduli = [&](const Term& term) {
    if (term.op() == Op::Modulo && is_nonlinear(term)) add_new(moduli, term[1], limits::engine::kModuli);
    return false;
  };
  for (const Location at : component) {
    for (const EdgeId id : graph.outgoing(at)) {
      const Edge& edge = graph.edge(id);
      collect_comparisons(edge.guard, formulas);
      if (graph.component(edge.target) != graph.component(at)) continue;
      has_subterm(edge.guard, collect_moduli);
      for (const auto& [variable, value] : edge.updates) {
        has_subterm(value, collect_moduli);
        add_new(changed, variable, SIZE_MAX);
        if (variable.sort.numeric())
          add_new(steps, Rational(abs(Linear::of(value).constant)), limits::engine::kStepClues);
      }
    }
  }
  for (const Term& formula : formulas) {
    auto constraint = formula.is_comparison() ? Constraint::of(formula) : std::nullopt;
    if (!constraint) continue;
    for (const Rational& edge : edges_of(constraint->range)) add_new(constants, edge, limits::engine::kConstants);
    constraints.push_back(std::move(*constraint));
  }
  const auto is_linear = [](const Term& formula) { return !has_subterm(formula, is_nonlinear); };
  const auto others = std::stable_partition(formulas.begin(), formulas.end(), is_linear);
  products.assign(others, formulas.end());
  formulas.erase(others, formulas.end());
}

Vocabulary::Vocabulary(std::vector<Variable> live, const std::vector<Term>& measures) : variables(std::move(live)) {
  for (const Term& measure : measures) {
    if (measure.sort() == Sort::Bool) {
      tests.push_back(measure);
    } else if (!is_product(measure) && !is_small_remainder(measure)) {
      numbers.push_back(measure);
    }
  }
  for (const Variable& variable : variables) add_leaves(Term::variable(variable), others);
}

bool Vocabulary::covers(const Term& term) const {
  return std::ranges::all_of(free_variables(term),
                             [&](const Variable& v) { return std::ranges::find(variables, v) != variables.end(); });
}

std::vector<Term> guess_bounds(const LoopClues& clues, const Vocabulary& words, const std::vector<Valuation>& samples) {
  std::vector<Term> guesses;
  for (const std::vector<Term>* formulas : {&clues.formulas, &words.tests}) {
    for (const Term& formula : *formulas) {
      if (words.covers(formula)) guesses.insert(guesses.end(), {formula, simplify(negate(formula))});
    }
  }
  guess_symbols(words.others, samples, guesses);
  if (!clues.moduli.empty() && !samples.empty()) guess_wraps(clues, words, samples[0], guesses);
  drop_refuted(guesses, samples);
  for (const Quantity& quantity : quantities_for(clues, words)) {
    const std::vector<Rational> seen =
        sampled(quantity.sum.to_term(quantity.sum.integral() ? Sort::Int : Sort::Real), samples);
    for (const int sign : {-1, 1}) add_bounds(quantity, seen, sign, guesses);
  }
  return guesses;
}

std::vector<Term> guess_implications(const LoopClues& clues, const Vocabulary& words,
                                     const std::vector<Valuation>& samples) {
  std::vector<Term> tests;
  for (const std::vector<Term>* formulas : {&words.tests, &clues.formulas}) {
    for (const Term& formula : *formulas) {
      const bool known = std::ranges::find(tests, simplify(negate(formula))) != tests.end();
      if (!known && words.covers(formula)) add_new(tests, formula, limits::engine::kPairedTests);
    }
  }
  std::vector<Term> guesses;
  for (auto a = tests.begin(); a != tests.end(); ++a) {
    for (auto b = tests.begin(); b != a; ++b) {
      for (const Term& first : {*a, negate(*a)}) {
        for (const Term& second : {*b, negate(*b)}) guesses.push_back(simplify(disjoin({first, second})));
      }
    }
  }
  drop_refuted(guesses, samples);
  return guesses;
}

std::vector<Rational> sampled(const Term& number, const std::vector<Valuation>& samples) {
  std::vector<Rational> values;
  for (const Valuation& sample : samples) {
    if (const auto value = evaluate(number, sample)) values.push_back(as_rational(*value));
  }
  return values;
}

void drop_refuted(std::vector<Term>& guesses, const std::vector<Valuation>& samples) {
  std::erase_if(guesses, [&](const Term& guess) {
    return std::ranges::any_of(samples, [&](const Valuation& sample) { return holds(guess, sample) == false; });
  });
}

bool has_run_away(const Rational& value) {
  return std::max(mpz_sizeinbase(value.get_num_mpz_t(), 2), mpz_sizeinbase(value.get_den_mpz_t(), 2)) >
         limits::engine::kSampleBits;
}

}  // namespace pavane
