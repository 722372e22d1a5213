#include "semantics/simulation/cover.hpp"

#include <algorithm>
#include <set>

#include "semantics/simulation/player.hpp"
#include "semantics/simulation/targets.hpp"

namespace pavane {
namespace {

// A part that must be true has no false side to meet, and one that is an equation has only itself.
void add_boundaries(const Term& term, bool required, std::vector<Term>& found) {
  if (term.is_binder() || free_variables(term).empty()) return;
  if (term.op() == Op::Call && term.function()->body) add_boundaries(inlined(term), required, found);
  Boundaries own = boundaries_of(term);
  if (!required) own.inside.insert(own.inside.end(), own.outside.begin(), own.outside.end());
  if (required && term.op() == Op::Equal) own.inside.clear();
  for (const Term& boundary : own.inside) {
    if (std::ranges::find(found, boundary) == found.end()) found.push_back(boundary);
  }
  for (const Term& part : term.arguments()) add_boundaries(part, required && term.op() == Op::And, found);
}

class CoverBuilder {
 public:
  CoverBuilder(const Automaton& automaton, Solver& solver, std::uint64_t seed, std::size_t most)
      : automaton_(automaton),
        solver_(solver),
        engine_(automaton, solver),
        player_(automaton, solver, seed),
        most_(most),
        targets_at_(automaton.transitions().size()) {
    for (const std::vector<TransitionId>& copies : written_messages(automaton)) add_targets(copies);
  }

  // What is written late tends to lie deep, and a run to it passes much else.
  Cover build() {
    for (std::size_t index = targets_.size(); index-- > 0;) {
      try {
        if (!targets_[index].met) aim_at(targets_[index]);
      } catch (const GaveUp& stop) {
        targets_[index].why = stop.what();
      }
    }
    keep_needed_runs();
    for (const Target& target : targets_) {
      // A message that no run takes is one gap, whatever its boundaries.
      if (target.met || (!target.condition.is_true() && !targets_[target.message].met)) continue;
      const TransitionId id = target.conditions.front().first;
      cover_.gaps.push_back(
          {automaton_.describe(id) + (target.condition.is_true() ? "" : " with " + to_string(target.condition)),
           automaton_.interaction(id).span, target.why, target.impossible});
    }
    return std::move(cover_);
  }

 private:
  struct Target {
    Term condition;                                         // on the values after the message
    std::size_t message;                                    // the target that is the message alone
    std::vector<std::pair<TransitionId, Term>> conditions;  // inlining may give each copy its own
    bool met = false;
    bool impossible = false;
    std::string why;
  };

  void add_targets(const std::vector<TransitionId>& copies) {
    const std::size_t first = targets_.size();
    for (const TransitionId id : copies) {
      std::vector<Term> conditions(1);
      add_boundaries(automaton_.interaction(id).assertion, true, conditions);
      for (std::size_t i = 0; i < conditions.size(); ++i) {
        if (first + i == targets_.size()) targets_.push_back({conditions[i], first});
        targets_[first + i].conditions.emplace_back(id, conditions[i]);
        targets_at_[id].emplace_back(first + i, conditions[i]);
      }
    }
    ++cover_.messages;
    cover_.boundaries += targets_.size() - first - 1;
  }

  void aim_at(Target& target) {
    bool impossible = true;
    for (const auto& [id, condition] : target.conditions) {
      const RunSearch search = engine_.take(id, condition);
      impossible = impossible && search.status == Reachability::Unreachable;
      if (search.status == Reachability::Unknown) target.why = search.method;
      if (search.status != Reachability::Reachable) continue;
      if (add_run(search)) return;
      target.why = "the run that has it is too long to write out";
    }
    target.impossible = impossible;
    if (impossible) target.why = "no run has it";
  }

  bool add_run(const RunSearch& search) {
    std::set<std::size_t> hits;
    const auto note = [&](const Execution& run, const Step& step) {
      for (const auto& [index, condition] : targets_at_[step.transition]) {
        if (holds(condition, run.values(), solver_.oracle()) == true) hits.insert(index);
      }
    };
    auto run = followed(automaton_, search, solver_, note);
    if (!run) return false;
    const auto something_new = [&](const Execution& so_far) -> std::optional<Step> {
      for (const TransitionId id : automaton_.outgoing(so_far.state())) {
        for (auto target = targets_at_[id].rbegin(); target != targets_at_[id].rend(); ++target) {
          if (targets_[target->first].met || targets_[target->first].impossible || hits.contains(target->first))
            continue;
          if (auto step = player_.step(so_far, id, target->second)) return step;
        }
      }
      return std::nullopt;
    };
    player_.play_on(*run, 0, most_, something_new, [&](const Step& step) { note(*run, step); });
    for (const std::size_t index : hits) targets_[index].met = true;
    runs_.emplace_back(messages_of(run->trace()), std::move(hits));
    return true;
  }

  void keep_needed_runs() {
    std::vector<std::size_t> times_met(targets_.size());
    for (const auto& [trace, hits] : runs_) {
      for (const std::size_t index : hits) ++times_met[index];
    }
    for (auto& [trace, hits] : runs_) {
      if (std::ranges::any_of(hits, [&](std::size_t index) { return times_met[index] == 1; })) {
        cover_.runs.push_back(std::move(trace));
      } else {
        for (const std::size_t index : hits) --times_met[index];
      }
    }
  }

  const Automaton& automaton_;
  Solver& solver_;
  ProtocolEngine engine_;
  Player player_;
  std::size_t most_;
  std::vector<Target> targets_;
  std::vector<std::vector<std::pair<std::size_t, Term>>> targets_at_;  // by transition
  std::vector<std::pair<Trace, std::set<std::size_t>>> runs_;
  Cover cover_;
};

}  // namespace

Cover cover(const Automaton& automaton, Solver& solver, std::uint64_t seed, std::size_t most) {
  return CoverBuilder(automaton, solver, seed, most).build();
}

}  // namespace pavane
