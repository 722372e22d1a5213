#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "checks/premises.hpp"
#include "checks/views/view_product.hpp"
#include "checks/views/view_values.hpp"

namespace pavane {

struct KnowledgeAnswer {
  Verdict verdict = Verdict::Unknown;
  std::string method;  // how the role knows, or why that is undecided
  std::vector<SolverQuery> queries;

  // When it Fails: two runs, checked by the evaluator, that give the role the same view.
  std::array<Run, 2> runs;
  // From `knows`, the value after each run. From `knows_offer`, a payload that only the second accepts.
  std::vector<Value> values;
  CallTable calls;  // that the runs and the values rely on
};

// What roles know. A role knows a value at a state if all the runs to it that the role sees alike agree on the value.
// Questions throw GaveUp once the solver's deadline has passed.
class Knowledge {
 public:
  // With `premises`, it builds on the obligations that have been proved.
  Knowledge(const Automaton& automaton, Solver& solver, bool record_queries = false,
            const Premises* premises = nullptr);

  // The variables of `value` are bound on every path to the state.
  KnowledgeAnswer knows(RoleId role, StateId state, const Term& value);
  // Whether every other state with this label that the sender can mistake for `state` accepts the same payloads.
  KnowledgeAnswer knows_offer(StateId state, LabelId label);

  // Whether an invariant that may be broken could close an interaction with this label.
  bool invariant_may_close(LabelId label) const;

  // Whether the role sent or received the variable's value, on every path to the state.
  bool has_seen(RoleId role, StateId state, const std::string& name);
  // Whether the role can evaluate these assertions from its own messages alone, whatever happens to other roles'.
  bool evaluates_unaided(RoleId role, TransitionId transition);
  // The same for all the assertions with a label, and that it never has to guess which of them applies.
  bool decides_unaided(RoleId role, LabelId label);

  // Whether no state has two like interactions.
  bool labels_differ() const { return labels_differ_; }
  // Whether the role's view determines the whole run.
  bool knows_everything(RoleId role) const;
  Views& views() { return views_; }
  VariableUses& uses();

 private:
  bool binds_openly(RoleId role, TransitionId id, const std::string& name);
  bool always_sees(RoleId role, const std::string& name);
  bool has_seen_all(RoleId role, StateId state, const Term& term);
  bool has_one_open_offer(RoleId role, LabelId label);
  std::optional<Execution> follow(const Run& run, const CallTable& calls) const;
  ViewValues* values(RoleId role, ViewValues::Equations equations);
  ViewAnswer compare_runs(RoleId role, StateId state, std::function<std::vector<Aim>(StateId believed)> aims);

  const Automaton& automaton_;
  Solver& solver_;
  bool record_queries_;
  const Premises* premises_;
  bool labels_differ_ = true;
  Views views_;
  std::optional<VariableUses> uses_;
  std::optional<Track> track_;
  std::map<RoleId, ViewComparison> comparisons_;
  std::unordered_map<std::string, std::vector<TransitionId>> binders_;
  std::map<std::pair<RoleId, std::string>, bool> always_seen_;
  std::map<std::pair<RoleId, std::string>, std::unordered_set<StateId>> seen_at_;
  std::map<std::pair<LabelId, std::size_t>, bool> named_alike_;
  std::map<std::pair<RoleId, LabelId>, bool> one_open_offer_;
  std::map<std::pair<RoleId, LabelId>, bool> decided_unaided_;
  std::map<std::pair<RoleId, ViewValues::Equations>, std::unique_ptr<ViewValues>> values_;
};

}  // namespace pavane
