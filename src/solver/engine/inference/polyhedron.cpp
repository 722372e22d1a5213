#include "solver/engine/inference/polyhedron.hpp"

#include <algorithm>
#include <numeric>

#include "support/assert.hpp"
#include "support/limits/engine.hpp"

namespace pavane::polyhedra {
namespace {

using Wide = __int128_t;

// A sum of products of entries this large still fits a Wide.
constexpr Wide kLargestEntry = Wide{1} << 60;

Wide size_of(Wide number) { return number < 0 ? -number : number; }

Wide common_divisor(Wide a, Wide b) {
  a = size_of(a);
  b = size_of(b);
  while (b != 0 && (a > kLargestEntry || b > kLargestEntry)) a = std::exchange(b, a % b);
  return b == 0 ? a : std::gcd(static_cast<std::int64_t>(a), static_cast<std::int64_t>(b));
}

// The shorter row counts as filled with zeros.
Wide dot(const Row& a, const Row& b) {
  const std::int64_t* left = a.data();
  const std::int64_t* right = b.data();
  Wide sum = 0;
  for (std::size_t i = 0, end = std::min(a.size(), b.size()); i < end; ++i) sum += Wide{left[i]} * right[i];
  return sum;
}

// The smallest whole row that is a positive multiple of the one whose entries `entry` gives.
template <class Entry>
std::optional<Row> in_lowest_terms(std::size_t width, Entry entry) {
  Wide divisor = 0;
  for (std::size_t i = 0; i < width && divisor != 1; ++i) divisor = common_divisor(divisor, entry(i));
  Row row(width);
  for (std::size_t i = 0; i < width; ++i) {
    const Wide value = divisor > 1 ? entry(i) / divisor : entry(i);
    if (size_of(value) > kLargestEntry) return std::nullopt;
    row[i] = static_cast<std::int64_t>(value);
  }
  return row;
}

std::optional<Row> combined(Wide a_times, const Row& a, Wide b_times, const Row& b) {
  const Wide divisor = common_divisor(a_times, b_times);
  a_times /= divisor;
  b_times /= divisor;
  if (size_of(a_times) > kLargestEntry || size_of(b_times) > kLargestEntry) return std::nullopt;
  return in_lowest_terms(a.size(), [&](std::size_t i) { return a_times * a[i] + b_times * b[i]; });
}

bool is_zero(const Row& row) {
  return std::ranges::all_of(row, [](std::int64_t entry) { return entry == 0; });
}

Row unit_row(std::size_t width, std::size_t index) {
  Row row(width);
  row[index] = 1;
  return row;
}

// The constraints of all that generators span, or the reverse.
Rows dual_of(const Rows& rows, std::size_t width, Budget& budget) {
  Cone cone(width);
  cone.add(rows, budget);
  return cone.generators();
}

}  // namespace

Row negated(Row row) {
  for (std::int64_t& entry : row) entry = -entry;
  return row;
}

Cone::Cone(std::size_t width) : width_(width) {
  for (std::size_t i = 0; i < width; ++i) lines_.push_back(unit_row(width, i));
}

void Cone::add(const Rows& constraints, Budget& budget) {
  for (const Row& row : constraints.two_way) add(row, true, budget);
  for (const Row& row : constraints.one_way) add(row, false, budget);
}

// A line that crosses the constraint carries every other generator onto it, and half of the line is left.
bool Cone::cut_line(const Row& constraint, bool equation) {
  const auto crossing = std::ranges::find_if(lines_, [&](const Row& line) { return dot(constraint, line) != 0; });
  if (crossing == lines_.end()) return false;
  Row line = dot(constraint, *crossing) > 0 ? std::move(*crossing) : negated(std::move(*crossing));
  lines_.erase(crossing);
  const Wide slope = dot(constraint, line);
  const auto carry = [&](Row& row) {
    if (const Wide distance = dot(constraint, row); distance != 0)
      row = combined(slope, row, -distance, line).value_or(Row());
  };
  for (Row& other : lines_) carry(other);
  for (Ray& ray : rays_) carry(ray.row);
  std::erase_if(lines_, [](const Row& row) { return row.empty(); });
  std::erase_if(rays_, [](const Ray& ray) { return ray.row.empty(); });
  if (equation) {
    ++equations_;
  } else {
    rays_.push_back({std::move(line), {}});
    rays_.back().slack.set(inequalities_++);
  }
  return true;
}

// Whether no third ray lies on the smallest face that has both.
bool Cone::adjacent(std::size_t a, std::size_t b) const {
  const auto slack = rays_[a].slack | rays_[b].slack;
  if (inequalities_ - slack.count() + equations_ + lines_.size() + 2 < width_) return false;
  const auto tight = ~slack;
  for (std::size_t other = 0; other < rays_.size(); ++other) {
    if (other != a && other != b && (rays_[other].slack & tight).none()) return false;
  }
  return true;
}

void Cone::add(const Row& constraint, bool equation, Budget& budget) {
  PAVANE_ASSERT(constraint.size() <= width_);
  budget.spend(1 + lines_.size() + rays_.size());
  if (inequalities_ == kMostInequalities || cut_line(constraint, equation)) return;
  std::vector<Wide> distances;
  std::vector<std::size_t> above;
  std::vector<std::size_t> below;
  for (const Ray& ray : rays_) {
    const Wide distance = dot(constraint, ray.row);
    if (distance != 0) (distance > 0 ? above : below).push_back(distances.size());
    distances.push_back(distance);
  }
  if (below.empty() && (!equation || above.empty())) return;
  budget.spend(above.size() * below.size());
  std::vector<Ray> kept;
  for (const std::size_t a : above) {
    for (const std::size_t b : below) {
      auto row = adjacent(a, b) ? combined(distances[a], rays_[b].row, -distances[b], rays_[a].row) : std::nullopt;
      if (row) kept.push_back({std::move(*row), rays_[a].slack | rays_[b].slack});
    }
  }
  if (kept.size() + rays_.size() - below.size() > limits::engine::kRays) return;
  for (std::size_t i = 0; i < rays_.size(); ++i) {
    if (distances[i] < 0 || (equation && distances[i] > 0)) continue;
    kept.push_back(std::move(rays_[i]));
    kept.back().slack[inequalities_] = distances[i] > 0;
  }
  rays_ = std::move(kept);
  ++(equation ? equations_ : inequalities_);
}

bool Cone::meets(const Row& constraint, bool equation) const {
  return std::ranges::all_of(lines_, [&](const Row& line) { return dot(constraint, line) == 0; }) &&
         std::ranges::all_of(rays_, [&](const Ray& ray) {
           const Wide distance = dot(constraint, ray.row);
           return distance == 0 || (distance > 0 && !equation);
         });
}

bool Cone::has_point() const {
  return std::ranges::any_of(rays_, [](const Ray& ray) { return ray.row[0] > 0; });
}

Rows Cone::generators() const {
  Rows rows{lines_, {}};
  rows.one_way.reserve(rays_.size());
  for (const Ray& ray : rays_) rows.one_way.push_back(ray.row);
  return rows;
}

Polyhedron Polyhedron::everything(std::size_t width, Budget& budget) {
  Rows constraints{{}, {unit_row(width, 0)}};
  Rows generators = dual_of(constraints, width, budget);
  return {width, std::move(constraints), std::move(generators)};
}

Polyhedron Polyhedron::generated_by(Rows generators, std::size_t width, Budget& budget) {
  for (std::vector<Row>* rows : {&generators.two_way, &generators.one_way}) {
    std::erase_if(*rows, is_zero);
    std::ranges::sort(*rows);
    rows->erase(std::unique(rows->begin(), rows->end()), rows->end());
  }
  Rows constraints = dual_of(generators, width, budget);
  return {width, std::move(constraints), std::move(generators)};
}

Polyhedron Polyhedron::image(const Cone& cone, const std::vector<Row>& map, Budget& budget) {
  Rows generators = cone.generators();
  for (std::vector<Row>* rows : {&generators.two_way, &generators.one_way}) {
    budget.spend(rows->size() * map.size());
    for (Row& row : *rows) {
      row = in_lowest_terms(map.size() + 1, [&](std::size_t i) {
              return i == 0 ? Wide{row[0]} : dot(map[i - 1], row);
            }).value_or(Row());
    }
  }
  return generated_by(std::move(generators), map.size() + 1, budget);
}

Polyhedron Polyhedron::hull(const std::vector<Polyhedron>& parts, Budget& budget) {
  if (parts.size() == 1) return parts[0];
  Rows all;
  for (const Polyhedron& part : parts) {
    std::ranges::copy(part.generators_.two_way, std::back_inserter(all.two_way));
    std::ranges::copy(part.generators_.one_way, std::back_inserter(all.one_way));
  }
  Polyhedron result = generated_by(std::move(all), parts[0].width_, budget);
  result.generators_ = result.cone(result.width_, budget).generators();
  return result;
}

Cone Polyhedron::cone(std::size_t width, Budget& budget) const {
  Cone cone(width);
  cone.add(Row{1}, false, budget);
  cone.add(constraints_, budget);
  return cone;
}

std::optional<Polyhedron> Polyhedron::meet(const Rows& constraints, Budget& budget) const {
  if (std::ranges::all_of(constraints.two_way, [&](const Row& row) { return meets(row, true); }) &&
      std::ranges::all_of(constraints.one_way, [&](const Row& row) { return meets(row, false); }))
    return *this;
  Cone both = cone(width_, budget);
  both.add(constraints, budget);
  return both.has_point() ? std::optional(generated_by(both.generators(), width_, budget)) : std::nullopt;
}

bool Polyhedron::meets(const Row& constraint, bool equation) const {
  return std::ranges::all_of(generators_.two_way, [&](const Row& line) { return dot(constraint, line) == 0; }) &&
         std::ranges::all_of(generators_.one_way, [&](const Row& ray) {
           const Wide distance = dot(constraint, ray);
           return distance == 0 || (distance > 0 && !equation);
         });
}

bool Polyhedron::includes(const Polyhedron& other) const {
  return std::ranges::all_of(constraints_.two_way, [&](const Row& row) { return other.meets(row, true); }) &&
         std::ranges::all_of(constraints_.one_way, [&](const Row& row) { return other.meets(row, false); });
}

std::optional<Row> Polyhedron::bound(Row direction) const {
  direction[0] = 0;
  if (std::ranges::any_of(generators_.two_way, [&](const Row& line) { return dot(direction, line) != 0; }))
    return std::nullopt;
  const Row* lowest = nullptr;
  for (const Row& ray : generators_.one_way) {
    const Wide height = dot(direction, ray);
    if ((ray[0] == 0 && height < 0) || size_of(height) > kLargestEntry) return std::nullopt;
    if (ray[0] != 0 && (lowest == nullptr || height * (*lowest)[0] < dot(direction, *lowest) * ray[0])) lowest = &ray;
  }
  if (lowest == nullptr) return std::nullopt;
  return combined((*lowest)[0], direction, -dot(direction, *lowest), unit_row(width_, 0));
}

Polyhedron Polyhedron::widened(const Polyhedron& larger, const std::vector<Row>& thresholds, Budget& budget) const {
  if (larger.constraints_.two_way.size() < constraints_.two_way.size()) return larger;
  const auto face_of = [&](const Row& constraint) {
    std::vector<bool> face;
    face.reserve(generators_.one_way.size());
    for (const Row& ray : generators_.one_way) face.push_back(dot(constraint, ray) == 0);
    return face;
  };
  std::vector<std::vector<bool>> faces;
  std::ranges::transform(constraints_.one_way, std::back_inserter(faces), face_of);
  Rows kept{larger.constraints_.two_way, {}};
  std::ranges::copy_if(larger.constraints_.one_way, std::back_inserter(kept.one_way),
                       [&](const Row& row) { return std::ranges::find(faces, face_of(row)) != faces.end(); });
  std::ranges::copy_if(thresholds, std::back_inserter(kept.one_way),
                       [&](const Row& row) { return larger.meets(row, false); });
  return everything(width_, budget).meet(kept, budget).value_or(larger);
}

Rows Polyhedron::reduced_constraints() const {
  Rows rows = constraints_;
  for (Row& equation : rows.two_way) {
    // A factor of one keeps the others small.
    auto pivot = std::find_if(equation.begin() + 1, equation.end(), [](std::int64_t e) { return size_of(e) == 1; });
    if (pivot == equation.end())
      pivot = std::find_if(equation.begin() + 1, equation.end(), [](std::int64_t e) { return e != 0; });
    if (pivot == equation.end()) continue;
    const auto column = static_cast<std::size_t>(pivot - equation.begin());
    if (*pivot < 0) equation = negated(equation);
    for (std::vector<Row>* others : {&rows.two_way, &rows.one_way}) {
      for (Row& row : *others) {
        if (&row != &equation && row[column] != 0)
          row = combined(equation[column], row, -row[column], equation).value_or(row);
      }
    }
  }
  return rows;
}

}  // namespace pavane::polyhedra
