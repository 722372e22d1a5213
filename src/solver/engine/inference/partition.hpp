#pragma once

#include <map>
#include <vector>

#include "logic/linear.hpp"
#include "solver/engine/inference/polyhedron.hpp"

namespace pavane::polyhedra {

// The states at a loop's head, divided into cells by where a few sums lie. Each cell has its own polyhedron.
class Partition {
 public:
  using Cell = std::vector<std::size_t>;  // for each sum, which of its intervals
  using Cells = std::map<Cell, Polyhedron>;

  explicit Partition(std::vector<Term> measures) : measures_(std::move(measures)) {}

  // Makes each cell lie wholly inside the constraint or wholly outside. A formula as an atom is 0 or 1.
  // It returns false if the constraint is not over the measures, or there are too many sums.
  bool divide(const Constraint& constraint);
  bool is_over_measures(const Linear& sum) const;
  Row row_of(const Linear& sum) const;

  Cells cells_of(const std::vector<Polyhedron>& pieces, Budget& budget) const;
  Rows constraints_of(const Cell& cell) const;
  // Formulas that together say that the state is in one of these polyhedra.
  std::vector<Term> describe(const Cells& cells, Budget& budget) const;

 private:
  struct Axis {
    Linear sum;
    std::vector<Range> stretches;  // each one interval, in no order
  };

  void add_constraints(const Axis& axis, std::size_t stretch, Rows& rows) const;
  bool has_test(const Row& row) const;
  Term condition_of(const Cell& cell, const Cells& cells) const;
  std::vector<Term> facts_of(const Polyhedron& shape, const Polyhedron& known) const;

  std::vector<Term> measures_;
  std::vector<Axis> axes_;
};

}  // namespace pavane::polyhedra
