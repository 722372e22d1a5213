#include "solver/polynomial.hpp"

#include <algorithm>

#include "support/limits/engine.hpp"

namespace pavane {
namespace {

// What a product or a small power multiplies, or nothing.
std::vector<Term> operands_of(const Term& atom) {
  if (atom.op() == Op::Multiply) return atom.arguments();
  if (atom.op() != Op::Power || as_rational(atom[1].value()) > limits::engine::kDegree) return {};
  std::vector<Term> operands(as_rational(atom[1].value()).get_num().get_ui(), atom[0]);
  return operands;
}

Linear expanded_atom(const Term& atom) {
  const std::vector<Term> operands = operands_of(atom);
  Linear itself{{}, 0};
  itself.summands.push_back({atom, 1});
  if (operands.empty()) return itself;
  Linear product{{}, 1};
  for (const Term& operand : operands) {
    const Linear factor = expanded(operand);
    if ((product.summands.size() + 1) * (factor.summands.size() + 1) > limits::engine::kMonomials) return itself;
    product = multiplied(product, factor);
  }
  return product;
}

}  // namespace

std::vector<Term> factors_of(const Term& atom) {
  if (atom.op() != Op::Multiply) return {atom};
  std::vector<Term> factors;
  for (const Term& factor : atom.arguments()) factors.push_back(factor.op() == Op::ToReal ? factor[0] : factor);
  return factors;
}

Linear multiplied(const Linear& left, const Linear& right) {
  Linear monomials{{}, -left.constant * right.constant};
  for (const Summand& a : left.summands) {
    for (const Summand& b : right.summands) {
      std::vector<Term> factors = factors_of(a.atom);
      std::ranges::copy(factors_of(b.atom), std::back_inserter(factors));
      std::ranges::sort(factors, term_before);
      monomials.summands.push_back({Term::make(Op::Multiply, std::move(factors)), a.factor * b.factor});
    }
  }
  monomials.add(left, right.constant);
  monomials.add(right, left.constant);
  return monomials;
}

Linear expanded(const Term& number) {
  Linear sum = Linear::of(number);
  if (std::ranges::all_of(sum.summands, [](const Summand& s) { return operands_of(s.atom).empty(); })) return sum;
  Linear result{{}, sum.constant};
  for (const Summand& s : sum.summands) result.add(expanded_atom(s.atom), s.factor);
  return result;
}

}  // namespace pavane
