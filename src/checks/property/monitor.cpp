// A monitor's state is part of the location, so that what labels settle costs no query and each phase of a loop gets an
// invariant of its own. Where a fault begins with an event, the monitor guesses that event and the values of the
// `forall` together; `needs` is about events that are absent, so it picks the values at the start.
//
// The way from a change of the monitor's state to the next head is a copy of its own. Otherwise the loop's next phase
// would be entered in the middle of a round, where its invariant is a case split.
#include "checks/property/monitor.hpp"

#include <algorithm>

#include "semantics/numbering.hpp"
#include "solver/protocol_engine.hpp"
#include "solver/termination/loop_nest.hpp"
#include "support/budget.hpp"
#include "support/limits/properties.hpp"

namespace pavane::property {
namespace {

class WatchBuilder {
 public:
  WatchBuilder(const Automaton& automaton, const Property& property, Precedence precedence, const StopCondition& stops,
               const FlowGraph& graph, const Deadline& deadline)
      : automaton_(automaton),
        property_(property),
        precedence_(precedence),
        stops_(stops),
        graph_(graph),
        budget_(limits::properties::kMonitorEdges, deadline,
                "there are too many ways for the roles to hear of an event") {}

  Watch build() {
    nodes_.number({automaton_.initial(), kAtStart, 0, 0});
    shape_.edges.push_back({0, nodes_.number({automaton_.initial(), kIdle, 0, 0})});
    steps_.push_back({});
    for (Location at = 1; at < nodes_.size(); ++at) {
      const auto [state, phase, reached, changed] = nodes_[at];
      if (const Term stop = phase == kWaiting ? stops_(state) : Term::boolean(false); !stop.is_false())
        faults_.push_back({at, {std::nullopt, stop}});
      for (const TransitionId id : automaton_.outgoing(state)) {
        if (automaton_.transition(id).interaction) {
          observe(at, id);
        } else {
          go(at, {id}, phase, reached);
        }
      }
    }
    return what_can_go_wrong();
  }

 private:
  enum Phase : std::uint32_t {
    kAtStart,
    kIdle,        // of `needs`: no F yet. Of the others: the event that begins the fault has not been guessed
    kChainFromF,  // of `needs`, with the roles that a chain from some F has reached
    kChainFromE,  // of `never … after`, likewise
    kAfterF,      // of `never … after`
    kWaiting,     // of `leads to`
  };

  struct Step {
    std::optional<TransitionId> transition;
    Term condition;
    bool picks = false;
  };

  void go(Location from, Step step, std::uint32_t phase, std::uint32_t reached = 0) {
    if (step.condition.is_false()) return;
    budget_.spend();
    const StateId state = automaton_.transition(step.transition.value()).target;
    const bool changed = nodes_[from][3] != 0 || nodes_[from][1] != phase || nodes_[from][2] != reached;
    shape_.edges.push_back({from, nodes_.number({state, phase, reached, changed && !graph_.is_head(state) ? 1U : 0U})});
    steps_.push_back(std::move(step));
  }

  void fault(Location at, TransitionId id, const Term& condition) {
    if (!condition.is_false()) faults_.push_back({at, {id, condition}});
  }

  void observe(Location at, TransitionId id) {
    const std::uint32_t phase = nodes_[at][1];
    const std::uint32_t reached = nodes_[at][2];
    const Interaction& message = automaton_.interaction(id);
    const Term is_e = where_of(property_.first, id);
    const Term is_f = where_of(property_.second, id);
    const bool in_chain =
        (phase == kChainFromF || phase == kChainFromE) &&
        continues_chain(precedence_, message, [&](RoleId role) { return sets_.contains(reached, role); });
    const auto with_its_roles = [&] { return sets_.with(sets_.with(reached, message.sender), message.receiver); };
    if (property_.pattern == Property::Pattern::Needs) {
      if (in_chain) return go(at, {id}, kChainFromF, with_its_roles());
      fault(at, id, is_e);
      if (precedence_ != Precedence::AsWritten && !is_f.is_false()) go(at, {id, is_f}, kChainFromF, with_its_roles());
      go(at, {id, negate(is_f)}, phase, reached);
    } else if (phase == kIdle) {
      go(at, {id}, kIdle);
      if (property_.pattern != Property::Pattern::NeverAfter) return go(at, {id, is_e, true}, kWaiting);
      go(at, {id, is_f, true}, kAfterF);
      if (precedence_ != Precedence::AsWritten && !is_e.is_false())
        go(at, {id, is_e, true}, kChainFromE, with_its_roles());
    } else if (phase == kWaiting) {
      go(at, {id, negate(is_f)}, kWaiting);
    } else {
      if (!in_chain) fault(at, id, phase == kAfterF ? is_e : is_f);
      go(at, {id}, phase, in_chain ? with_its_roles() : reached);
    }
  }

  bool is_waiting(const Edge& edge) const {
    return property_.pattern == Property::Pattern::LeadsTo && nodes_[edge.source][1] == kWaiting;
  }

  Edge edge_of(const Step& step) const {
    if (step.transition)
      return edge_where(automaton_, *step.transition, step.condition, step.picks ? &property_ : nullptr);
    Edge start;
    if (property_.pattern != Property::Pattern::Needs) return start;
    Substitution chosen;
    for (const Variable& bound : property_.bound) {
      chosen[bound.name] = Term::variable(start.inputs.emplace_back(choice_of(bound)));
      start.updates.push_back({bound, chosen[bound.name]});
    }
    start.guard = substitute(property_.domain, chosen);
    return start;
  }

  Watch what_can_go_wrong() const {
    std::vector<EdgeId> waiting;
    for (EdgeId id = 0; id < shape_.edges.size(); ++id) {
      if (is_waiting(shape_.edges[id])) waiting.push_back(id);
    }
    std::vector<Location> ends;
    for (const auto& loop : termination::loops_among(shape_, waiting, std::vector<std::uint32_t>(nodes_.size())))
      ends.push_back(loop.head);
    const bool may_wait_for_ever = !ends.empty();
    for (const auto& [at, step] : faults_) ends.push_back(at);
    const std::vector<bool> kept = nodes_leading_to(nodes_.size(), shape_.edges, std::move(ends));

    Watch watch;
    Monitored& monitored = watch.monitored;
    std::vector<Location> numbers(nodes_.size());
    for (Location at = 0; at < nodes_.size(); ++at) {
      if (!kept[at]) continue;
      numbers[at] = static_cast<Location>(monitored.states.size());
      monitored.states.push_back(nodes_[at][0]);
      monitored.system.places.push_back({at == 0 ? Term() : declared_invariant(automaton_, nodes_[at][0])});
    }
    for (EdgeId id = 0; id < shape_.edges.size(); ++id) {
      const Edge& shape = shape_.edges[id];
      if (!kept[shape.target]) continue;
      if (may_wait_for_ever && is_waiting(shape))
        watch.waiting.push_back(static_cast<EdgeId>(monitored.transitions.size()));
      Edge& edge = monitored.system.edges.emplace_back(edge_of(steps_[id]));
      edge.source = numbers[shape.source];
      edge.target = numbers[shape.target];
      monitored.transitions.push_back(steps_[id].transition);
    }
    for (const auto& [at, step] : faults_) {
      const Edge last = step.transition ? edge_of(step) : Edge{.guard = step.condition};
      watch.faults.add({numbers[at], last.inputs, last.guard}, step.transition);
    }
    return watch;
  }

  const Automaton& automaton_;
  const Property& property_;
  Precedence precedence_;
  const StopCondition& stops_;
  const FlowGraph& graph_;
  Budget budget_;
  // A state, a phase, a set of roles, and whether one of those two has changed since the last head.
  Numbering<std::array<std::uint32_t, 4>> nodes_;
  SetNumbering sets_;
  TransitionSystem shape_;   // only its edges' ends
  std::vector<Step> steps_;  // by edge
  std::vector<std::pair<Location, Step>> faults_;
};

}  // namespace

Watch watch_for(const Automaton& automaton, const Property& property, Precedence precedence, const StopCondition& stops,
                const FlowGraph& graph, const Deadline& deadline) {
  return WatchBuilder(automaton, property, precedence, stops, graph, deadline).build();
}

Targets sending(const Automaton& automaton, const Property& property, const EventSet& events) {
  Targets targets;
  for (const auto& [id, where] : events.matches) {
    const Edge edge = edge_where(automaton, id, where, &property);
    targets.add({edge.source, edge.inputs, edge.guard}, id);
  }
  return targets;
}

Term where_of(const EventSet& events, TransitionId id) {
  const auto match = std::ranges::lower_bound(events.matches, id, {}, &EventSet::Match::transition);
  return match != events.matches.end() && match->transition == id ? match->where : Term::boolean(false);
}

}  // namespace pavane::property
