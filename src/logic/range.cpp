#include "logic/range.hpp"

#include <algorithm>

namespace pavane {
namespace {

Integer least_integer(const Bound& low) {
  return low.strict ? Integer(floor_of(low.value) + 1) : Integer(-floor_of(-low.value));
}
Integer greatest_integer(const Bound& high) { return -least_integer({-high.value, high.strict}); }

void round_inwards(Interval& interval) {
  const auto whole = [](const Bound& bound) { return !bound.strict && bound.value.get_den() == 1; };
  if (interval.low && !whole(*interval.low)) interval.low = Bound{least_integer(*interval.low)};
  if (interval.high && !whole(*interval.high)) interval.high = Bound{greatest_integer(*interval.high)};
}

bool is_void(const Interval& interval) {
  if (!interval.low || !interval.high) return false;
  const int order = cmp(interval.low->value, interval.high->value);
  return order > 0 || (order == 0 && (interval.low->strict || interval.high->strict));
}

bool starts_before(const Interval& a, const Interval& b) {
  if (!a.low || !b.low) return !a.low && b.low;
  const int order = cmp(a.low->value, b.low->value);
  return order < 0 || (order == 0 && !a.low->strict && b.low->strict);
}

bool ends_before(const Interval& a, const Interval& b) {
  if (!a.high || !b.high) return a.high && !b.high;
  const int order = cmp(a.high->value, b.high->value);
  return order < 0 || (order == 0 && a.high->strict && !b.high->strict);
}

bool gap_between(const Interval& earlier, const Interval& later, bool integral) {
  if (!earlier.high || !later.low) return false;
  if (integral) return earlier.high->value.get_num() + 1 < later.low->value.get_num();
  const int order = cmp(earlier.high->value, later.low->value);
  return order < 0 || (order == 0 && earlier.high->strict && later.low->strict);
}

bool lies_in(const Rational& value, const Interval& interval) {
  return !is_void({interval.low, Bound{value}}) && !is_void({Bound{value}, interval.high});
}

Rational simplest_in(const Interval& interval) {
  if (lies_in(0, interval)) return 0;
  const bool positive = interval.low && interval.low->value >= 0;
  Rational whole(positive ? least_integer(*interval.low) : greatest_integer(*interval.high));
  if (lies_in(whole, interval)) return whole;
  const Bound& near = positive ? *interval.low : *interval.high;
  return near.strict ? Rational((interval.low->value + interval.high->value) / 2) : near.value;
}

}  // namespace

Integer floor_of(const Rational& value) {
  Integer result;
  mpz_fdiv_q(result.get_mpz_t(), value.get_num_mpz_t(), value.get_den_mpz_t());
  return result;
}

bool simpler(const Rational& a, const Rational& b) {
  const int order = cmp(abs(a), abs(b));
  return order < 0 || (order == 0 && a > b);
}

Range::Range(std::vector<Interval> intervals, bool integral) : intervals_(std::move(intervals)), integral_(integral) {
  if (integral) std::ranges::for_each(intervals_, round_inwards);
  std::erase_if(intervals_, is_void);
  if (intervals_.size() < 2) return;
  if (!std::ranges::is_sorted(intervals_, starts_before)) std::ranges::sort(intervals_, starts_before);
  std::size_t last = 0;
  for (std::size_t next = 1; next < intervals_.size(); ++next) {
    if (gap_between(intervals_[last], intervals_[next], integral)) {
      if (++last != next) intervals_[last] = std::move(intervals_[next]);
    } else if (ends_before(intervals_[last], intervals_[next])) {
      intervals_[last].high = std::move(intervals_[next].high);
    }
  }
  intervals_.resize(last + 1);
}

Range Range::where(Op comparison, const Rational& bound, bool integral) {
  const auto [below, same, above] = outcomes(comparison);
  std::vector<Interval> intervals(below && above ? 2 : 1);
  if (below || !above) intervals.front().high = Bound{bound, !same};
  if (above || !below) intervals.back().low = Bound{bound, !same};
  return {std::move(intervals), integral};
}

Range Range::union_of(const std::vector<Range>& ranges) {
  std::vector<Interval> all;
  for (const Range& range : ranges) all.insert(all.end(), range.intervals_.begin(), range.intervals_.end());
  return {std::move(all), ranges.front().integral_};
}

Range Range::intersection_of(const std::vector<Range>& ranges) {
  if (std::ranges::all_of(ranges, [](const Range& range) { return range.intervals_.size() == 1; })) {
    const Interval* latest = ranges.front().intervals_.data();
    const Interval* earliest = latest;
    for (const Range& range : ranges) {
      if (starts_before(*latest, range.intervals_[0])) latest = range.intervals_.data();
      if (ends_before(range.intervals_[0], *earliest)) earliest = range.intervals_.data();
    }
    return {{{latest->low, earliest->high}}, ranges.front().integral_};
  }
  std::vector<Range> complements;
  complements.reserve(ranges.size());
  for (const Range& range : ranges) complements.push_back(range.complement());
  return union_of(complements).complement();
}

bool Range::contains(const Rational& value) const {
  if (integral_ && value.get_den() != 1) return false;
  return std::ranges::any_of(intervals_, [&](const Interval& interval) { return lies_in(value, interval); });
}

Range Range::complement() const {
  std::vector<Interval> gaps(1);
  gaps.reserve(intervals_.size() + 1);
  for (const Interval& interval : intervals_) {
    if (interval.low) {
      gaps.back().high = Bound{interval.low->value, !interval.low->strict};
    } else {
      gaps.pop_back();
    }
    if (interval.high) gaps.push_back({Bound{interval.high->value, !interval.high->strict}, std::nullopt});
  }
  return {std::move(gaps), integral_};
}

Rational Range::simplest() const {
  Rational best = simplest_in(intervals_.front());
  for (std::size_t i = 1; i < intervals_.size(); ++i) best = std::min(best, simplest_in(intervals_[i]), simpler);
  return best;
}

std::optional<std::vector<Rational>> Range::members(std::size_t limit) const {
  std::vector<Rational> all;
  for (const Interval& interval : intervals_) {
    if (!interval.low || !interval.high || (!integral_ && !interval.is_point())) return std::nullopt;
    if (interval.high->value - interval.low->value + 1 + all.size() > limit) return std::nullopt;
    for (Rational value = interval.low->value; value <= interval.high->value; value += 1) all.push_back(value);
  }
  std::ranges::sort(all, simpler);
  return all;
}

}  // namespace pavane
