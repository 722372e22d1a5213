#include "checks/context.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/property/ending.hpp"

namespace pavane {
namespace {

constexpr std::string_view kUndecided = "cannot decide whether ";

// A loop that no run stays in for ever has a way out from wherever a run gets to in it.
const Rule kLoopEnds{"loop-ends"};
// Invariants that hold end no run, so a value that no assertion depends on makes no difference to what can follow.
const ConditionalRule kInvariantsEndNoRun{"invariants-end-no-run", {Kind::Invariant}};

}  // namespace

Context::Context(const Automaton& automaton, Solver& solver, const CheckOptions& options)
    : automaton(automaton),
      solver(solver),
      reorder(options.pass && automaton.reorderable()),
      reorders_arms(options.pass && automaton.as_written()),
      network(stated_network(automaton, options)),
      record_queries(options.record_queries),
      engine(automaton, solver, options.record_queries),
      enabled_(automaton.transitions().size()),
      unproved_senders_(automaton.label_count()) {
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (is_guarded_message(automaton, id)) ++unproved_senders_[automaton.label(id)];
  }
  for (StateId state = 0; state < automaton.states().size(); ++state) {
    if (automaton.outgoing(state).size() < 2) continue;
    shape_.has_choice = true;
    shape_.one_sender_to_a_state = shape_.one_sender_to_a_state && sender_at(automaton, state);
  }
}

bool Context::sender_knows(LabelId label) const { return unproved_senders_[label] == 0; }
void Context::note_sender_knows(TransitionId id) { --unproved_senders_[automaton.label(id)]; }

Knowledge& Context::knowledge() {
  return knowledge_ ? *knowledge_ : knowledge_.emplace(automaton, solver, record_queries, &premises);
}

HiddenLoops& Context::hidden_loops(RoleId role) {
  return hidden_loops_.try_emplace(role, automaton, role, solver).first->second;
}

bool Context::may_trap(RoleId role, StateId state) {
  HiddenLoops& loops = hidden_loops(role);
  if (!loops.may_trap(state)) return false;
  loops.release_if(state, [&](const std::vector<TransitionId>& transitions) {
    return kLoopEnds.applies([&] { return property::ending_within(*this, transitions).verdict == Verdict::Holds; });
  });
  return loops.may_trap(state);
}

const Unfolding* Context::unfolding(bool tell_copies_apart) {
  auto entry = unfoldings_.find(tell_copies_apart);
  if (entry == unfoldings_.end()) {
    const Unfolding::Options options{premises.applies(kInvariantsEndNoRun), tell_copies_apart};
    entry = unfoldings_.emplace(tell_copies_apart, Unfolding::of_runs(automaton, solver, options)).first;
  }
  return entry->second ? &*entry->second : nullptr;
}

property::SharedAnalysis& Context::shared_analysis() {
  return shared_analysis_ ? *shared_analysis_ : shared_analysis_.emplace(automaton, solver, record_queries);
}

Term Context::stops_at(StateId state) {
  std::vector<Term> ways;
  for (const TransitionId id : automaton.outgoing(state)) ways.push_back(enabled(id));
  return negate(disjoin(ways));
}

const Term& Context::enabled(TransitionId id) {
  std::optional<Term>& known = enabled_[id];
  if (!known) {
    const Term guard = automaton.guard(id);
    known = guard.is_true() ? guard : solver.eliminate_quantifiers(exists(automaton.positional_payload(id), guard));
  }
  return *known;
}

void Context::forget_estimates() {
  knowledge_.reset();
  hidden_loops_.clear();
  unfoldings_.clear();
  for (std::optional<Term>& known : enabled_) {
    if (known && known->has_quantifier()) known.reset();
  }
}

void Context::take_runs_from(Context& other) {
  if (!stuck_run) stuck_run = other.stuck_run;
  other.stuck_run.reset();
  for (Run& run : std::exchange(other.troubled_runs, {})) troubled_runs.push_back(std::move(run));
}

Execution Context::execution_of(const Run& run, const CallTable& calls) {
  auto execution = execute(automaton, run, solver.oracle());
  if (!execution || !execution->learn(calls)) throw GaveUp(kUnconfirmedRun);
  return std::move(*execution);
}

void show_run(Obligation& obligation, std::string title, Trace trace, const CallTable& calls) {
  const auto calls_of = [](Event& event) { return std::visit([](auto& each) { return &each.calls; }, event); };
  CallTable shown;
  for (Event& event : trace) shown.merge(*calls_of(event));
  CallTable rest;
  for (const Call& call : calls.calls()) {
    if (shown.find(*call.function, call.arguments) == nullptr) rest.add(call);
  }
  for (const Term& assumption : calls.assumptions()) {
    if (std::ranges::count(shown.assumptions(), assumption) == 0) rest.assume(assumption);
  }
  if (!trace.empty()) {
    calls_of(trace.back())->merge(rest);
  } else if (!rest.empty()) {
    obligation.notes.push_back({"where " + to_string(rest.formula())});
  }
  obligation.evidence.push_back({std::move(title), std::move(trace)});
}

Obligation open_question(Kind kind, std::string subject, Span span, std::string role, const std::string& claim) {
  Obligation obligation{kind, std::move(subject), std::move(span), std::move(role)};
  obligation.message.reserve(kUndecided.size() + claim.size());
  obligation.message.append(kUndecided).append(claim);
  return obligation;
}

void conclude(Obligation& obligation, Verdict verdict, std::string message) {
  obligation.verdict = verdict;
  obligation.message = std::move(message);
}

void accept_claim(Obligation& obligation) {
  obligation.verdict = Verdict::Holds;
  obligation.message.erase(0, kUndecided.size());
}

}  // namespace pavane
