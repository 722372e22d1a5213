#pragma once

#include <optional>
#include <vector>

#include "logic/term.hpp"

namespace pavane {

struct Bound {
  Rational value;
  bool strict = false;
};

// A missing bound is infinite.
struct Interval {
  std::optional<Bound> low;
  std::optional<Bound> high;

  bool is_point() const { return low && high && low->value == high->value; }
};

// A set of integers or of reals, as sorted intervals with gaps between them. Integer bounds are never strict.
class Range {
 public:
  Range(std::vector<Interval> intervals, bool integral);
  static Range all(bool integral) { return {{Interval{}}, integral}; }
  // The x for which `x comparison bound`.
  static Range where(Op comparison, const Rational& bound, bool integral);
  static Range union_of(const std::vector<Range>& ranges);
  static Range intersection_of(const std::vector<Range>& ranges);

  const std::vector<Interval>& intervals() const { return intervals_; }
  bool integral() const { return integral_; }
  bool empty() const { return intervals_.empty(); }
  bool is_point() const { return intervals_.size() == 1 && intervals_[0].is_point(); }
  bool contains(const Rational& value) const;
  Range complement() const;

  // A member near zero, whole if that is easy. The range is not empty.
  Rational simplest() const;
  // Every member, simplest first, if there are at most `limit`.
  std::optional<std::vector<Rational>> members(std::size_t limit) const;

 private:
  std::vector<Interval> intervals_;
  bool integral_;
};

Integer floor_of(const Rational& value);
// Nearer to zero, and positive before negative.
bool simpler(const Rational& a, const Rational& b);

}  // namespace pavane
