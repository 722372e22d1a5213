#pragma once

#include <vector>

#include "logic/linear.hpp"

namespace pavane::termination {

// Literals that are true in the model and together imply the formula. `<>` on numbers becomes `<` or `>`.
std::vector<Term> implicant(const Term& formula, const Valuation& model);

// A convex polyhedron that holds the part of a formula around one of its models. Its dimensions are the atoms of
// `Linear`; a remainder, a quotient or a conditional is tied to its arguments as it is at the model.
class ConvexPiece {
 public:
  struct Row {
    Linear sum;  // at least 0
    bool equation = false;
  };

  ConvexPiece(const Term& formula, Valuation model);

  // A number as a sum over the piece's dimensions. It may narrow the piece.
  Linear linear(const Term& number);
  const std::vector<Row>& rows() const { return rows_; }

 private:
  void assume(const Term& formula);
  void assume_literal(const Term& literal);
  void describe(const Term& atom);
  void describe_division(const Term& atom);

  Valuation model_;
  std::vector<Row> rows_;
  std::vector<Term> described_;
};

}  // namespace pavane::termination
