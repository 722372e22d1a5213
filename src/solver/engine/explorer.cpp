#include "solver/engine/explorer.hpp"

#include <algorithm>
#include <bit>
#include <set>

#include "logic/guess.hpp"
#include "logic/simplify.hpp"
#include "solver/engine/symbolic_step.hpp"

namespace pavane {
namespace {

// A number that doubles its digits in each round would otherwise fill the memory.
std::size_t storage_of(const Value& value) {
  constexpr std::size_t kLimbsInASlot = 16;
  if (const auto* text = std::get_if<std::string>(&value))
    return 1 + text->size() / (kLimbsInASlot * sizeof(mp_limb_t));
  if (const auto* whole = std::get_if<Integer>(&value)) return 1 + mpz_size(whole->get_mpz_t()) / kLimbsInASlot;
  if (const auto* compound = std::get_if<CompoundValue>(&value)) return compound->weight();
  const auto* real = std::get_if<Rational>(&value);
  return 1 +
         (real != nullptr ? (mpz_size(real->get_num_mpz_t()) + mpz_size(real->get_den_mpz_t())) / kLimbsInASlot : 0);
}

// The same for the same arguments, on every machine.
bool tosses_heads(std::size_t seed, std::size_t coin) {
  return std::popcount(mix_hash(seed, coin) * 0x9e3779b97f4a7c15ULL) % 2 == 0;
}

}  // namespace

std::optional<Value> value_in_run(const Term& term, Valuation& values, Solver& solver) {
  if (!term.has_uninterpreted_call()) return evaluate(term, values, term.has_quantifier() ? solver.oracle() : Oracle());
  const auto choose = [&](const Term& call) -> std::optional<Value> {
    const Term result = Term::variable({"?chosen", call.sort()});
    const Answer answer = solver.check(equal(result, call), values.calls);
    return answer.model ? evaluate(result, *answer.model) : std::nullopt;
  };
  return evaluate_choosing(term, values, choose, solver.oracle());
}

std::optional<Valuation> values_after(const FlowGraph& graph, const Move& move, Valuation values, Solver& solver,
                                      bool& decided) {
  const Edge& edge = graph.edge(move.edge);
  for (std::size_t i = 0; i < edge.inputs.size(); ++i) values[edge.inputs[i].name] = move.inputs[i];
  const auto allowed = values.calls.merge(move.calls) ? value_in_run(edge.guard, values, solver) : std::nullopt;
  decided = decided && allowed.has_value();
  if (!allowed || !std::get<bool>(*allowed)) return std::nullopt;
  Valuation after;
  for (const auto& [variable, expression] : edge.updates) {
    auto value = value_in_run(expression, values, solver);
    decided = decided && value.has_value();
    if (!value) return std::nullopt;
    after[variable.name] = std::move(*value);
  }
  after.calls = values.calls;
  for (const Variable& variable : graph.live(edge.target)) {
    if (!after.contains(variable.name)) after.insert(values.extract(variable.name));
  }
  return after;
}

Explorer::Explorer(const FlowGraph& graph, Solver& solver)
    : graph_(graph), solver_(solver), by_location_(graph.size()) {
  witnesses_.push_back({graph.initial()});
  by_location_[graph.initial()] = first_arrivals_ = {0};
  by_state_.emplace(graph.initial(), 0);
  visit_new_locations();
}

bool Explorer::full() const { return stored_values_ > limits::engine::kStoredValues; }

std::optional<WitnessId> Explorer::step(WitnessId from, const Move& move, bool& decided) {
  ++work_;
  auto values = values_after(graph_, move, witness(from).values, solver_, decided);
  if (!values) return std::nullopt;
  taken_.insert(move.edge);
  const Location location = graph_.edge(move.edge).target;
  std::size_t hash = location;
  std::size_t storage = 1 + values->calls.calls().size();
  for (const auto& [name, value] : *values) {
    hash = mix_hash(hash, hash_value(value));
    storage += storage_of(value);
  }
  for (auto [entry, end] = by_state_.equal_range(hash); entry != end; ++entry) {
    if (witness(entry->second).location == location && witness(entry->second).values == *values) return entry->second;
  }
  const auto id = static_cast<WitnessId>(witnesses_.size());
  stored_values_ += storage;
  work_ += storage / 4;
  witnesses_.push_back({location, std::move(*values), from, move});
  by_state_.emplace(hash, id);
  if (at(location).empty()) first_arrivals_.push_back(id);
  by_location_[location].push_back(id);
  return id;
}

std::optional<WitnessId> Explorer::follow(WitnessId from, const std::vector<Move>& moves) {
  std::optional<WitnessId> last = from;
  bool decided = true;
  for (auto move = moves.begin(); last && move != moves.end(); ++move) last = step(*last, *move, decided);
  visit_new_locations();
  return last;
}

void Explorer::visit_new_locations() {
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows on the way
  for (std::size_t next = 0; next < first_arrivals_.size() && !full(); ++next) expand(first_arrivals_[next], 1);
  first_arrivals_.clear();
}

void Explorer::expand(WitnessId id, std::size_t breadth, bool all_or_none) {
  Witness& from = witnesses_[id];
  if (from.exhausted || from.breadth >= breadth) return;
  solver_.deadline().throw_if_passed();
  bool complete = true;
  for (const EdgeId edge : graph_.outgoing(from.location)) {
    ++work_;
    InputChoices choices = choose_inputs(edge, from.values, breadth, {.all_or_none = all_or_none});
    // A function without a body might have given other results.
    complete = complete && choices.complete && !calls_functions(graph_.edge(edge));
    if (all_or_none && !complete) return;
    for (const Move& move : choices.moves) step(id, move, complete);
  }
  from.breadth = breadth;
  from.exhausted = complete;
}

void Explorer::deepen(const std::vector<Location>& region, const limits::engine::Stepping& effort,
                      const std::function<bool(WitnessId)>& wanted) {
  std::unordered_map<Location, std::size_t> visits_left;
  std::vector<WitnessId> queue;
  const auto enqueue = [&](WitnessId id) {
    const auto left = visits_left.find(witness(id).location);
    if (left == visits_left.end() || left->second == 0 || witness(id).exhausted ||
        witness(id).breadth >= effort.breadth)
      return;
    --left->second;
    queue.push_back(id);
  };
  for (const Location location : region) {
    visits_left[location] = effort.visits;
    std::ranges::for_each(at(location), enqueue);
  }
  std::ranges::sort(queue);
  const std::size_t last_work = work_ + effort.work;
  bool found = false;
  for (std::size_t next = 0; next < queue.size() && work_ < last_work && !found && !full(); ++next) {
    auto fresh = static_cast<WitnessId>(witnesses_.size());
    expand(queue[next], effort.breadth);
    for (; fresh < witnesses_.size() && !found; ++fresh) {
      const std::size_t queries = solver_.statistics().z3_queries;
      found = wanted(fresh);
      work_ += (solver_.statistics().z3_queries - queries) * limits::engine::kStepsInAQuery;
      enqueue(fresh);
    }
  }
  visit_new_locations();
}

void Explorer::roam() {
  if (std::exchange(has_roamed_, true)) return;
  const std::size_t last_work = work_ + limits::engine::kRoaming.work;
  for (std::size_t seed = 1; seed <= limits::engine::kRoamingRuns && work_ < last_work && !full(); ++seed)
    roam_with(seed);
  visit_new_locations();
}

void Explorer::roam_with(std::size_t seed) {
  std::unordered_map<Location, std::size_t> visits;
  for (std::optional<WitnessId> at = 0; at && ++visits[witness(*at).location] <= limits::engine::kRoaming.visits;) {
    solver_.deadline().throw_if_passed();
    const WitnessId from = std::exchange(at, std::nullopt).value();
    std::vector<EdgeId> edges = graph_.outgoing(witness(from).location);
    if (edges.empty()) return;
    // The favoured edges take turns, and the others are a last resort.
    const auto others = std::stable_partition(edges.begin(), edges.end(),
                                              [&](EdgeId id) { return tosses_heads(seed, mix_hash(id, 0)); });
    if (const auto favoured = static_cast<std::size_t>(others - edges.begin()); favoured > 1)
      std::swap(edges[0], edges[visits[witness(from).location] % favoured]);
    for (auto edge = edges.begin(); edge != edges.end() && !at; ++edge) {
      const InputChoices choices =
          choose_inputs(*edge, witness(from).values, limits::engine::kRoaming.breadth, {.leaning = seed});
      bool decided = true;
      if (!choices.moves.empty()) at = step(from, choices.moves[0], decided);
    }
  }
}

void Explorer::list_if_few(const std::vector<Location>& region) {
  const std::unordered_set<Location> inside(region.begin(), region.end());
  for (WitnessId id = 0; id < witnesses_.size() && listing_work_left_ > 0; ++id) {
    if (!inside.contains(witness(id).location)) continue;
    const std::size_t before = work_;
    expand(id, limits::engine::kFewStates.breadth, true);
    listing_work_left_ -= witness(id).exhausted ? std::min(listing_work_left_, work_ - before) : listing_work_left_;
  }
  visit_new_locations();
}

bool Explorer::knows_all_of(const std::vector<Location>& region) const {
  const std::unordered_set<Location> inside(region.begin(), region.end());
  return std::ranges::all_of(region, [&](Location location) {
    const bool stays = std::ranges::any_of(graph_.outgoing(location),
                                           [&](EdgeId id) { return inside.contains(graph_.edge(id).target); });
    return !stays || std::ranges::all_of(at(location), [&](WitnessId id) { return witness(id).exhausted; });
  });
}

// Inputs that are kept in a variable get several values. For the others any one will do.
Explorer::InputChoices Explorer::choose_inputs(EdgeId id, const Valuation& values, std::size_t breadth,
                                               InputChoices choices) {
  const Edge& edge = graph_.edge(id);
  std::vector<Variable> kept;
  bool constrained = false;
  for (auto input = edge.inputs.rbegin(); input != edge.inputs.rend(); ++input) {
    if (std::ranges::any_of(edge.updates, [&](const Assignment& a) { return mentions(a.value, input->name); }))
      kept.push_back(*input);
    constrained = constrained || mentions(edge.guard, input->name);
  }
  if (kept.empty() && !constrained && !edge.guard.has_uninterpreted_call())
    return {{{id, values_in({}, edge.inputs)}}, true};
  // Ruling an edge out by evaluation is much cheaper than by simplification.
  if (holds(edge.guard, values) == false) return {};
  const Term guard = simplify(substitute(edge.guard, values));
  Valuation chosen;
  chosen.calls = values.calls;
  choose_each(id, guard, kept, chosen, breadth, choices);
  if (choices.moves.empty() && !choices.complete && !kept.empty() && !choices.all_or_none)
    choose_any(id, guard, chosen, choices);
  return choices;
}

void Explorer::choose_each(EdgeId id, const Term& guard, std::vector<Variable> kept, Valuation chosen,
                           std::size_t breadth, InputChoices& choices) {
  if (guard.is_false()) return;
  if (kept.empty()) return choose_any(id, guard, std::move(chosen), choices);
  const Variable input = kept.back();
  kept.pop_back();
  ValueChoices options =
      breadth == 1 ? likely_values(input, guard, 1) : likely_values(input, guard, breadth, landmarks());
  choices.complete = choices.complete && options.complete;
  if (choices.leaning && tosses_heads(*choices.leaning, mix_hash(id, kept.size() + 1)))
    std::sort(options.values.rbegin(), options.values.rend());
  const std::size_t last_work = work_ + limits::engine::kChoicesForAnEdge * 4;
  for (const Value& value : options.values) {
    if ((choices.all_or_none && !choices.complete) || (choices.leaning && !choices.moves.empty())) return;
    if (choices.moves.size() >= limits::engine::kChoicesForAnEdge || ++work_ > last_work) {
      choices.complete = false;
      return;
    }
    chosen[input.name] = value;
    const auto settled = holds(guard, chosen);
    choose_each(id, settled ? Term::boolean(*settled) : simplify(substitute(guard, chosen)), kept, chosen, breadth,
                choices);
  }
}

void Explorer::choose_any(EdgeId id, const Term& guard, Valuation chosen, InputChoices& choices) {
  if (!guard.is_true()) {
    const std::size_t queries = solver_.statistics().z3_queries;
    Answer answer = too_hard_.contains(id) ? Answer() : solver_.check(guard, chosen.calls);
    work_ += (solver_.statistics().z3_queries - queries) * limits::engine::kStepsInAQuery;
    if (answer.unsat()) return;
    if (!answer.model) {
      too_hard_.insert(id);
      choices.complete = false;
      return;
    }
    chosen.merge(*answer.model);
    chosen.calls = answer.model->calls;
  }
  choices.moves.push_back({id, values_in(chosen, graph_.edge(id).inputs), chosen.calls});
}

// The constants in the guards, around which behaviour tends to change.
const std::vector<Value>& Explorer::landmarks() {
  if (landmarks_) return *landmarks_;
  std::set<Value> constants;
  for (const Location location : graph_.order()) {
    for (const EdgeId id : graph_.outgoing(location)) {
      has_subterm(graph_.edge(id).guard, [&](const Term& term) {
        if (term.is_constant() && constants.size() < limits::engine::kLandmarks) constants.insert(term.value());
        return constants.size() == limits::engine::kLandmarks;
      });
    }
  }
  return landmarks_.emplace(constants.begin(), constants.end());
}

}  // namespace pavane
