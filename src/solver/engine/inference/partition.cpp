#include "solver/engine/inference/partition.hpp"

#include <algorithm>
#include <set>

#include "logic/simplify.hpp"
#include "solver/engine/inference/measures.hpp"
#include "solver/engine/inference/relaxation.hpp"
#include "support/limits/engine.hpp"

namespace pavane::polyhedra {
namespace {

// The faces that only bridge the gaps between cells mostly have large factors, which are hard on the solver.
bool is_plain(const Row& row) {
  return std::all_of(row.begin() + 1, row.end(), [](std::int64_t factor) { return std::abs(factor) <= 1; });
}

// Polyhedra follow a curve by ever more faces. These are true, but say only where the first few rounds lie.
bool is_tangent(const Linear& sum) {
  std::set<Rational> sizes{1, 2};
  std::set<std::string> names;
  for (const Summand& s : sum.summands) {
    sizes.insert(abs(s.factor));
    for (const Variable& variable : free_variables(s.atom)) names.insert(variable.name);
  }
  return sizes.size() > 3 || (names.size() == 1 && sum.summands.size() > 1);
}

}  // namespace

bool Partition::is_over_measures(const Linear& sum) const {
  return !sum.summands.empty() && std::ranges::all_of(sum.summands, [&](const Summand& s) {
    return std::ranges::find(measures_, s.atom) != measures_.end();
  });
}

Row Partition::row_of(const Linear& sum) const {
  Row row = scaled_row(sum, [&](const Term& atom) {
              return static_cast<std::size_t>(std::ranges::find(measures_, atom) - measures_.begin()) + 1;
            }).value_or(Row());
  row.resize(measures_.size() + 1);
  return row;
}

bool Partition::divide(const Constraint& constraint) {
  if (!is_over_measures(constraint.sum)) return false;
  auto axis = std::ranges::find_if(axes_, [&](const Axis& a) { return a.sum.summands == constraint.sum.summands; });
  if (axis == axes_.end()) {
    if (axes_.size() == limits::engine::kSplits) return false;
    axis = axes_.insert(axis, {constraint.sum, {Range::all(constraint.range.integral())}});
  }
  std::vector<Range> finer;
  for (const Range& stretch : axis->stretches) {
    for (const Range& side : {constraint.range, constraint.range.complement()}) {
      const Range common = Range::intersection_of({stretch, side});
      for (const Interval& interval : common.intervals()) finer.emplace_back(std::vector{interval}, common.integral());
    }
  }
  const bool changes = finer.size() > axis->stretches.size() && finer.size() <= limits::engine::kCells;
  if (changes) axis->stretches = std::move(finer);
  return changes;
}

void Partition::add_constraints(const Axis& axis, std::size_t stretch, Rows& rows) const {
  const Interval& interval = axis.stretches[stretch].intervals()[0];
  if (interval.low) rows.one_way.push_back(row_of({axis.sum.summands, -interval.low->value}));
  if (interval.high) rows.one_way.push_back(negated(row_of({axis.sum.summands, -interval.high->value})));
}

Rows Partition::constraints_of(const Cell& cell) const {
  Rows rows;
  for (std::size_t i = 0; i < axes_.size(); ++i) add_constraints(axes_[i], cell[i], rows);
  return rows;
}

Partition::Cells Partition::cells_of(const std::vector<Polyhedron>& pieces, Budget& budget) const {
  std::map<Cell, std::vector<Polyhedron>> parts;
  Cell cell;
  const auto sort = [&](const auto& self, const Polyhedron& piece) -> void {
    if (cell.size() == axes_.size()) return parts[cell].push_back(piece);
    const Axis& axis = axes_[cell.size()];
    std::vector<Rows> stretches(axis.stretches.size());
    for (std::size_t i = 0; i < stretches.size(); ++i) add_constraints(axis, i, stretches[i]);
    const auto whole = std::ranges::find_if(stretches, [&](const Rows& rows) {
      return std::ranges::all_of(rows.one_way, [&](const Row& row) { return piece.meets(row, false); });
    });
    for (auto rows = stretches.begin(); rows != stretches.end(); ++rows) {
      const auto part = whole == stretches.end() || whole == rows ? piece.meet(*rows, budget) : std::nullopt;
      if (!part) continue;
      cell.push_back(static_cast<std::size_t>(rows - stretches.begin()));
      self(self, *part);
      cell.pop_back();
    }
  };
  for (const Polyhedron& piece : pieces) sort(sort, piece);
  Cells cells;
  for (const auto& [key, members] : parts) cells.emplace(key, Polyhedron::hull(members, budget));
  return cells;
}

// Only the sums that tell it from the other cells.
Term Partition::condition_of(const Cell& cell, const Cells& cells) const {
  std::vector<bool> needed(axes_.size(), true);
  const auto looks_alike = [&](const auto& other) {
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      if (needed[i] && other.first[i] != cell[i]) return false;
    }
    return true;
  };
  std::vector<Term> parts;
  for (std::size_t i = axes_.size(); i-- > 0;) {
    needed[i] = false;
    needed[i] = cells.empty() || std::ranges::count_if(cells, looks_alike) > 1;
    if (!needed[i]) continue;
    const Range& stretch = axes_[i].stretches[cell[i]];
    const Term& atom = axes_[i].sum.summands[0].atom;
    parts.push_back(atom.sort() != Sort::Bool ? Constraint{axes_[i].sum, stretch}.to_term()
                    : stretch.contains(1)     ? atom
                                              : negate(atom));
  }
  std::ranges::reverse(parts);
  return conjoin(parts);
}

bool Partition::has_test(const Row& row) const {
  for (std::size_t i = 1; i < row.size(); ++i) {
    if (row[i] != 0 && measures_[i - 1].sort() == Sort::Bool) return true;
  }
  return false;
}

// The constraints on numbers that `known` does not have, the simplest first.
std::vector<Term> Partition::facts_of(const Polyhedron& shape, const Polyhedron& known) const {
  std::vector<Term> facts;
  const bool has_products = std::ranges::any_of(measures_, is_product);
  const auto add = [&](const Row& row, Op comparison) {
    if (has_test(row)) return;
    Linear sum{{}, static_cast<long>(row[0])};
    for (std::size_t i = 1; i < row.size(); ++i) {
      if (row[i] != 0) sum.add({{{measures_[i - 1], 1}}, 0}, static_cast<long>(row[i]));
    }
    if (comparison != Op::Equal && has_products && is_tangent(sum)) return;
    if (sum.summands.empty() || known.meets(row, comparison == Op::Equal)) return;
    facts.push_back(Constraint::comparing(sum, comparison).to_term());
    // Polyhedra are closed, so a bound on reals may in truth be strict.
    if (comparison != Op::Equal && !sum.integral()) facts.push_back(Constraint::comparing(sum, Op::Greater).to_term());
  };
  const Rows rows = shape.reduced_constraints();
  for (const Row& row : rows.two_way) add(row, Op::Equal);
  for (const Row& row : rows.one_way) add(row, Op::GreaterEqual);
  std::ranges::stable_sort(facts, {}, &Term::size);
  if (facts.size() > limits::engine::kFacesOfACell) facts.resize(limits::engine::kFacesOfACell);
  return facts;
}

std::vector<Term> Partition::describe(const Cells& cells, Budget& budget) const {
  if (cells.empty()) return {Term::boolean(false)};
  const Polyhedron everything = Polyhedron::everything(measures_.size() + 1, budget);
  std::vector<Term> facts;
  std::vector<Term> conditions;
  for (const auto& [cell, shape] : cells) conditions.push_back(condition_of(cell, {}));
  if (!axes_.empty()) facts.push_back(simplify(disjoin(conditions)));
  // What is true of all cells is said once.
  std::vector<Polyhedron> shapes;
  for (const auto& [cell, shape] : cells) shapes.push_back(shape);
  const Polyhedron hull = Polyhedron::hull(shapes, budget);
  Rows common = hull.reduced_constraints();
  for (std::vector<Row>* rows : {&common.two_way, &common.one_way}) {
    std::erase_if(*rows, [&](const Row& row) { return has_test(row) || !is_plain(row); });
  }
  const Polyhedron outline = everything.meet(common, budget).value_or(everything);
  std::ranges::move(facts_of(outline, everything), std::back_inserter(facts));
  for (const auto& [cell, shape] : cells) {
    const Term elsewhere = negate(condition_of(cell, cells));
    const Polyhedron known = outline.meet(constraints_of(cell), budget).value_or(outline);
    for (const Term& fact : facts_of(shape, known)) facts.push_back(simplify(disjoin({elsewhere, fact})));
  }
  return facts;
}

}  // namespace pavane::polyhedra
