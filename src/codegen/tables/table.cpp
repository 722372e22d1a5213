#include "codegen/tables/table.hpp"

#include <algorithm>

namespace pavane::codegen {

const std::string* Offer::alias_of(const Variable& field) const {
  const auto found = std::ranges::find(aliases, field.name, &std::pair<std::string, std::string>::first);
  return found == aliases.end() ? nullptr : &found->second;
}

bool Offer::is_optional(std::size_t field) const {
  const auto gives_it = [&](const Branch& branch) {
    return std::ranges::count(branch.gives, branch.binds[field], &Update::variable) > 0;
  };
  return fields[field].sort.kind == Sort::Unit || std::ranges::all_of(branches, gives_it);
}

bool RoleTable::may_end(const TableState& state) const {
  return state.final && std::ranges::any_of(state.offers, [&](const Offer& offer) { return !sends(offer); });
}

Term written_assertion(const Automaton& automaton, const std::vector<TransitionId>& like) {
  if (like.size() == 1) return automaton.interaction(like.front()).assertion;
  const std::vector<Variable>& fields = automaton.interaction(like.front()).payload;
  std::vector<Term> alternatives;
  for (const TransitionId id : like) {
    const Interaction& interaction = automaton.interaction(id);
    Substitution renaming;
    for (std::size_t i = 0; i < fields.size(); ++i) renaming[interaction.payload[i].name] = Term::variable(fields[i]);
    const bool captures = std::ranges::any_of(fields, [&](const Variable& field) {
      return !renaming.contains(field.name) && mentions(interaction.assertion, field.name);
    });
    const Term renamed = captures ? interaction.assertion : substitute(interaction.assertion, renaming);
    if (std::ranges::find(alternatives, renamed) == alternatives.end()) alternatives.push_back(renamed);
  }
  return alternatives.size() == 1 ? alternatives.front() : disjoin(alternatives);
}

Term guarantee_of_it(const Function& function) {
  const Substitution naming{{function.result_variable().name, Term::variable({"it", function.result})}};
  return substitute(function.guarantee, naming);
}

Term branch_condition(const Branch& branch, const std::vector<Variable>& fields) {
  Substitution values;
  for (const Assignment& assignment : branch.before) {
    const Substitution earlier = values;
    for (const Update& update : assignment.updates) values[update.variable.name] = substitute(update.value, earlier);
  }
  for (std::size_t i = 0; i < fields.size(); ++i) values[branch.binds[i].name] = Term::variable(fields[i]);
  return substitute(branch.test, values);
}

Term offer_condition(const Offer& offer) {
  std::vector<Term> conditions;
  for (const Branch& branch : offer.branches) conditions.push_back(branch_condition(branch, offer.fields));
  return disjoin(conditions);
}

}  // namespace pavane::codegen
