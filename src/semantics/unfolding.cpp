#include "semantics/unfolding.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <unordered_map>

#include "automaton/offers.hpp"
#include "automaton/variable_uses.hpp"
#include "logic/simplify.hpp"
#include "semantics/transitions.hpp"
#include "solver/protocol_engine.hpp"
#include "support/budget.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

using Payloads = std::vector<std::vector<Value>>;

// Collects the plain automaton. Its states are numbered by the caller, in the order in which they are added.
class PlainBuilder {
 public:
  explicit PlainBuilder(const Automaton& automaton) : automaton_(automaton) { parts_.roles = automaton.roles(); }

  std::size_t size() const { return origins_.size(); }
  void add_state(StateId origin) {
    origins_.push_back(origin);
    parts_.states.emplace_back();
  }

  // Messages with the same label and `name` are one.
  void add_message(StateId source, StateId target, const Step& message, const std::string& name) {
    const auto [entry, fresh] = labels_.try_emplace({automaton_.label(message.transition), name}, messages_.size());
    if (fresh) messages_.push_back(message);
    const Interaction& interaction = automaton_.interaction(message.transition);
    parts_.transitions.push_back(
        {source, target, {}, Interaction{interaction.sender, interaction.receiver, std::to_string(entry->second)}});
  }

  Unfolding finish(std::vector<bool> inert) && {
    return {Automaton(std::move(parts_)), std::move(origins_), std::move(messages_), std::move(inert)};
  }

 private:
  const Automaton& automaton_;
  AutomatonParts parts_;
  std::vector<StateId> origins_;
  std::vector<Step> messages_;
  std::map<std::pair<LabelId, std::string>, std::size_t> labels_;
};

class RunUnfolder {
 public:
  RunUnfolder(const Automaton& automaton, Solver& solver, Unfolding::Options options)
      : automaton_(automaton),
        solver_(solver),
        options_(options),
        uses_(automaton),
        builder_(automaton),
        budget_(limits::checks::kUnfoldingSteps + 4 * automaton.transitions().size(), solver.deadline(),
                "too many values") {
    for (LabelId label = 0; label < automaton.label_count(); ++label)
      asserted_.insert(uses_.feeding(label).begin(), uses_.feeding(label).end());
    for (LabelId label = 0; label < automaton.label_count(); ++label) inert_.push_back(is_inert(label));
  }

  Unfolding unfold() && {
    state_for(Execution(automaton_, solver_.oracle()));
    for (StateId state = 0; state < builder_.size(); ++state) {
      const auto [origin, values] = std::move(pending_.front());
      pending_.pop_front();
      if (only_iterates(automaton_, origin)) continue;  // its invariant is broken
      for (const TransitionId id : automaton_.outgoing(origin)) {
        for (const std::vector<Value>& payload : payloads(id, values)) {
          Execution execution(automaton_, origin, values, solver_.oracle());
          if (!takes(execution, {id, payload})) continue;
          std::string name;
          for (const Value& value : payload) name += to_string(value) + ',';
          builder_.add_message(state, state_for(std::move(execution)), {id, payload}, name);
        }
      }
    }
    return std::move(builder_).finish(std::move(inert_));
  }

 private:
  bool matters(const std::string& name, StateId state) {
    return (!options_.invariants_hold || asserted_.contains(name)) && uses_.is_live(name, state);
  }

  bool is_inert(LabelId label) {
    const Term assertion = simplify(assertion_at_source(automaton_, example_of(automaton_, label)));
    return state_variables(assertion).empty() &&
           std::ranges::all_of(automaton_.with_label(label), [&](TransitionId id) {
             const auto is_read = [&](const Variable& v) { return matters(v.name, automaton_.transition(id).target); };
             return std::ranges::none_of(automaton_.interaction(id).payload, is_read) &&
                    simplify(assertion_at_source(automaton_, id)) == assertion;
           });
  }

  bool takes(Execution& execution, const Step& step) {
    budget_.spend();
    const Execution::Outcome outcome = execution.take(step);
    if (outcome == Execution::Outcome::Undecided) throw GaveUp("an assertion cannot be evaluated");
    return outcome == Execution::Outcome::Taken;
  }

  // The values of the first run to get there stand for those of all the others.
  StateId state_for(Execution execution) {
    while (only_iterates(automaton_, execution.state()) &&
           takes(execution, {automaton_.outgoing(execution.state())[0], {}})) {
    }
    const StateId origin = execution.state();
    Valuation values = execution.values();
    std::erase_if(values, [&](const auto& entry) { return !uses_.is_live(entry.first, origin); });
    std::string key = std::to_string(origin);
    for (const auto& [name, value] : values) {
      if (matters(name, origin)) key += ',' + to_string(value);
    }
    budget_.spend(key.size() / limits::checks::kUnfoldedBytesInAStep);
    const auto [entry, fresh] = states_.try_emplace(std::move(key), builder_.size());
    if (fresh) {
      builder_.add_state(origin);
      pending_.emplace_back(origin, std::move(values));
    }
    return entry->second;
  }

  const Payloads& payloads(TransitionId id, const Valuation& values) {
    const LabelId label = automaton_.label(id);
    const std::vector<Variable> fields = automaton_.positional_payload(id);
    const Term assertion = fields.empty() ? Term() : simplify(substitute(assertion_at_source(automaton_, id), values));
    const auto [entry, fresh] = payloads_[label].try_emplace(assertion);
    const std::size_t enough = !inert_[label] ? SIZE_MAX : options_.tell_copies_apart ? 2 : 1;
    for (std::vector<Term> wanted{assertion}; fresh && entry->second.size() < enough;) {
      if (entry->second.size() > limits::checks::kMostUnfoldedPayloads) throw GaveUp("too many payloads");
      budget_.spend(limits::checks::kUnfoldingStepsInAQuery);
      const Answer answer = solver_.check(conjoin(wanted));
      if (answer.unsat()) break;
      if (!answer.model) throw GaveUp("the payloads cannot be listed");
      std::vector<Value>& payload = entry->second.emplace_back();
      for (const Variable& field : fields) {
        const auto found = answer.model->find(field.name);
        payload.push_back(found == answer.model->end() ? default_value(field.sort) : found->second);
      }
      wanted.push_back(negate(has_payload(fields, payload)));
    }
    return entry->second;
  }

  const Automaton& automaton_;
  Solver& solver_;
  Unfolding::Options options_;
  VariableUses uses_;
  PlainBuilder builder_;
  Budget budget_;
  std::set<std::string, std::less<>> asserted_;  // the variables that some assertion depends on
  std::vector<bool> inert_;
  std::unordered_map<std::string, StateId> states_;
  std::deque<std::pair<StateId, Valuation>> pending_;
  std::map<LabelId, std::unordered_map<Term, Payloads>> payloads_;
};

}  // namespace

std::optional<Unfolding> Unfolding::of_runs(const Automaton& automaton, Solver& solver, Options options) {
  // Each choice of functions has runs of its own, and this would list those of one.
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (calls_functions(edge_for(automaton, id))) return std::nullopt;
  }
  try {
    return RunUnfolder(automaton, solver, options).unfold();
  } catch (const GaveUp&) {
    solver.deadline().throw_if_passed();
    return std::nullopt;
  }
}

Unfolding Unfolding::of_paths(const Automaton& automaton, bool tell_copies_apart) {
  PlainBuilder builder(automaton);
  std::vector<StateId> origins;
  std::unordered_map<StateId, StateId> states;
  const auto state_for = [&](StateId origin) {
    origin = after_iterations(automaton, origin);
    const auto [entry, fresh] = states.try_emplace(origin, origins.size());
    if (fresh) builder.add_state(origins.emplace_back(origin));
    return entry->second;
  };
  for (StateId state = state_for(automaton.initial()); state < origins.size(); ++state) {
    for (const TransitionId id : automaton.outgoing(origins[state])) {
      const StateId target = state_for(automaton.transition(id).target);
      builder.add_message(state, target, {id, {}}, "");
      if (tell_copies_apart && !automaton.interaction(id).payload.empty())
        builder.add_message(state, target, {id, {}}, "another");
    }
  }
  return std::move(builder).finish(std::vector<bool>(automaton.label_count(), true));
}

std::optional<LabelId> Unfolding::label_of(const Automaton& automaton, const Step& message) const {
  const LabelId wanted = automaton.label(message.transition);
  const auto found = std::ranges::find_if(messages, [&](const Step& each) {
    return automaton.label(each.transition) == wanted && (inert[wanted] || each.payload == message.payload);
  });
  return found == messages.end() ? std::nullopt : std::optional(static_cast<LabelId>(found - messages.begin()));
}

}  // namespace pavane
