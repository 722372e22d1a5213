#include "solver/engine/inference/convex_analysis.hpp"

#include <algorithm>
#include <map>

#include "logic/simplify.hpp"
#include "solver/engine/inference/partition.hpp"
#include "solver/engine/inference/relaxation.hpp"
#include "solver/polynomial.hpp"
#include "support/limits/engine.hpp"

namespace pavane::polyhedra {
namespace {

using Pieces = std::vector<Polyhedron>;
using Cells = Partition::Cells;
// What is on its way to each location, by rank.
using Inbox = std::map<std::uint32_t, Pieces>;

bool has_phases(Detail detail) { return detail == Detail::Phases || detail == Detail::PhasedProducts; }
bool has_products(Detail detail) { return detail == Detail::Products || detail == Detail::PhasedProducts; }

Pieces pieces_of(const Cells& cells) {
  Pieces pieces;
  for (const auto& [cell, shape] : cells) pieces.push_back(shape);
  return pieces;
}

class ConvexAnalysis {
 public:
  ConvexAnalysis(const FlowGraph& graph, Facts& facts, Measures& measures, const std::vector<Location>& component,
                 Detail detail, const Deadline& deadline)
      : graph_(graph),
        facts_(facts),
        measures_(measures),
        component_(component),
        detail_(detail),
        changed_(changed_in(graph, component)),
        budget_(limits::engine::kPolyhedralWork, deadline) {}

  Lemmas run() {
    collect_comparisons();
    bool adds_detail = detail_ == Detail::Whole;
    for (const Location at : component_) {
      if (graph_.is_head(at)) adds_detail = prepare_head(at) || adds_detail;
    }
    if (!adds_detail) return {};
    Inbox inbox;
    for (const Location at : component_) {
      if (at == graph_.initial()) inbox[graph_.rank(at)].push_back(everything_at(at));
      for (const EdgeId id : graph_.incoming(at)) {
        if (graph_.component(graph_.edge(id).source) != graph_.component(at)) enter(id, inbox[graph_.rank(at)]);
      }
    }
    flow(component_, inbox);
    Lemmas lemmas;
    for (const auto& [at, head] : heads_) {
      lemmas[at] = head.partition.describe(head.narrowed, budget_);
      if (!head.widened.empty())
        std::ranges::copy(head.partition.describe(head.widened, budget_), std::back_inserter(lemmas[at]));
    }
    return lemmas;
  }

 private:
  struct Head {
    Partition partition;
    std::vector<Location> body;   // the loop, without its head
    std::vector<Row> directions;  // in which a bound that has not moved is kept
    std::optional<std::vector<Row>> thresholds;
    Cells widened;
    Cells narrowed;
  };

  bool changes(const Term& measure) const {
    return std::ranges::any_of(changed_, [&](const Variable& v) { return mentions(measure, v.name); });
  }

  const std::vector<Term>& coordinates(Location at) {
    const auto [entry, fresh] = coordinates_.try_emplace(at);
    std::vector<Term>& chosen = entry->second;
    if (!fresh) return chosen;
    chosen = measures_.at(at);
    std::erase_if(chosen, [&](const Term& measure) {
      const bool flag = measure.sort() == Sort::Bool || is_small_remainder(measure);
      return (flag && detail_ == Detail::Whole) || (is_product(measure) && !has_products(detail_));
    });
    const auto importance = [&](const Term& measure) {
      const bool compared =
          std::ranges::any_of(comparisons_, [&](const Constraint& c) { return c.sum.factor_of(measure) != 0; });
      return changes(measure) ? 0 : compared ? 1 : 2;
    };
    std::ranges::stable_sort(chosen, {}, importance);
    if (chosen.size() > limits::engine::kCoordinates) chosen.resize(limits::engine::kCoordinates);
    // Equations then remove flags from the other constraints before they remove anything else.
    std::stable_partition(chosen.begin(), chosen.end(),
                          [](const Term& m) { return m.sort() == Sort::Bool || is_small_remainder(m); });
    return chosen;
  }

  Polyhedron everything_at(Location at) { return Polyhedron::everything(coordinates(at).size() + 1, budget_); }

  void collect_comparisons() {
    const auto collect = [&](const Term& term) {
      budget_.spend();
      if (!term.is_comparison() || !term[0].sort().numeric()) return false;
      Linear difference = expanded(term[0]);
      difference.add(expanded(term[1]), -1);
      comparisons_.push_back(Constraint::comparing(std::move(difference), term.op()));
      return comparisons_.size() >= limits::engine::kComparisons;
    };
    for (const Location at : component_) {
      for (const EdgeId id : graph_.outgoing(at)) {
        const Edge& edge = measures_.solved(id);
        has_subterm(edge.guard, collect);
        if (graph_.component(edge.target) != graph_.component(at)) continue;
        for (const Assignment& update : edge.updates) has_subterm(update.value, collect);
      }
    }
  }

  // A number that the loop only sets to constants, or flips as in 1 - turn. It gives those constants.
  std::optional<std::vector<Rational>> values_of_flag(const Term& measure) {
    if (measure.sort() != Sort::Int || !changes(measure)) return std::nullopt;
    std::vector<Rational> values;
    for (const Location at : component_) {
      for (const EdgeId id : graph_.incoming(at)) {
        if (graph_.component(graph_.edge(id).source) != graph_.component(at)) continue;
        const Linear value = Linear::of(before(measures_.solved(id), measure));
        const Rational own = value.factor_of(measure);
        if (value.summands.empty() || (value.summands.size() == 1 && own == -1)) {
          values.push_back(value.constant);
        } else if (value.summands.size() != 1 || own != 1 || value.constant != 0) {
          return std::nullopt;
        }
      }
    }
    return values;
  }

  bool divide_by_flags(Location at, Partition& partition) {
    bool divided = false;
    for (const Term& measure : coordinates(at)) {
      const Linear alone{{{measure, 1}}, 0};
      const auto divide_at = [&](Op comparison, const Rational& value) {
        divided = partition.divide({alone, Range::where(comparison, value, true)}) || divided;
      };
      if (measure.sort() == Sort::Bool) {
        divide_at(Op::Greater, 0);
      } else if (is_small_remainder(measure)) {
        for (Rational value = 1; value < as_rational(measure[1].value()); ++value) divide_at(Op::Less, value);
      } else if (const auto values = values_of_flag(measure)) {
        for (const Rational& value : *values) divide_at(Op::Equal, value);
      }
    }
    return divided;
  }

  // Returns whether the head is looked at more finely than with less detail.
  bool prepare_head(Location at) {
    const std::vector<Term>& measures = coordinates(at);
    Head& head = heads_.emplace(at, Head{Partition(measures)}).first->second;
    std::vector<Location> ends;
    for (const EdgeId id : graph_.incoming(at)) {
      if (graph_.goes_back(id)) ends.push_back(graph_.edge(id).source);
    }
    head.body = graph_.leading_to(ends, at);
    budget_.spend(head.body.size());
    std::erase_if(head.body, [&](Location other) { return graph_.rank(other) <= graph_.rank(at); });
    for (std::size_t i = 1; i <= measures.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        Row& difference = head.directions.emplace_back(measures.size() + 1);
        difference[i] = 1;
        difference[j] = -1;
      }
    }
    const bool by_flags = detail_ != Detail::Whole && divide_by_flags(at, head.partition);
    bool by_phases = false;
    for (const Constraint& comparison : comparisons_) {
      if (!head.partition.is_over_measures(comparison.sum)) continue;
      head.directions.push_back(head.partition.row_of(comparison.sum));
      by_phases = (has_phases(detail_) && head.partition.divide(comparison)) || by_phases;
    }
    if (has_products(detail_) && std::ranges::none_of(measures, is_product)) return false;
    return has_phases(detail_) ? by_phases : has_products(detail_) || by_flags;
  }

  void enter(EdgeId id, Pieces& pieces) {
    const Edge& edge = graph_.edge(id);
    const SymbolicStep step = facts_.step(id);
    Substitution defined;
    for (const Term& definition : step.definitions) {
      if (definition.op() == Op::Equal && definition[0].is_variable()) defined[definition[0].name()] = definition[1];
    }
    std::vector<Term> results;
    std::vector<Term> topics{step.guard};
    for (const Term& measure : coordinates(edge.target)) {
      results.push_back(simplify(substitute(substitute(measure, step.after), defined)));
      topics.push_back(Term::make(Op::Equal, {results.back(), results.back()}));
    }
    std::vector<Term> known{step.guard};
    for (const Fact& fact : facts_.about(edge.source, conjoin(topics), limits::engine::kFactsAtAnEntry)) {
      for (const Term& part : conjuncts(fact.formula)) {
        if (part.size() <= limits::engine::kRelaxedSize) known.push_back(part);
      }
    }
    Relaxation({}, simplify(conjoin(known)), results).apply(Polyhedron::everything(1, budget_), pieces, budget_);
  }

  const Relaxation& relaxation(EdgeId id) {
    if (const auto known = relaxations_.find(id); known != relaxations_.end()) return known->second;
    const Edge& edge = measures_.solved(id);
    std::vector<Term> results;
    for (const Term& measure : coordinates(edge.target)) results.push_back(before(edge, measure));
    // Of what is proved already, only what costs no case split.
    std::vector<Term> known{graph_.known(edge.source), edge.guard};
    if (graph_.is_head(edge.source)) {
      std::ranges::copy_if(facts_.invariant(edge.source), std::back_inserter(known), [](const Term& part) {
        return part.is_comparison() && part.op() != Op::NotEqual &&
               !has_subterm(part, [](const Term& t) { return t.op() == Op::Modulo; });
      });
    }
    return relaxations_.try_emplace(id, coordinates(edge.source), simplify(conjoin(known)), results).first->second;
  }

  void thin_out(Pieces& pieces) {
    Pieces kept;
    for (Polyhedron& piece : pieces) {
      budget_.spend(kept.size());
      if (std::ranges::any_of(kept, [&](const Polyhedron& other) { return other.includes(piece); })) continue;
      std::erase_if(kept, [&](const Polyhedron& other) { return piece.includes(other); });
      kept.push_back(std::move(piece));
    }
    if (kept.size() > limits::engine::kPieces) kept = {Polyhedron::hull(kept, budget_)};
    pieces = std::move(kept);
  }

  void leave(Location at, const Pieces& pieces, Inbox& inbox) {
    for (const EdgeId id : graph_.outgoing(at)) {
      const Location target = graph_.edge(id).target;
      if (graph_.component(target) != graph_.component(at)) continue;
      for (const Polyhedron& piece : pieces) relaxation(id).apply(piece, inbox[graph_.rank(target)], budget_);
    }
  }

  // Carries all that waits at these locations onwards. What goes elsewhere, or backwards, stays in the inbox.
  void flow(const std::vector<Location>& locations, Inbox& inbox) {
    for (const Location at : locations) {
      budget_.spend();
      auto waiting = inbox.extract(graph_.rank(at));
      if (!waiting || waiting.mapped().empty()) continue;
      thin_out(waiting.mapped());
      if (graph_.is_head(at)) {
        stabilise(at, waiting.mapped(), inbox);
      } else {
        leave(at, waiting.mapped(), inbox);
      }
    }
  }

  // One round of a loop. It gives what comes back to the head, and `exits` gets the rest.
  Pieces round(Location at, const Pieces& pieces, Inbox& exits) {
    exits.clear();
    leave(at, pieces, exits);
    flow(heads_.at(at).body, exits);
    auto back = exits.extract(graph_.rank(at));
    if (!back) return {};
    thin_out(back.mapped());
    return std::move(back.mapped());
  }

  // What any one round guarantees, such as x <= 9 + 4 after a guard x <= 9 (Lakhdar-Chaouch and others, 2011).
  const std::vector<Row>& thresholds(Location at) {
    Head& head = heads_.at(at);
    if (head.thresholds) return *head.thresholds;
    std::vector<Row>& rows = head.thresholds.emplace();
    Inbox exits;
    for (const Polyhedron& piece : round(at, {everything_at(at)}, exits)) {
      for (const Row& row : piece.constraints().one_way) rows.push_back(row);
      for (const Row& row : piece.constraints().two_way) rows.insert(rows.end(), {row, negated(row)});
    }
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    return rows;
  }

  Polyhedron grown(Location at, const Partition::Cell& cell, const Polyhedron& old, const Polyhedron& more, int times) {
    Polyhedron both = Polyhedron::hull({old, more}, budget_);
    if (times <= limits::engine::kRoundsBeforeWidening) return both;
    const Head& head = heads_.at(at);
    std::vector<Row> kept = head.partition.constraints_of(cell).one_way;
    if (times <= limits::engine::kRoundsWithThresholds) {
      std::ranges::copy(thresholds(at), std::back_inserter(kept));
      budget_.spend(4 * head.directions.size());
      for (const Row& direction : head.directions) {
        for (const Row& side : {direction, negated(direction)}) {
          if (auto bound = old.bound(side)) kept.push_back(std::move(*bound));
        }
      }
    }
    return old.widened(both, kept, budget_);
  }

  // An inner loop starts afresh in each round of the outer one, so that it does not widen what it never changes.
  void stabilise(Location at, const Pieces& entry, Inbox& inbox) {
    Head& head = heads_.at(at);
    Cells cells = head.partition.cells_of(entry, budget_);
    std::map<Partition::Cell, int> growths;
    Inbox exits;
    for (Pieces fresh = pieces_of(cells); !fresh.empty();) {
      const Cells arrivals = head.partition.cells_of(round(at, std::exchange(fresh, {}), exits), budget_);
      for (const auto& [cell, arrival] : arrivals) {
        const auto [known, is_new] = cells.try_emplace(cell, arrival);
        if (!is_new && known->second.includes(arrival)) continue;
        if (!is_new) known->second = grown(at, cell, known->second, arrival, ++growths[cell]);
        fresh.push_back(known->second);
      }
      if (cells.size() > limits::engine::kCells) throw GaveUp(kOutOfWork);
    }
    Pieces again = round(at, pieces_of(cells), exits);
    again.insert(again.end(), entry.begin(), entry.end());
    head.narrowed = head.partition.cells_of(again, budget_);
    head.widened = std::move(cells);
    for (auto& [rank, pieces] : exits) std::ranges::move(pieces, std::back_inserter(inbox[rank]));
  }

  const FlowGraph& graph_;
  Facts& facts_;
  Measures& measures_;
  const std::vector<Location>& component_;
  Detail detail_;
  std::vector<Variable> changed_;
  Budget budget_;
  std::vector<Constraint> comparisons_;
  std::map<Location, std::vector<Term>> coordinates_;
  std::map<Location, Head> heads_;
  std::unordered_map<EdgeId, Relaxation> relaxations_;
};

}  // namespace
}  // namespace pavane::polyhedra

namespace pavane {

Lemmas derive_lemmas(const FlowGraph& graph, Facts& facts, Measures& measures, const std::vector<Location>& component,
                     Detail detail, const Deadline& deadline) {
  try {
    return polyhedra::ConvexAnalysis(graph, facts, measures, component, detail, deadline).run();
  } catch (const GaveUp&) {
    deadline.throw_if_passed();
    return {};
  }
}

}  // namespace pavane
