#include "solver/engine/inference/equations.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "solver/engine/inference/candidates.hpp"
#include "support/limits/engine.hpp"

namespace pavane {
namespace {

// A number, and its value in each sample.
struct Series {
  Term number;
  std::vector<Rational> values;
};

std::vector<Series> series_of(const std::vector<Term>& numbers, const std::vector<Valuation>& samples) {
  std::vector<Series> all;
  all.reserve(numbers.size());
  for (const Term& number : numbers) all.push_back({number, sampled(number, samples)});
  std::erase_if(all, [&](const Series& series) { return series.values.size() < samples.size(); });
  return all;
}

// Gaussian elimination on the columns: each that depends on those before it gives an equation. It leaves the others.
void take_equations(std::vector<Series>& all, std::size_t rows, std::vector<Term>& guesses) {
  struct Column {
    std::vector<Rational> values;
    Linear meaning;
    std::size_t pivot = 0;
  };
  std::vector<Column> basis{{std::vector<Rational>(rows, 1), {{}, 1}}};
  std::erase_if(all, [&](const Series& series) {
    Column column{series.values, Linear::of(series.number)};
    for (const Column& known : basis) {
      const Rational times = -column.values[known.pivot] / known.values[known.pivot];
      if (times == 0) continue;
      for (std::size_t row = 0; row < rows; ++row) column.values[row] += times * known.values[row];
      column.meaning.add(known.meaning, times);
    }
    while (column.pivot < rows && column.values[column.pivot] == 0) ++column.pivot;
    const bool depends = column.pivot == rows;
    if (depends) {
      guesses.push_back(Constraint::comparing(column.meaning, Op::Equal).to_term());
    } else {
      basis.push_back(std::move(column));
    }
    return depends;
  });
}

// A triangular basis of the lattice that the differences between samples generate. The ints are independent.
std::vector<std::vector<Integer>> lattice_of(const std::vector<Series>& ints) {
  std::vector<std::vector<Integer>> basis(ints.size(), std::vector<Integer>(ints.size()));
  for (std::size_t sample = 1; sample < ints[0].values.size(); ++sample) {
    std::vector<Integer> step;
    step.reserve(ints.size());
    for (const Series& series : ints) step.emplace_back(series.values[sample].get_num() - series.values[0].get_num());
    for (std::size_t i = 0; i < ints.size(); ++i) {
      for (; step[i] != 0; std::swap(step, basis[i])) {
        const Integer times = basis[i][i] / step[i];
        for (std::size_t j = i; j < ints.size(); ++j) basis[i][j] -= times * step[j];
      }
    }
  }
  return basis;
}

// Each column of the basis's inverse makes a whole number of every step in the lattice.
void take_remainders(const std::vector<Series>& ints, std::vector<Term>& guesses) {
  if (ints.empty()) return;
  const auto basis = lattice_of(ints);
  for (std::size_t column = 0; column < ints.size(); ++column) {
    std::vector<Rational> factors(ints.size());
    Integer modulus = 1;
    for (std::size_t i = column + 1; i-- > 0;) {
      Rational rest = i == column ? 1 : 0;
      for (std::size_t j = i + 1; j <= column; ++j) rest -= basis[i][j] * factors[j];
      factors[i] = rest / basis[i][i];
      modulus = lcm(modulus, factors[i].get_den());
    }
    if (modulus == 1 || has_run_away(modulus)) continue;
    Linear sum;
    Rational first;
    for (std::size_t i = 0; i <= column; ++i) {
      const Rational turned = factors[i] * sgn(factors[column]);
      const Rational factor = (turned + floor_of(Rational(1, 2) - turned)) * modulus;
      sum.add(Linear::of(ints[i].number), factor);
      first += factor * ints[i].values[0];
    }
    const auto remainder = [&](const Term& term) { return Term::make(Op::Modulo, {term, Term::integer(modulus)}); };
    guesses.push_back(simplify(equal(remainder(sum.to_term(Sort::Int)), remainder(Term::integer(first.get_num())))));
  }
}

Integer stride_of(const Series& series) {
  Integer stride = 0;
  for (const Rational& value : series.values) stride = gcd(stride, value.get_num() - series.values[0].get_num());
  return series.number.sort() == Sort::Int ? stride : Integer(0);
}

}  // namespace

std::vector<Term> guess_equations(std::vector<Term> numbers, const std::vector<Valuation>& samples) {
  if (samples.empty()) return {Term::boolean(false)};
  if (numbers.size() > limits::engine::kEquationNumbers) numbers.resize(limits::engine::kEquationNumbers);
  std::vector<Series> all = series_of(numbers, samples);
  // Then y = 4 * x is all that is said of y. A remainder would add nothing, and it is dear.
  std::ranges::stable_sort(all, {},
                           [](const Series& s) { return std::pair(s.number.sort() != Sort::Int, stride_of(s)); });
  std::vector<Term> guesses;
  take_equations(all, samples.size(), guesses);
  std::erase_if(all, [](const Series& series) { return series.number.sort() != Sort::Int; });
  if (all.size() <= limits::engine::kPairedNumbers) {
    take_remainders(all, guesses);
  } else {
    for (const Series& series : all) take_remainders({series}, guesses);
  }
  return guesses;
}

std::vector<Term> guess_products(std::vector<Term> numbers, const std::vector<Valuation>& samples) {
  if (samples.empty()) return {Term::boolean(false)};
  if (numbers.size() > limits::engine::kPairedNumbers || !std::ranges::all_of(samples, fit_for_products)) return {};
  std::vector<Term> guesses;
  std::vector<Series> all = series_of(numbers, samples);
  take_equations(all, samples.size(), guesses);
  numbers.clear();
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) numbers.push_back(Term::make(Op::Multiply, {all[j].number, all[i].number}));
  }
  std::ranges::move(series_of(numbers, samples), std::back_inserter(all));
  take_equations(all, samples.size(), guesses);
  return guesses;
}

bool fit_for_products(const Valuation& sample) {
  return std::ranges::none_of(sample, [](const auto& entry) {
    const Value& value = entry.second;
    return Sort(kind_of(value)).numeric() && has_run_away(as_rational(value));
  });
}

}  // namespace pavane
