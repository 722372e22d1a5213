// A span is two paths from a choice that share no other node, until they meet, end, come back to the choice or are
// caught in a cycle. Both are grown together, so that a role's two views are compared as they arise.
#include "checks/well_formed/span_search.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "checks/well_formed/continuations.hpp"
#include "support/rule.hpp"

namespace pavane::well_formed {
namespace {

// Two half-grown spans have the same future if they stand at the same nodes, have passed the same contested ones, and
// agree on the messages that mattered to roles not yet aware. So only one of them is grown on.
const Rule kSpanSeenBefore{"span-seen-before"};
// An aware role stays so unless its telling label comes again, and a role with no message ahead cannot change. Once
// every role is one or the other, however the span is completed confuses nobody.
const Rule kNobodyLeftToConfuse{"nobody-left-to-confuse"};

// Lists of numbers that share their beginnings, so that one number names a list. The empty list is 0.
class SharedLists {
 public:
  std::uint32_t append(std::uint32_t list, std::uint32_t item) {
    const auto [entry, fresh] = numbers_.try_emplace({list, item}, cells_.size());
    if (fresh) cells_.push_back(entry->first);
    return entry->second;
  }

  bool contains(std::uint32_t list, std::uint32_t item, Budget& budget) const {
    for (; list != 0 && cells_[list].second != item; list = cells_[list].first) budget.spend();
    return list != 0;
  }

 private:
  std::vector<std::pair<std::uint32_t, std::uint32_t>> cells_{{0, 0}};
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> numbers_;
};

class SpanSearch {
 public:
  SpanSearch(GraphIndex& index, NodeId choice, Budget& budget)
      : index_(index), graph_(index.graph()), flow_(index.flow()), choice_(choice), budget_(budget) {}

  // Whether there is a fault that is more than a technicality.
  bool compare(const Offer& one, const Offer& other) {
    steps_.resize(1);
    seen_.clear();
    Growth start{Awareness(index_.automaton(), one.transition, other.transition)};
    for (Path& path : start.paths) path.at = choice_;
    extend(start, 0, one, false);
    extend(start, 1, other, false);
    work_.push_back(std::move(start));
    while (!work_.empty() && !serious_) {
      Growth growth = std::move(work_.back());
      work_.pop_back();
      grow(std::move(growth));
    }
    return serious_;
  }

  const std::optional<FaultySpan>& found() const { return found_; }

 private:
  enum class Phase : std::uint8_t {
    Arrived,  // at a node that it has yet to stop at or pass
    Leaving,
    Waiting,  // finished, provided that the other path ends here too
    Looped,   // finished, back at the choice
    Ended,    // finished, and the protocol with it; or caught in a cycle
  };
  struct Path {
    NodeId at = 0;
    Phase phase = Phase::Arrived;
    std::uint32_t last_step = 0;
    std::uint32_t claims = 0;   // the contested nodes that it has passed
    std::uint32_t history = 0;  // the labels that mattered

    bool finished() const { return phase >= Phase::Waiting; }
  };
  struct Growth {
    Awareness awareness;
    std::array<Path, 2> paths{};
  };
  struct PathStep {
    std::uint32_t previous = 0;
    NodeId source = 0;
    Offer offer;
    bool closes_cycle = false;
  };

  void extend(Growth& growth, int side, const Offer& offer, bool closes_cycle) {
    budget_.spend(2);
    Path& path = growth.paths[side];
    steps_.push_back({path.last_step, path.at, offer, closes_cycle});
    path.last_step = static_cast<std::uint32_t>(steps_.size() - 1);
    path.at = offer.target;
    path.phase = Phase::Arrived;
    if (growth.awareness.see(side, offer.transition)) {
      path.history = lists_.append(path.history, index_.automaton().label(offer.transition));
    }
  }

  void finish(Growth& growth, int side, Phase phase) {
    budget_.spend(growth.awareness.size() / 4);
    growth.paths[side].phase = phase;
    growth.awareness.finish(side);
  }

  Growth copy_of(const Growth& growth) {
    budget_.spend(4 + growth.awareness.size());
    return growth;
  }

  Growth& fork(const Growth& growth) { return work_.emplace_back(copy_of(growth)); }

  // Steps that are forced come first, then those of the path on which some role has yet to catch up.
  int side_to_move(const Growth& growth) const {
    const auto urgency = [&](int side) {
      const Path& path = growth.paths[side];
      if (path.finished()) return 0;
      if (path.phase == Phase::Arrived) return 4;
      if (graph_.offers(path.at).size() == 1) return 3;
      return growth.awareness.lags(side) ? 2 : 1;
    };
    return urgency(1) > urgency(0) ? 1 : 0;
  }

  void grow(Growth growth) {
    while (!growth.paths[0].finished() || !growth.paths[1].finished()) {
      const int side = side_to_move(growth);
      if (!(growth.paths[side].phase == Phase::Arrived ? arrive(growth, side) : leave(growth, side))) return;
    }
    judge(growth);
  }

  // This and `leave` return whether the growth goes on; any other way to go on is put aside as work.
  bool arrive(Growth& growth, int side) {
    Path& path = growth.paths[side];
    const Path& other = growth.paths[1 - side];
    if (other.phase == Phase::Waiting && other.at == path.at) return finish(growth, side, Phase::Waiting), true;
    if (path.at == choice_ || (graph_.nodes[path.at].explored && graph_.offers(path.at).empty())) {
      finish(growth, side, path.at == choice_ ? Phase::Looped : Phase::Ended);
      return other.phase != Phase::Waiting;
    }
    if (index_.is_join(path.at) && kSpanSeenBefore.applies([&] { return !is_new(growth); })) return false;
    path.phase = Phase::Leaving;
    if (!index_.is_contested(path.at, choice_) || lists_.contains(path.claims, path.at, budget_)) return true;
    if (lists_.contains(other.claims, path.at, budget_)) return false;
    if (!other.finished()) {
      const GraphIndex::Prospects prospects = index_.prospects(other.at, path.at, choice_);
      if (!prospects.may_avoid) return finish(growth, side, Phase::Waiting), true;
      if (prospects.may_reach) finish(fork(growth), side, Phase::Waiting);
    }
    path.claims = lists_.append(path.claims, path.at);
    return true;
  }

  bool is_new(const Growth& growth) {
    budget_.spend(3);
    const bool doomed = growth.awareness.confusion().has_value();
    const auto& [one, other] = growth.paths;
    return seen_
        .insert({one.at, other.at, static_cast<std::uint32_t>(one.phase), static_cast<std::uint32_t>(other.phase),
                 one.claims, other.claims, doomed ? UINT32_MAX : one.history, doomed ? UINT32_MAX : other.history})
        .second;
  }

  bool leave(Growth& growth, int side) {
    const NodeId node = growth.paths[side].at;
    const Path& other = growth.paths[1 - side];
    if (!graph_.nodes[node].explored) throw GaveUp(kOutOfWork);
    if (other.phase == Phase::Waiting && flow_.component(node) > flow_.component(other.at)) return false;
    const std::vector<Offer>& offers = graph_.offers(node);
    if (offers.size() > 1 && kNobodyLeftToConfuse.applies([&] { return is_safe(growth); })) return false;
    for (auto offer = offers.rbegin(); offer + 1 != offers.rend(); ++offer) {
      Growth copy = copy_of(growth);
      if (take(copy, side, *offer)) work_.push_back(std::move(copy));
    }
    return take(growth, side, offers.front());
  }

  bool may_close_cycle(const Path& path, NodeId target) {
    if (target == choice_) return false;
    return flow_.rank(target) <= flow_.rank(path.at) ||
           (index_.is_contested(target, choice_) && lists_.contains(path.claims, target, budget_));
  }

  struct Closure {
    bool closes = false;
    bool repeats = false;      // the path has closed a cycle by this offer before
    std::vector<Offer> cycle;  // but for the offer itself; the latest first
  };

  Closure closure_by(const Path& path, const Offer& offer) {
    if (!may_close_cycle(path, offer.target)) return {};
    Closure found{.closes = path.at == offer.target};
    for (auto at = path.last_step; at != 0 && !found.repeats; at = steps_[at].previous) {
      const PathStep& step = steps_[at];
      budget_.spend();
      if (flow_.component(step.source) != flow_.component(path.at)) break;
      found.repeats = step.closes_cycle && step.source == path.at && step.offer.transition == offer.transition;
      if (!found.closes) found.cycle.push_back(step.offer);
      found.closes = found.closes || step.source == offer.target;
    }
    return found;
  }

  // A path goes round each cycle once. It may then be caught there, if its last node leads nowhere else.
  bool take(Growth& growth, int side, const Offer& offer) {
    const Path& path = growth.paths[side];
    const Closure closure = closure_by(path, offer);
    const auto turns_back = [&](const Offer& way) { return may_close_cycle(path, way.target); };
    const bool caught = closure.closes && growth.paths[1 - side].phase != Phase::Waiting &&
                        std::ranges::all_of(graph_.offers(path.at), turns_back);
    if (caught && closure.repeats) finish(fork(growth), side, Phase::Ended);
    // A confused role stays so, and then any way to complete the span will do.
    if (closure.repeats && !growth.awareness.confusion()) return false;
    extend(growth, side, offer, closure.closes);
    if (caught && !closure.repeats) {
      Growth& stuck = fork(growth);
      for (auto again = closure.cycle.rbegin(); again != closure.cycle.rend(); ++again) {
        extend(stuck, side, *again, false);
      }
      finish(stuck, side, Phase::Ended);
    }
    return true;
  }

  static std::array<PathEnd, 2> ends_of(const Growth& growth) {
    const auto end = [](const Path& path) { return PathEnd{path.at, path.finished(), path.phase != Phase::Ended}; };
    return {end(growth.paths[0]), end(growth.paths[1])};
  }

  bool is_safe(const Growth& growth) {
    if (growth.awareness.confusion() || (growth.awareness.technicality() && !found_)) return false;
    return Continuations(index_, growth.awareness, ends_of(growth), budget_).is_clear();
  }

  void judge(const Growth& growth) {
    const Continuations continuations(index_, growth.awareness, ends_of(growth), budget_);
    auto confusion = growth.awareness.confusion();
    if (!confusion) confusion = continuations.confusion_afterwards();
    serious_ = confusion.has_value();
    if (!confusion && !found_) confusion = growth.awareness.technicality();
    if (!confusion) return;
    found_ = FaultySpan{*confusion};
    for (const int side : {0, 1}) {
      auto& path = found_->paths[side];
      for (auto at = growth.paths[side].last_step; at != 0; at = steps_[at].previous) {
        path.push_back(steps_[at].offer.transition);
      }
      std::ranges::reverse(path);
    }
    found_->confusion = continuations.root_cause(*confusion, found_->paths);
  }

  GraphIndex& index_;
  const MessageGraph& graph_;
  const FlowGraph& flow_;
  NodeId choice_;
  Budget& budget_;
  SharedLists lists_;
  std::vector<PathStep> steps_;
  std::set<std::array<std::uint32_t, 8>> seen_;
  std::vector<Growth> work_;
  std::optional<FaultySpan> found_;
  bool serious_ = false;
};

}  // namespace

std::optional<FaultySpan> find_faulty_span(GraphIndex& index, NodeId choice, const std::vector<Offer>& branches,
                                           Budget& budget) {
  if (!index.flow().connected(choice)) throw GaveUp(kOutOfWork);
  const std::vector<Offer> compared = index.representatives(branches);
  SpanSearch search(index, choice, budget);
  try {
    for (std::size_t second = 1; second < compared.size(); ++second) {
      for (std::size_t first = 0; first < second; ++first) {
        if (search.compare(compared[first], compared[second])) return search.found();
      }
    }
  } catch (const GaveUp&) {
    if (!search.found()) throw;
  }
  return search.found();
}

}  // namespace pavane::well_formed
