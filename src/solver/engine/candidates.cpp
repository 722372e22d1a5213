#include "solver/engine/candidates.hpp"

#include <algorithm>

#include "logic/evaluate.hpp"
#include "logic/simplify.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostClues = 64;
constexpr std::size_t kMostConstants = 12;
constexpr std::size_t kMostStepClues = 4;
constexpr std::size_t kMostPairedVariables = 8;
constexpr std::size_t kMostBoundsOnASide = 8;
constexpr std::size_t kMostEquationVariables = 48;
constexpr std::size_t kMostFactors = 8;

template <class T>
void add_new(std::vector<T>& items, const T& item, std::size_t limit) {
  if (items.size() < limit && std::ranges::find(items, item) == items.end()) items.push_back(item);
}

void collect_comparisons(const Term& formula, std::vector<Term>& found) {
  has_subterm(formula, [&](const Term& term) {
    if (term.is_comparison()) add_new(found, term, kMostClues);
    return found.size() == kMostClues;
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

// Such a value tells nothing of the loop, and its digits would choke the solver.
bool has_run_away(const Rational& value) {
  constexpr std::size_t kMostBits = 64;
  return std::max(mpz_sizeinbase(value.get_num_mpz_t(), 2), mpz_sizeinbase(value.get_den_mpz_t(), 2)) > kMostBits;
}

// A sum worth bounding, and the bounds to try.
struct Quantity {
  Linear sum;
  std::vector<Rational> thresholds;
};

// Numbers, and the lengths of strings.
std::vector<Term> measures_of(const std::vector<Variable>& variables) {
  std::vector<Term> measures;
  for (const Variable& variable : variables) {
    if (variable.sort.numeric()) measures.push_back(Term::variable(variable));
    if (variable.sort.kind == Sort::String) measures.push_back(Term::make(Op::Length, {Term::variable(variable)}));
  }
  return measures;
}

bool only_over(const Term& term, const std::vector<Variable>& variables) {
  return std::ranges::all_of(free_variables(term),
                             [&](const Variable& v) { return std::ranges::find(variables, v) != variables.end(); });
}

std::vector<Quantity> quantities_for(const LoopClues& clues, const std::vector<Variable>& variables) {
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
  const std::vector<Term> measures = measures_of(variables);
  for (std::size_t i = 0; i < measures.size(); ++i) {
    add(Linear::of(measures[i]), clues.constants);
    for (std::size_t j = 0; j < i && measures.size() <= kMostPairedVariables; ++j) {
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
    std::erase_if(sum.summands, [&](const Summand& s) { return !only_over(s.atom, variables); });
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
  if (bounds.size() > kMostBoundsOnASide)
    bounds.erase(bounds.begin() + kMostBoundsOnASide / 2, bounds.end() - kMostBoundsOnASide / 2);
  for (const Rational& bound : bounds) {
    Linear difference = quantity.sum;
    difference.constant = -bound * sign;
    guesses.push_back(Constraint::comparing(difference, sign > 0 ? Op::LessEqual : Op::GreaterEqual).to_term());
  }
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
    return std::ranges::any_of(samples, [&](const Valuation& sample) { return holds(guess, sample) != true; });
  });
}

void guess_symbols(const std::vector<Variable>& variables, const std::vector<Valuation>& samples,
                   std::vector<Term>& guesses) {
  constexpr std::size_t kFewValues = 4;
  for (auto variable = variables.begin(); variable != variables.end(); ++variable) {
    const Term self = Term::variable(*variable);
    if (variable->sort.numeric()) continue;
    for (auto other = variables.begin(); other != variable; ++other) {
      if (other->sort == variable->sort)
        guesses.insert(guesses.end(),
                       {equal(self, Term::variable(*other)), negate(equal(self, Term::variable(*other)))});
    }
    if (variable->sort.kind == Sort::Opaque) continue;
    std::vector<Term> options;
    for (const Valuation& sample : samples)
      add_new(options, equal(self, Term::constant(sample.at(variable->name), variable->sort)), kFewValues);
    guesses.push_back(disjoin(options));
  }
}

// Gaussian elimination on the columns: each that depends on those before it gives an equation.
// It returns the others.
std::vector<Term> guess_linear_equations(const std::vector<Term>& numbers, const std::vector<Valuation>& samples,
                                         std::vector<Term>& guesses) {
  struct Column {
    std::vector<Rational> values;
    Linear meaning;
    std::size_t pivot = 0;
  };
  std::vector<Column> basis{{std::vector<Rational>(samples.size(), 1), {{}, 1}}};
  std::vector<Term> independent;
  for (const Term& variable : numbers) {
    Column column{sampled(variable, samples), Linear::of(variable)};
    for (const Column& known : basis) {
      const Rational times = -column.values[known.pivot] / known.values[known.pivot];
      if (times == 0) continue;
      for (std::size_t row = 0; row < samples.size(); ++row) column.values[row] += times * known.values[row];
      column.meaning.add(known.meaning, times);
    }
    while (column.pivot < samples.size() && column.values[column.pivot] == 0) ++column.pivot;
    if (column.pivot == samples.size()) {
      guesses.push_back(Constraint::comparing(column.meaning, Op::Equal).to_term());
    } else {
      basis.push_back(std::move(column));
      independent.push_back(variable);
    }
  }
  return independent;
}

void guess_remainder(const Term& number, const std::vector<Valuation>& samples, std::vector<Term>& guesses) {
  const std::vector<Rational> values = sampled(number, samples);
  Integer modulus = 0;
  for (const Rational& value : values) modulus = gcd(modulus, value.get_num() - values[0].get_num());
  const auto remainder = [&](const Term& term) { return Term::make(Op::Modulo, {term, Term::integer(modulus)}); };
  if (modulus > 1) guesses.push_back(simplify(equal(remainder(number), remainder(Term::integer(values[0].get_num())))));
}

}  // namespace

LoopClues::LoopClues(const FlowGraph& graph, const std::vector<Location>& component, const std::vector<Goal>& goals) {
  for (const Goal& goal : goals) {
    const Term met = simplify(exists(goal.inputs, goal.condition));
    if (!met.has_quantifier() && met.size() < kMostClues) add_new(formulas, simplify(negate(met)), kMostClues / 4);
  }
  for (const Term& formula : std::vector(formulas)) collect_comparisons(formula, formulas);
  for (const Location at : component) {
    for (const EdgeId id : graph.outgoing(at)) {
      const Edge& edge = graph.edge(id);
      collect_comparisons(edge.guard, formulas);
      if (graph.component(edge.target) != graph.component(at)) continue;
      for (const auto& [variable, value] : edge.updates) {
        add_new(changed, variable, SIZE_MAX);
        if (variable.sort.numeric()) add_new(steps, Rational(abs(Linear::of(value).constant)), kMostStepClues);
      }
    }
  }
  for (const Term& formula : formulas) {
    auto constraint = formula.is_comparison() ? Constraint::of(formula) : std::nullopt;
    if (!constraint) continue;
    for (const Rational& edge : edges_of(constraint->range)) add_new(constants, edge, kMostConstants);
    constraints.push_back(std::move(*constraint));
  }
}

std::vector<Term> guess_bounds(const LoopClues& clues, const std::vector<Variable>& variables,
                               const std::vector<Valuation>& samples) {
  std::vector<Term> guesses;
  for (const Term& formula : clues.formulas) {
    if (only_over(formula, variables)) guesses.insert(guesses.end(), {formula, simplify(negate(formula))});
  }
  guess_symbols(variables, samples, guesses);
  drop_refuted(guesses, samples);
  for (const Quantity& quantity : quantities_for(clues, variables)) {
    const std::vector<Rational> seen =
        sampled(quantity.sum.to_term(quantity.sum.integral() ? Sort::Int : Sort::Real), samples);
    for (const int sign : {-1, 1}) add_bounds(quantity, seen, sign, guesses);
  }
  return guesses;
}

std::vector<Term> guess_ratios(const LoopClues& clues, const std::vector<Variable>& variables,
                               const std::vector<Valuation>& samples) {
  std::vector<Variable> changed = variables;
  std::erase_if(changed, [&](const Variable& v) { return std::ranges::count(clues.changed, v) == 0; });
  const std::vector<Term> measures = measures_of(changed);
  if (measures.size() > kMostFactors) return {};
  std::vector<Term> guesses;
  for (const Term& dividend : measures) {
    for (const Term& divisor : measures) {
      if (divisor == dividend) continue;
      for (const Rational& ratio : clues.constants) {
        Linear difference = Linear::of(dividend);
        difference.add(Linear::of(divisor), -ratio);
        for (const Op side : {Op::LessEqual, Op::GreaterEqual})
          guesses.push_back(Constraint::comparing(difference, side).to_term());
      }
    }
  }
  drop_refuted(guesses, samples);
  return guesses;
}

std::vector<Term> guess_equations(const std::vector<Variable>& variables, const std::vector<Valuation>& samples) {
  if (samples.empty()) return {Term::boolean(false)};
  std::vector<Term> numbers;
  std::vector<Term> guesses;
  for (const Variable& variable : variables) {
    if (variable.sort.numeric()) add_new(numbers, Term::variable(variable), kMostEquationVariables);
    if (variable.sort.kind == Sort::Int) guess_remainder(Term::variable(variable), samples, guesses);
  }
  guess_linear_equations(numbers, samples, guesses);
  return guesses;
}

std::vector<Term> guess_products(const std::vector<Variable>& variables, const std::vector<Valuation>& samples) {
  if (samples.empty()) return {Term::boolean(false)};
  std::vector<Term> numbers = measures_of(variables);
  if (numbers.size() > kMostFactors || !std::ranges::all_of(samples, fit_for_products)) return {};
  std::vector<Term> guesses;
  const std::vector<Term> factors = guess_linear_equations(numbers, samples, guesses);
  numbers = factors;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) numbers.push_back(Term::make(Op::Multiply, {factors[j], factors[i]}));
  }
  guess_linear_equations(numbers, samples, guesses);
  return guesses;
}

bool fit_for_products(const Valuation& sample) {
  return std::ranges::none_of(sample, [](const auto& entry) {
    const Value& value = entry.second;
    return (kind_of(value) == Sort::Int || kind_of(value) == Sort::Real) && has_run_away(as_rational(value));
  });
}

}  // namespace pavane
