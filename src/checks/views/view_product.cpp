#include "checks/views/view_product.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "automaton/offers.hpp"
#include "semantics/numbering.hpp"
#include "solver/protocol_engine.hpp"
#include "support/limits/engine.hpp"
#include "support/limits/semantics.hpp"

namespace pavane {
namespace {

constexpr const char* kByComparing = "by comparing the assertions of runs that look alike";
constexpr std::uint32_t kStandsStill = UINT32_MAX;

Variable believed_variable(const Variable& variable, std::size_t observer) {
  return {variable.name + std::string(observer + 1, '\''), variable.sort};
}

}  // namespace

// A belief catches up on other roles' messages only when its observer is about to see one, or at an end. That keeps
// one of the many equivalent ways to interleave the copies.
class ProductBuilder {
 public:
  ProductBuilder(const Automaton& automaton, const ViewQuestion& question, Solver& solver)
      : automaton_(automaton), question_(question), track_(question.track), solver_(solver) {
    const std::vector<bool> useful = nodes_leading_to(track_.states.size(), track_.steps, question.ends);
    steps_from_.resize(useful.size());
    for (std::uint32_t index = 0; index < track_.steps.size(); ++index) {
      if (useful[track_.steps[index].target]) steps_from_[track_.steps[index].source].push_back(index);
    }
    is_end_.resize(useful.size());
    for (const std::uint32_t node : question.ends) is_end_[node] = true;
  }

  // Whether it has no more links than that.
  bool build(std::size_t most_links) {
    places_.number({0, automaton_.initial(), automaton_.initial(), 0});
    for (Location at = 0; at < places_.size() && links_.size() <= most_links; ++at) {
      solver_.deadline().throw_if_passed();
      expand(at);
    }
    return links_.size() <= most_links;
  }

  // For many questions, which are asked one by one of the product as it was built.
  ViewAnswer search_again(std::uint32_t end, const std::function<std::vector<Aim>(const Situation&)>& aims,
                          bool record_queries) {
    if (!engine_)
      engine_.emplace(observing_guards(system_of(std::vector(places_.size(), true))), solver_, record_queries);
    goals_.clear();
    purposes_.clear();
    for (Location at = 0; at < places_.size(); ++at) {
      if (places_[at][0] == end) add_goals(at, aims);
    }
    return goals_.empty() ? ViewAnswer{Reachability::Unreachable, kByComparing} : decoded(engine_->reach(goals_));
  }

  ViewAnswer search(bool record_queries) {
    if (!build(limits::semantics::kViewProductEdges))
      return {Reachability::Unknown, "there are too many pairs of runs that look alike", {}, links_.size()};
    if (goals_.empty()) return {Reachability::Unreachable, kByComparing, {}, links_.size()};
    const std::size_t cost = links_.size();
    Engine engine(trimmed_system(), solver_, record_queries);
    ViewAnswer answer = decoded(engine.reach(goals_));
    answer.cost = cost;
    return answer;
  }

 private:
  // The node, the two believed states, and a bit for each observer that has begun to catch up.
  using Place = std::array<std::uint32_t, 4>;
  static constexpr std::size_t kCatchingUp = 3;

  struct Link {
    Location source;
    Location target;
    std::uint32_t step;  // on the track
    std::array<TransitionId, 2> believed;
  };

  std::size_t observers() const { return question_.observers.size(); }

  std::uint32_t seen_by(const Track::Step& step) const {
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < observers() && step.seen; ++i)
      bits |= automaton_.transition(step.transition).involves(question_.observers[i]) ? 1U << i : 0;
    return bits;
  }

  void expand(Location at) {
    const Place place = places_[at];
    std::uint32_t may_catch_up = is_end_[place[0]] ? 3 : 0;
    for (const std::uint32_t index : steps_from_[place[0]]) {
      const std::uint32_t seers = seen_by(track_.steps[index]);
      may_catch_up |= seers;
      if ((place[kCatchingUp] & ~seers) == 0) follow_step(at, index, seers);
    }
    const bool first_is_ready = std::ranges::any_of(automaton_.outgoing(place[1]), [&](TransitionId id) {
      return automaton_.transition(id).involves(question_.observers[0]);
    });
    if ((may_catch_up & 1) != 0 && place[kCatchingUp] <= 1) catch_up(at, 0);
    if ((may_catch_up & 2) != 0 && observers() == 2 && (first_is_ready || (place[kCatchingUp] & 1) == 0))
      catch_up(at, 1);
    if (!is_end_[place[0]] || (observers() == 2 && !first_is_ready)) return;
    add_goals(at, question_.aims);
  }

  void add_goals(Location at, const std::function<std::vector<Aim>(const Situation&)>& aims) {
    const Place place = places_[at];
    for (Aim& aim : aims(situation_at(place))) {
      if (aim.condition.is_false()) continue;
      goals_.push_back({at, std::move(aim.inputs), aim.condition});
      purposes_.emplace_back(situation_at(place), aim.tag);
    }
  }

  static Situation situation_at(const Place& place) { return {place[0], {place[1], place[2]}}; }

  void catch_up(Location at, std::size_t observer) {
    for (const TransitionId id : automaton_.outgoing(places_[at][1 + observer])) {
      if (automaton_.transition(id).involves(question_.observers[observer])) continue;
      Place next = places_[at];
      next[1 + observer] = automaton_.transition(id).target;
      next[kCatchingUp] |= 1U << observer;
      Link link{at, places_.number(next), kStandsStill, {kStandsStill, kStandsStill}};
      link.believed.at(observer) = id;
      links_.push_back(link);
    }
  }

  void follow_step(Location at, std::uint32_t index, std::uint32_t seers) {
    const Place place = places_[at];
    const Track::Step& step = track_.steps[index];
    const auto options = [&](std::size_t observer) {
      static constexpr std::array<TransitionId, 1> kNoOption{kStandsStill};
      if ((seers & (1U << observer)) == 0) return std::span<const TransitionId>(kNoOption);
      return offered_at(automaton_, place.at(1 + observer), automaton_.label(step.transition));
    };
    const auto target = [&](std::size_t observer, TransitionId id) {
      return id == kStandsStill ? place.at(1 + observer) : automaton_.transition(id).target;
    };
    for (const TransitionId first : options(0)) {
      if (!agree(step, first)) continue;
      for (const TransitionId second : options(1)) {
        if (!agree(step, second)) continue;
        const Location next = places_.number({step.target, target(0, first), target(1, second), 0});
        links_.push_back({at, next, index, {first, second}});
      }
    }
  }

  // False if no payload can meet both the real assertion and the believed one.
  bool agree(const Track::Step& step, TransitionId believed) {
    if (believed == kStandsStill) return true;
    if (step.demand == Track::Demand::Payload) {
      Valuation payload;
      const Edge& edge = believed_edge(believed, 0);
      for (std::size_t i = 0; i < edge.inputs.size(); ++i) payload[edge.inputs[i].name] = (*step.payload)[i];
      return holds(edge.guard, payload) != false;
    }
    if (believed == step.transition || automaton_.interaction(believed).assertion.is_true()) return true;
    const auto [entry, fresh] = agreements_.try_emplace({step.transition, believed});
    if (fresh) {
      const Term both = conjoin({assertion_at_source(automaton_, step.transition), believed_edge(believed, 0).guard});
      entry->second = !solver_.check(both).unsat();
    }
    return entry->second;
  }

  const Edge& believed_edge(TransitionId id, std::size_t observer) {
    const auto [entry, fresh] = believed_edges_.try_emplace({id, observer});
    if (!fresh) return entry->second;
    Edge& edge = entry->second = edge_for(automaton_, id);
    edge.guard = as_believed(edge.guard, observer);
    for (auto& [variable, value] : edge.updates) {
      variable = believed_variable(variable, observer);
      value = as_believed(value, observer);
    }
    return edge;
  }

  Edge real_edge(const Track::Step& step) const {
    Edge edge = edge_for(automaton_, step.transition);
    if (step.demand == Track::Demand::Assertion) edge.guard = assertion_at_source(automaton_, step.transition);
    if (step.demand == Track::Demand::Nothing) edge.guard = Term();
    for (const Variable& field : edge.inputs) {
      if (step.remembered) edge.updates.push_back({as_remembered(field), Term::variable(field)});
    }
    if (step.demand != Track::Demand::Payload) return edge;
    return {0, 0, edge.inputs, has_payload(edge.inputs, *step.payload), {}};
  }

  // Keeps only the links that lead to a goal. Edges are then links, number for number.
  TransitionSystem trimmed_system() {
    std::vector<Location> targets;
    targets.reserve(goals_.size());
    for (const Goal& goal : goals_) targets.push_back(goal.location);
    return system_of(nodes_leading_to(places_.size(), links_, targets));
  }

  // The engine starts afresh when a goal mentions a variable that it has dropped, so it is told of the likely ones.
  TransitionSystem observing_guards(TransitionSystem system) const {
    for (Location at = 0; at < places_.size(); ++at) {
      const StateId state = track_.states[places_[at][0]];
      if (state != places_[at][1]) continue;
      for (const TransitionId id : automaton_.outgoing(state)) {
        for (const Variable& variable : state_variables(automaton_.guard(id)))
          system.places[at].observed.insert(system.places[at].observed.end(),
                                            {variable, believed_variable(variable, 0)});
      }
    }
    return system;
  }

  TransitionSystem system_of(const std::vector<bool>& useful) {
    std::erase_if(links_, [&](const Link& link) { return !useful[link.target]; });
    const bool keeps_invariants = std::ranges::all_of(
        track_.steps, [](const Track::Step& step) { return step.demand == Track::Demand::Everything; });

    TransitionSystem system{std::vector<TransitionSystem::Place>(places_.size()), {}, 0};
    for (Location at = 0; at < places_.size(); ++at) {
      if (!useful[at]) continue;
      std::vector<Term> known;
      if (keeps_invariants) known.push_back(declared_invariant(automaton_, track_.states[places_[at][0]]));
      for (std::size_t i = 0; i < observers(); ++i)
        known.push_back(as_believed(declared_invariant(automaton_, places_[at].at(1 + i)), i));
      system.places[at].known = conjoin(known);
    }
    for (const Link& link : links_) {
      Edge edge = link.step == kStandsStill ? Edge() : real_edge(track_.steps[link.step]);
      for (std::size_t i = 0; i < observers(); ++i) {
        if (link.believed.at(i) == kStandsStill) continue;
        const Edge& part = believed_edge(link.believed.at(i), i);
        edge.inputs = part.inputs;
        edge.guard = conjoin({edge.guard, part.guard});
        edge.updates.insert(edge.updates.end(), part.updates.begin(), part.updates.end());
      }
      edge.source = link.source;
      edge.target = link.target;
      system.edges.push_back(std::move(edge));
    }
    return system;
  }

  ViewAnswer decoded(Finding finding) const {
    ViewAnswer answer{finding.status, std::move(finding.method), std::move(finding.queries)};
    if (finding.status != Reachability::Reachable) return answer;
    std::tie(answer.situation, answer.tag) = purposes_[finding.goal];
    answer.inputs = std::move(finding.inputs);
    answer.calls = finding.calls;
    for (const Move& move : finding.moves) {
      const Link& link = links_[move.edge];
      if (link.step != kStandsStill) {
        const Track::Step& step = track_.steps[link.step];
        answer.run.push_back({step.transition, move.inputs, finding.calls});
        if (step.seen && automaton_.transition(step.transition).interaction) answer.seen.push_back(answer.run.back());
      }
      for (std::size_t i = 0; i < observers(); ++i) {
        if (link.believed.at(i) != kStandsStill)
          answer.beliefs.at(i).push_back({link.believed.at(i), move.inputs, finding.calls});
      }
    }
    return answer;
  }

  const Automaton& automaton_;
  const ViewQuestion& question_;
  const Track& track_;
  Solver& solver_;
  std::vector<std::vector<std::uint32_t>> steps_from_;
  std::vector<bool> is_end_;
  Numbering<Place> places_;
  std::vector<Link> links_;
  std::vector<Goal> goals_;
  std::vector<std::pair<Situation, std::uint32_t>> purposes_;  // of each goal
  std::map<std::pair<TransitionId, std::size_t>, Edge> believed_edges_;
  std::map<std::pair<TransitionId, TransitionId>, bool> agreements_;
  std::optional<Engine> engine_;
};

ViewAnswer search_views(const Automaton& automaton, const ViewQuestion& question, Solver& solver, bool record_queries) {
  return ProductBuilder(automaton, question, solver).search(record_queries);
}

struct ViewComparison::Shared {
  Shared(const Automaton& automaton, const Track& track, RoleId role, Solver& solver)
      : question{track, {role}, all_nodes(track), [](const Situation&) { return std::vector<Aim>(); }},
        product(automaton, question, solver),
        is_small(product.build(limits::engine::kSharedProductEdges)) {}

  static std::vector<std::uint32_t> all_nodes(const Track& track) {
    std::vector<std::uint32_t> nodes(track.states.size());
    std::iota(nodes.begin(), nodes.end(), 0);
    return nodes;
  }

  ViewQuestion question;
  ProductBuilder product;
  bool is_small;
};

ViewComparison::ViewComparison(const Automaton& automaton, const Track& track, RoleId role, Solver& solver,
                               bool record_queries)
    : automaton_(automaton), track_(track), role_(role), solver_(solver), record_queries_(record_queries) {}
ViewComparison::~ViewComparison() = default;

ViewAnswer ViewComparison::search(std::uint32_t end, const std::function<std::vector<Aim>(const Situation&)>& aims) {
  // Only a proof is shared, since a run is shortest on a product that has nothing else. Loops are what makes one dear.
  const bool shares = !missed_ && solver_.effort() == Effort::Quick && !automaton_.loops().empty();
  if (shares && !shared_) shared_ = std::make_unique<Shared>(automaton_, track_, role_, solver_);
  if (shares && shared_->is_small) {
    ViewAnswer answer = shared_->product.search_again(end, aims, record_queries_);
    if (answer.status == Reachability::Unreachable) return answer;
    missed_ = true;
  }
  return search_views(automaton_, {track_, {role_}, {end}, aims}, solver_, record_queries_);
}

Term as_believed(const Term& term, std::size_t observer) {
  return substitute(term, [&](const Variable& variable) -> std::optional<Term> {
    if (variable.name.starts_with('?')) return std::nullopt;
    return Term::variable(believed_variable(variable, observer));
  });
}

Variable as_remembered(const Variable& field) { return {"earlier " + field.name, field.sort}; }

Term willingness(const Automaton& automaton, StateId state, LabelId label, std::size_t observer) {
  return as_believed(guarded_offer(automaton, state, label), observer);
}

std::uint32_t node_on_whole_track(const Automaton& automaton, StateId state) {
  return state == automaton.initial() ? 0 : state == 0 ? automaton.initial() : state;
}

Track whole_track(const Automaton& automaton) {
  const auto node = [&](StateId state) { return node_on_whole_track(automaton, state); };
  Track track;
  for (StateId state = 0; state < automaton.states().size(); ++state) track.states.push_back(node(state));
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id)
    track.steps.push_back({node(automaton.transition(id).source), node(automaton.transition(id).target), id});
  return track;
}

}  // namespace pavane
