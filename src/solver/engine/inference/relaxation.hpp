#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "logic/linear.hpp"
#include "solver/engine/inference/polyhedron.hpp"

namespace pavane::polyhedra {

// A step as far as polyhedra can follow it. Each atom is a coordinate, a formula being one that is 0 or 1. What is not
// linear is left out or taken case by case, so it allows all that the step does, and maybe more.
class Relaxation {
 public:
  // The simplified `guard` and `results` are over the measures `given`, and any other atoms.
  Relaxation(const std::vector<Term>& given, const Term& guard, const std::vector<Term>& results);

  // Adds to `results` the pieces of what the step makes of a polyhedron over the given measures.
  void apply(const Polyhedron& start, std::vector<Polyhedron>& results, Budget& budget) const;

 private:
  struct Condition {
    enum Kind : std::uint8_t { All, Any, Equation, Inequality };
    Kind kind = All;
    std::vector<Condition> parts;
    Row row;
    bool whole = false;  // its sum takes whole values only

    bool is_row() const { return kind == Equation || kind == Inequality; }
  };

  std::size_t column(const Term& atom);
  void describe(const Term& atom);
  void describe_division(const Term& atom);
  std::optional<Row> row_of(const Linear& sum);
  Row result_row(const Term& result);
  Condition condition_of(const Term& formula);
  Condition comparison(const Term& formula);
  void require(const Term& formula);
  static void restrict(const Condition& condition, std::vector<Cone>& cones, Budget& budget);
  static void split(const Condition& choice, Cone cone, std::vector<Cone>& cases, Budget& budget);

  std::unordered_map<Term, std::size_t> columns_;
  Condition condition_;
  std::vector<Row> map_;
  bool changes_nothing_;
};

// The row that says `sum >= 0` or `sum = 0`, given a column for each atom. Nothing if a number is too large.
std::optional<Row> scaled_row(const Linear& sum, const std::function<std::size_t(const Term&)>& column);

}  // namespace pavane::polyhedra
