#include "checks/views/view_values.hpp"

#include <algorithm>
#include <span>

#include "automaton/offers.hpp"
#include "logic/eliminate.hpp"
#include "logic/simplify.hpp"
#include "support/limits/semantics.hpp"

namespace pavane {
namespace {

std::optional<Term> known_value(const Term& term, const Substitution& values) {
  const auto is_known = [&](const Variable& variable) { return values.contains(variable.name); };
  if (!std::ranges::all_of(state_variables(term), is_known)) return std::nullopt;
  return simplify(substitute(term, values));
}

void assign_known(Substitution& values, const std::string& name, const std::optional<Term>& value) {
  if (value && value->size() <= limits::semantics::kKnownTermSize) {
    values[name] = *value;
  } else {
    values.erase(name);
  }
}

// An equation with one unknown may give that one away, and with it others.
void learn_from(const Term& assertion, Substitution& values) {
  for (std::size_t before = SIZE_MAX; before != values.size();) {
    before = values.size();
    for (const Term& part : conjuncts(assertion)) {
      if (part.op() != Op::Equal) continue;
      std::vector<Variable> unknown = free_variables(part);
      std::erase_if(unknown, [&](const Variable& variable) { return values.contains(variable.name); });
      if (unknown.size() != 1) continue;
      if (const auto value = solve_for(unknown[0], simplify(part)))
        assign_known(values, unknown[0].name, known_value(*value, values));
    }
  }
}

// Keeps what both ways to a state agree on. Returns whether that is news.
bool meet_at(std::map<StateId, Substitution>& knowns, StateId state, Substitution values) {
  const auto entry = knowns.find(state);
  if (entry == knowns.end()) return knowns.emplace(state, std::move(values)).second;
  return std::erase_if(entry->second, [&](const auto& known) {
           const auto other = values.find(known.first);
           return other == values.end() || other->second != known.second;
         }) > 0;
}

}  // namespace

ViewValues::ViewValues(const Automaton& automaton, ViewAutomaton& view, VariableUses& uses, Solver& solver,
                       Equations equations)
    : automaton_(automaton),
      view_(view),
      uses_(uses),
      solver_(solver),
      equations_(equations),
      budget_(limits::semantics::kValueNumberingSteps, solver.deadline(), "too many values are in use at once") {
  arrive(0, {{automaton.initial(), {}}});
  while (!pending_.empty()) spread(pending_.extract(pending_.begin()).value());
  for (ViewState each = 0; each < view.size(); ++each) {
    for (const auto& [state, values] : within_[each]) views_with_[state].push_back(each);
  }
}

Substitution ViewValues::after(TransitionId id, Substitution values, bool visible) {
  const Transition& transition = automaton_.transition(id);
  budget_.spend(1 + values.size());
  if (!transition.iterations.empty()) {
    const Substitution before = values;
    for (const auto& [name, argument] : automaton_.assignments(id))
      assign_known(values, name, known_value(argument, before));
  }
  if (!transition.interaction) return values;  // what a role must track need not be live
  const std::vector<Variable> payload = automaton_.positional_payload(id);
  for (std::size_t i = 0; i < payload.size(); ++i) {
    assign_known(values, transition.interaction->payload[i].name,
                 visible ? std::optional(Term::variable(payload[i])) : std::nullopt);
  }
  if (visible || equations_ == Equations::OfAllMessages) learn_from(transition.interaction->assertion, values);
  std::erase_if(values, [&](const auto& known) { return !uses_.is_live(known.first, transition.target); });
  return values;
}

Substitution ViewValues::at_landing(StateId state, Substitution values) {
  for (const StateId landing = view_.landing(state); state != landing;) {
    Substitution& known = before_landings_.try_emplace(state, values).first->second;
    std::erase_if(known, [&](const auto& entry) { return !values.contains(entry.first); });
    const TransitionId id = automaton_.outgoing(state)[0];
    values = after(id, std::move(values), false);
    state = automaton_.transition(id).target;
  }
  return values;
}

void ViewValues::spread(ViewState view) {
  solver_.deadline().throw_if_passed();
  Knowns& knowns = within_[view] = at_entries_[view];
  std::set<StateId> changed(view_.entries(view).begin(), view_.entries(view).end());
  while (!changed.empty()) {
    const StateId state = changed.extract(changed.begin()).value();
    for (const TransitionId id : automaton_.outgoing(state)) {
      const Transition& transition = automaton_.transition(id);
      if (!transition.involves(view_.role()) && meet_at(knowns, transition.target, after(id, knowns.at(state), false)))
        changed.insert(transition.target);
    }
  }
  std::map<LabelId, std::map<StateId, std::vector<Way>>> ways;
  for (const auto& [state, values] : knowns) {
    for (const TransitionId id : automaton_.outgoing(state)) {
      const Transition& transition = automaton_.transition(id);
      if (transition.involves(view_.role()))
        ways[automaton_.label(id)][view_.landing(transition.target)].push_back(
            {id, &values, at_landing(transition.target, after(id, values, true))});
    }
  }
  for (auto& [label, by_landing] : ways) {
    Knowns entering;
    for (auto& [landing, alike] : by_landing) entering[landing] = merged(std::move(alike));
    arrive(*view_.after(view, label), std::move(entering));
  }
}

// For each way, a test on the role's view that it passes and every other way fails. Empty if there are none such.
std::vector<Term> ViewValues::tests_for(const std::vector<Way>& ways) {
  if (ways.size() > limits::semantics::kBranchesToldApart) return {};
  std::vector<Term> tests;
  for (const Way& way : ways) {
    std::vector<Term> parts;
    for (const Term& part : conjuncts(assertion_at_source(automaton_, way.transition)))
      parts.push_back(known_value(part, *way.before).value_or(Term()));
    const Term test = conjoin(parts);
    const auto overlaps = [&](const Term& other) { return !solver_.check(conjoin({test, other})).unsat(); };
    if (test.is_true() || std::ranges::any_of(tests, overlaps)) return {};
    tests.push_back(test);
  }
  return tests;
}

// Like messages may leave a variable with different values. The role still knows it if it can tell which was sent.
Substitution ViewValues::merged(std::vector<Way> ways) {
  Substitution values = std::move(ways.back().after);
  const std::span<const Way> others(ways.data(), ways.size() - 1);
  std::erase_if(values, [&](const auto& known) {
    return std::ranges::any_of(others, [&](const Way& way) { return !way.after.contains(known.first); });
  });
  std::vector<std::string> differing;
  for (const auto& known : values) {
    if (std::ranges::any_of(others, [&](const Way& way) { return way.after.at(known.first) != known.second; }))
      differing.push_back(known.first);
  }
  const std::vector<Term> tests = differing.empty() ? std::vector<Term>() : tests_for(ways);
  for (const std::string& name : differing) {
    Term value = values.at(name);
    for (std::size_t i = 0; i + 1 < tests.size(); ++i) value = conditional(tests[i], others[i].after.at(name), value);
    assign_known(values, name, tests.empty() ? std::nullopt : std::optional(value));
  }
  return values;
}

// Two variables keep a common symbol if they had one, and are equal on this way in too. Symbols are numbered in a fixed
// order, so that nothing changes once the partition is stable.
void ViewValues::arrive(ViewState view, Knowns knowns) {
  const auto [entry, fresh] = at_entries_.try_emplace(view, knowns);
  std::unordered_map<Term, std::unordered_map<Term, Term>> symbols;
  std::size_t count = 0;
  for (auto& [state, values] : knowns) {
    const Substitution& earlier = entry->second.at(state);
    std::erase_if(values, [&](const auto& known) { return !earlier.contains(known.first); });
    for (auto& [name, value] : values) {
      const Term& old = earlier.at(name);
      if (value.is_constant() && value == old) continue;
      const auto [symbol, is_new] = symbols[old].try_emplace(value);
      if (is_new) symbol->second = Term::variable({"?known" + std::to_string(count++), value.sort()});
      value = symbol->second;
    }
  }
  if (fresh || knowns != entry->second) pending_.insert(view);
  entry->second = std::move(knowns);
}

bool ViewValues::determines(StateId state, const Term& term) const {
  const std::vector<Variable> variables = state_variables(term);
  const auto has_all = [&](const Substitution& values) {
    return std::ranges::all_of(variables, [&](const Variable& variable) { return values.contains(variable.name); });
  };
  // Such a state has one way in, and so lies in no view.
  if (const auto passed = before_landings_.find(state); passed != before_landings_.end())
    return has_all(passed->second);
  return std::ranges::all_of(views_with_.at(state),
                             [&](ViewState view) { return has_all(within_.at(view).at(state)); });
}

bool ViewValues::accept_the_same(ViewState view, const std::vector<StateId>& states, LabelId label) {
  std::optional<Term> first;
  return states.size() == 1 || std::ranges::all_of(states, [&](StateId state) {
           const auto accepted = known_value(offer(automaton_, state, label), within_.at(view).at(state));
           if (!first) first = accepted;
           return accepted && (accepted == first || solver_.check(negate(equal(*accepted, *first))).unsat());
         });
}

const std::set<StateId>& ViewValues::disputed(LabelId label) {
  if (const auto known = disputed_.find(label); known != disputed_.end()) return known->second;
  std::map<ViewState, std::vector<StateId>> offering;
  for (const TransitionId id : automaton_.with_label(label)) {
    const StateId state = automaton_.transition(id).source;
    for (const ViewState view : views_with_.at(state)) {
      if (offering[view].empty() || offering[view].back() != state) offering[view].push_back(state);
    }
  }
  std::set<StateId> states;
  for (const auto& [view, members] : offering) {
    if (!accept_the_same(view, members, label)) states.insert(members.begin(), members.end());
  }
  return disputed_[label] = std::move(states);
}

}  // namespace pavane
