#include "checks/knowledge.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "logic/simplify.hpp"

namespace pavane {
namespace {

constexpr const char* kUnconfirmedPair = "two runs were found, but could not be confirmed by evaluating them";

// On every path the variable was last bound by a message of the role's, at a position that all like messages give the
// same name. Runs with the same view then end with the same such message.
const Rule kSeen{"seen"};
// A role that takes part in every message has the whole run as its view, if no message fits two branches.
const Rule kSeesAllLabels{"sees-all-labels"};
const ConditionalRule kSeesAllMessages{"sees-all-messages", {Kind::Deterministic}};
// Value numbering on the role's view automaton makes the variable one term over values that the view determines.
const Rule kComputed{"computed"};
// Only one state has the label. The sender knows each variable of the assertions there, which is asked separately.
const Rule kOnlyOffer{"only-offer"};
// Every state with the label has the same assertion, over variables that the sender always sees.
const Rule kOneOffer{"one-offer"};
// In each state of the view automaton, the assertions are equivalent as terms over values that the view determines.
const Rule kEquivalentOffers{"equivalent-offers"};
// An invariant that holds closes no branch, so only the assertions say which payloads a state allows.
const ConditionalRule kInvariantsCloseNothing{"invariants-close-nothing", {Kind::Invariant}};

std::vector<std::string> names_bound_by(const Automaton& automaton, TransitionId id) {
  std::vector<std::string> names;
  const Transition& transition = automaton.transition(id);
  for (const Iteration& iteration : transition.iterations) {
    for (const LoopParameter& parameter : automaton.loops()[iteration.loop].parameters)
      names.push_back(parameter.variable.name);
  }
  if (transition.interaction) {
    for (const Variable& variable : transition.interaction->payload) names.push_back(variable.name);
  }
  return names;
}

template <class Map, class Compute>
bool remembered(Map& answers, const typename Map::key_type& key, Compute compute) {
  const auto found = answers.find(key);
  return found != answers.end() ? found->second : answers.emplace(key, compute()).first->second;
}

KnowledgeAnswer from_product(ViewAnswer found) {
  if (found.status == Reachability::Unknown) return {Verdict::Unknown, std::move(found.method)};
  return {found.status == Reachability::Reachable ? Verdict::Fails : Verdict::Holds,
          "on the product of the protocol with itself, " + found.method,
          std::move(found.queries),
          {std::move(found.run), std::move(found.beliefs[0])},
          std::move(found.inputs),
          std::move(found.calls)};
}

}  // namespace

Knowledge::Knowledge(const Automaton& automaton, Solver& solver, bool record_queries, const Premises* premises)
    : automaton_(automaton),
      solver_(solver),
      record_queries_(record_queries),
      premises_(premises),
      views_(automaton, solver.deadline()) {
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    for (const std::string& name : names_bound_by(automaton, id)) binders_[name].push_back(id);
    const Transition& transition = automaton.transition(id);
    if (transition.interaction && offered_at(automaton, transition.source, automaton.label(id)).size() > 1)
      labels_differ_ = false;
  }
}

bool Knowledge::knows_everything(RoleId role) const {
  if (!views_.sees_everything(role)) return false;
  return kSeesAllLabels.applies([&] { return labels_differ_; }) ||
         (premises_ != nullptr && premises_->applies(kSeesAllMessages));
}

bool Knowledge::invariant_may_close(LabelId label) const {
  if (premises_ != nullptr && premises_->applies(kInvariantsCloseNothing)) return false;
  return std::ranges::any_of(automaton_.with_label(label), [&](TransitionId id) {
    return std::ranges::any_of(automaton_.transition(id).iterations, [&](const Iteration& iteration) {
      return !automaton_.loops()[iteration.loop].invariant.is_true();
    });
  });
}

VariableUses& Knowledge::uses() { return uses_ ? *uses_ : uses_.emplace(automaton_); }

// Seeing a value is not enough: the role must also be able to tell that it is this variable's.
bool Knowledge::binds_openly(RoleId role, TransitionId id, const std::string& name) {
  if (!automaton_.transition(id).involves(role)) return false;
  const std::vector<Variable>& payload = automaton_.interaction(id).payload;
  const auto position = static_cast<std::size_t>(std::ranges::find(payload, name, &Variable::name) - payload.begin());
  return position < payload.size() && remembered(named_alike_, {automaton_.label(id), position}, [&] {
           return std::ranges::all_of(automaton_.with_label(automaton_.label(id)), [&](TransitionId like) {
             return automaton_.interaction(like).payload[position].name == name;
           });
         });
}

bool Knowledge::always_sees(RoleId role, const std::string& name) {
  const auto all_open = [&] {
    return std::ranges::all_of(binders_[name], [&](TransitionId id) { return binds_openly(role, id, name); });
  };
  return binders_[name].size() == 1 ? all_open() : remembered(always_seen_, {role, name}, all_open);
}

// Follows each path back to where it last bound the name.
bool Knowledge::has_seen(RoleId role, StateId state, const std::string& name) {
  if (always_sees(role, name)) return true;
  std::unordered_set<StateId>& settled = seen_at_[{role, name}];
  std::unordered_set<StateId> passed;
  for (std::vector<StateId> pending{state}; !pending.empty();) {
    const StateId next = pending.back();
    pending.pop_back();
    if (settled.contains(next) || !passed.insert(next).second) continue;
    for (const TransitionId id : automaton_.incoming(next)) {
      if (!std::ranges::binary_search(binders_[name], id)) {
        pending.push_back(automaton_.transition(id).source);
      } else if (!binds_openly(role, id, name)) {
        return false;
      }
    }
  }
  settled.merge(passed);
  return true;
}

bool Knowledge::has_seen_all(RoleId role, StateId state, const Term& term) {
  return std::ranges::all_of(state_variables(term), [&](const Variable& v) { return has_seen(role, state, v.name); });
}

bool Knowledge::has_one_open_offer(RoleId role, LabelId label) {
  return remembered(one_open_offer_, {role, label}, [&] {
    std::optional<Term> first;
    std::optional<StateId> last;
    return std::ranges::all_of(automaton_.with_label(label), [&](TransitionId id) {
      const StateId state = automaton_.transition(id).source;
      if (std::exchange(last, state) == state) return true;
      const Term accepted = offer(automaton_, state, label);
      if (!first) first = accepted;
      return (accepted == *first || simplify(accepted) == simplify(*first)) &&
             std::ranges::all_of(state_variables(accepted),
                                 [&](const Variable& v) { return always_sees(role, v.name); });
    });
  });
}

std::optional<Execution> Knowledge::follow(const Run& run, const CallTable& calls) const {
  auto execution = execute(automaton_, run, solver_.oracle());
  if (execution && !execution->learn(calls)) execution.reset();
  return execution;
}

// Null if they cost too much, for the product may still answer.
ViewValues* Knowledge::values(RoleId role, ViewValues::Equations equations) {
  if (const auto known = values_.find({role, equations}); known != values_.end()) return known->second.get();
  std::unique_ptr<ViewValues> values;
  try {
    values = std::make_unique<ViewValues>(automaton_, views_.of(role), uses(), solver_, equations);
  } catch (const GaveUp&) {
    solver_.deadline().throw_if_passed();
  }
  return (values_[{role, equations}] = std::move(values)).get();
}

ViewAnswer Knowledge::compare_runs(RoleId role, StateId state, std::function<std::vector<Aim>(StateId)> aims) {
  if (!track_) track_ = whole_track(automaton_);
  const auto aims_in = [&](const Situation& situation) { return aims(situation.believed[0]); };
  return comparisons_.try_emplace(role, automaton_, *track_, role, solver_, record_queries_)
      .first->second.search(node_on_whole_track(automaton_, state), aims_in);
}

KnowledgeAnswer Knowledge::knows(RoleId role, StateId state, const Term& value) {
  const std::string& name = automaton_.roles()[role];
  const auto seen = [&] { return KnowledgeAnswer{Verdict::Holds, name + " sent or received it on every path"}; };
  const Term* whole = &value;
  while (whole->op() == Op::Field) whole = &(*whole)[0];
  if (kSeen.applies([&] { return whole->is_variable() && always_sees(role, whole->name()); })) return seen();
  if (knows_everything(role)) return {Verdict::Holds, name + " takes part in every message"};
  if (kSeen.applies([&] { return whole->is_variable() && has_seen(role, state, whole->name()); })) return seen();
  for (const auto equations : {ViewValues::Equations::OfOwnMessages, ViewValues::Equations::OfAllMessages}) {
    if (kComputed.applies([&] {
          const ViewValues* known = values(role, equations);
          return known != nullptr && known->determines(state, value);
        }))
      return {Verdict::Holds, name + " can compute it from values that it has seen, in the same way on every run"};
  }

  const Term differs = negate(equal(value, as_believed(value, 0)));
  KnowledgeAnswer answer = from_product(compare_runs(role, state, [&](StateId believed) {
    return believed == state ? std::vector<Aim>{{{}, differs}} : std::vector<Aim>();
  }));
  if (answer.verdict != Verdict::Fails) return answer;
  for (const Run& run : answer.runs) {
    const auto execution = follow(run, answer.calls);
    if (auto result = execution ? evaluate(value, execution->values(), solver_.oracle()) : std::nullopt)
      answer.values.push_back(std::move(*result));
  }
  if (answer.values.size() == 2 && answer.values[0] != answer.values[1]) return answer;
  return {Verdict::Unknown, kUnconfirmedPair};
}

KnowledgeAnswer Knowledge::knows_offer(StateId state, LabelId label) {
  const std::vector<TransitionId>& like = automaton_.with_label(label);
  const RoleId sender = automaton_.interaction(like[0]).sender;
  if (knows_everything(sender)) return {Verdict::Holds};
  const bool only_assertions = !invariant_may_close(label);
  if (only_assertions) {
    if (kOnlyOffer.applies([&] { return offered_at(automaton_, state, label).size() == like.size(); }))
      return {Verdict::Holds};
    const auto undisputed = [&](ViewValues::Equations equations) {
      ViewValues* known = values(sender, equations);
      return known != nullptr && !known->disputed(label).contains(state);
    };
    if (kOneOffer.applies([&] { return has_one_open_offer(sender, label); }) || kEquivalentOffers.applies([&] {
          return undisputed(ViewValues::Equations::OfOwnMessages) || undisputed(ViewValues::Equations::OfAllMessages);
        }))
      return {Verdict::Holds, "labels that it could confuse are equivalent"};
  }

  const auto accepted_at = [&](StateId at) {
    return only_assertions ? offer(automaton_, at, label) : guarded_offer(automaton_, at, label);
  };
  const std::vector<Variable> payload = automaton_.positional_payload(like[0]);
  const Term here = accepted_at(state);
  KnowledgeAnswer answer = from_product(compare_runs(sender, state, [&](StateId believed) -> std::vector<Aim> {
    if ((believed == state && only_assertions) || offered_at(automaton_, believed, label).empty()) return {};
    const Term there = as_believed(accepted_at(believed), 0);
    return {{payload, conjoin({there, negate(here)})}, {payload, conjoin({here, negate(there)})}};
  }));
  if (answer.verdict != Verdict::Fails) return answer;
  std::vector<bool> accepts;
  for (const Run& run : answer.runs) {
    const auto execution = follow(run, answer.calls);
    if (!execution) continue;
    Valuation values = execution->values();
    for (std::size_t i = 0; i < payload.size(); ++i) values[payload[i].name] = answer.values[i];
    if (const auto met = holds(accepted_at(execution->state()), values, solver_.oracle())) accepts.push_back(*met);
  }
  if (accepts.size() != 2 || accepts[0] == accepts[1]) return {Verdict::Unknown, kUnconfirmedPair};
  if (accepts[0]) std::swap(answer.runs[0], answer.runs[1]);
  return answer;
}

bool Knowledge::evaluates_unaided(RoleId role, TransitionId transition) {
  const StateId state = automaton_.transition(transition).source;
  const Term assertion = assertion_at_source(automaton_, transition);
  if (has_seen_all(role, state, assertion)) return true;
  const ViewValues* known = values(role, ViewValues::Equations::OfOwnMessages);
  return known != nullptr && known->determines(state, assertion);
}

bool Knowledge::decides_unaided(RoleId role, LabelId label) {
  return remembered(decided_unaided_, {role, label}, [&] {
    const std::vector<TransitionId>& like = automaton_.with_label(label);
    if (!std::ranges::all_of(like, [&](TransitionId id) { return evaluates_unaided(role, id); })) return false;
    if (automaton_.transition(like.front()).source == automaton_.transition(like.back()).source) return true;
    if (has_one_open_offer(role, label)) return true;
    ViewValues* known = values(role, ViewValues::Equations::OfOwnMessages);
    return known != nullptr && known->disputed(label).empty();
  });
}

}  // namespace pavane
