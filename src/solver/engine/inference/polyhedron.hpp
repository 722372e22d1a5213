#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <vector>

#include "support/budget.hpp"

// Closed convex polyhedra in the double description (Motzkin and others, 1953; Le Verge, 1992). They only suggest
// invariants, so they trade exactness for speed: numbers are machine words, and a row that overflows or a step that
// would make too many rows is left out. PPL is not safe on two threads, and isl has no reals.
namespace pavane::polyhedra {

// As a constraint, r[0] + r[1] * x1 + … is at least zero, or zero. As a generator it is a point scaled by r[0], or a
// direction if that is zero.
using Row = std::vector<std::int64_t>;

// Equations and inequalities, or lines and rays: each kind of description is the other's dual.
struct Rows {
  std::vector<Row> two_way;
  std::vector<Row> one_way;
};

// The generators of all that meets the constraints added so far.
class Cone {
 public:
  explicit Cone(std::size_t width);

  void add(const Row& constraint, bool equation, Budget& budget);
  // The rows may be narrower than the cone.
  void add(const Rows& constraints, Budget& budget);
  bool meets(const Row& constraint, bool equation) const;
  bool has_point() const;
  Rows generators() const;

 private:
  static constexpr std::size_t kMostInequalities = 128;
  struct Ray {
    Row row;
    std::bitset<kMostInequalities> slack;  // the inequalities that it does not meet exactly
  };

  bool cut_line(const Row& constraint, bool equation);
  bool adjacent(std::size_t a, std::size_t b) const;

  std::size_t width_;
  std::vector<Row> lines_;
  std::vector<Ray> rays_;
  std::size_t inequalities_ = 0;
  std::size_t equations_ = 0;
};

// It is never empty.
class Polyhedron {
 public:
  static Polyhedron everything(std::size_t width, Budget& budget);
  static Polyhedron generated_by(Rows generators, std::size_t width, Budget& budget);
  // Under the map that has one row for each new coordinate.
  static Polyhedron image(const Cone& cone, const std::vector<Row>& map, Budget& budget);
  static Polyhedron hull(const std::vector<Polyhedron>& parts, Budget& budget);

  std::size_t width() const { return width_; }
  const Rows& constraints() const { return constraints_; }
  // As a cone with further coordinates, which are free.
  Cone cone(std::size_t width, Budget& budget) const;
  std::optional<Polyhedron> meet(const Rows& constraints, Budget& budget) const;
  bool meets(const Row& constraint, bool equation) const;
  bool includes(const Polyhedron& other) const;
  // The tightest inequality with these factors, if there is one. The constant of `direction` is ignored.
  std::optional<Row> bound(Row direction) const;

  // For a `larger` polyhedron: what is left of it without the faces that have moved (Halbwachs, 1979), but for the
  // `thresholds` that it still meets.
  Polyhedron widened(const Polyhedron& larger, const std::vector<Row>& thresholds, Budget& budget) const;
  // Its constraints, with each equation used to remove the earliest coordinate that it can from all the others.
  Rows reduced_constraints() const;

 private:
  Polyhedron(std::size_t width, Rows constraints, Rows generators)
      : width_(width), constraints_(std::move(constraints)), generators_(std::move(generators)) {}

  std::size_t width_;
  Rows constraints_;  // none is redundant
  Rows generators_;
};

Row negated(Row row);

}  // namespace pavane::polyhedra
